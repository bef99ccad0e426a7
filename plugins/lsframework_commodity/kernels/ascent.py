"""The priced path bound and its ascent, compiled.

For any prices the value is a lower bound: the sum of each commodity's cheapest way through its
tree, where a lot costs its units and its share of the setup, less the worth of the supplies, of
capacity and of the other limits that have a price.
"""

from lsframework import FREE
from lsframework.arrays import Fixings, Floats1, Floats2
from lsframework.kernels import helper, kernel
from lsframework_commodity.kernels.capacity import move_capacity_prices, post_capacity
from lsframework_commodity.kernels.carrying import move_carry_shares, post_carrying
from lsframework_commodity.kernels.families import move_family_shares, post_families
from lsframework_commodity.kernels.flows import follow_flows, post_flows
from lsframework_commodity.kernels.lateness import move_slack_prices, post_slack
from lsframework_commodity.kernels.lot_sizes import move_min_lot_prices, post_min_lots
from lsframework_commodity.kernels.paths import follow_tree, price_tree, seed_tree
from lsframework_commodity.kernels.posting import post_lots, post_supplies
from lsframework_commodity.kernels.records import Dual, Pace, Prices
from lsframework_commodity.kernels.regrets import weigh_tree
from lsframework_commodity.kernels.steps import collect, move_supply_prices
from lsframework_commodity.layout.board import BARRED, Board, Singles, origin_of
from lsframework_commodity.layout.forest import Forest


@kernel
def add_up_shares(
    forest: Forest, board: Board, shares: Singles, demand_rate: Floats1, fresh: bool
) -> None:
    """Ready the board for these shares. If `fresh`, first give them their opening values."""
    for item, rate in enumerate(demand_rate):
        for at in range(item * board.width, (item + 1) * board.width):
            board.cells[at + board.shares] = 0.0
            if fresh:
                board.cells[at + board.scale] = 1 / rate if rate > 0 else 0.0
    for bundle in range(len(forest.paths)):
        seed_tree(forest, board, shares, bundle, fresh)
    # Outside its window an item keeps no scale, so that the shares there cannot grow.
    for at in range(len(demand_rate) * board.width):
        board.cells[at + board.scale] = 0.0


@helper
def _post(dual: Dual, prices: Prices, fixings: Fixings) -> float:
    """Put every cost on the board, and return the terms that no commodity pays."""
    post_families(dual, prices, fixings)
    post_min_lots(dual, prices)
    value = dual.costs.constant + post_carrying(dual, prices, fixings)
    value += post_capacity(dual, prices) + post_slack(dual, prices)
    value += post_lots(dual, prices, fixings) + post_supplies(dual, prices)
    return value + post_flows(dual, prices)


@kernel
def ascend(dual: Dual, prices: Prices, fixings: Fixings, pace: Pace, cutoff: float) -> float:
    """Take the steps, or stop at `cutoff`, and return the highest value met."""
    forest, board, work, best = dual.forest, dual.board, dual.work, -BARRED
    for step in range(pace.steps):
        rate = pace.first_rate + (pace.last_rate - pace.first_rate) * step / pace.steps
        value, floor = _post(dual, prices, fixings), pace.floor * rate
        shares, usage = prices.shares, dual.recent.shares
        if len(forest.gives_way) or len(work.runs):
            for bundle in range(len(forest.paths)):
                value += price_tree(forest, board, work, shares, bundle, False, False)
                follow_tree(forest, board, work, shares, usage, bundle, rate, floor, False)
        else:
            for bundle in range(len(forest.paths)):
                value += price_tree(forest, board, work, shares, bundle, False, True)
                follow_tree(forest, board, work, shares, usage, bundle, rate, floor, True)
        best = max(best, value)
        if best >= cutoff:
            break
        follow_flows(dual, prices)
        collect(dual, prices, fixings, rate, pace)
        move_family_shares(dual, prices, rate, pace)
        move_carry_shares(dual, prices, fixings, rate, pace)
        move_min_lot_prices(dual, prices, rate)
        move_slack_prices(dual, prices, rate)
        move_supply_prices(dual, prices, rate)
        move_capacity_prices(dual, prices, rate, pace)
    return best


@kernel
def weigh(
    dual: Dual, prices: Prices, fixings: Fixings, if_closed: Floats2, if_open: Floats2
) -> float:
    """The value at these prices, and a bound for each setup if it alone were closed or open."""
    forest, board, costs = dual.forest, dual.board, dual.costs
    value = _post(dual, prices, fixings)
    for item in range(len(costs.first)):
        for period in range(costs.first[item], costs.stop[item]):
            at = origin_of(board, item) + period
            board.cells[at + board.made] = board.cells[at + board.drawn] = 0.0
    for bundle in range(len(forest.paths)):
        value += price_tree(forest, board, dual.work, prices.shares, bundle, True, True)
        weigh_tree(forest, board, dual.work, prices.shares, bundle)
    for item in range(len(costs.first)):
        for period in range(fixings.shape[1]):
            at = origin_of(board, item) + period
            if_closed[item, period] = if_open[item, period] = value
            if fixings[item, period] == FREE:
                if_closed[item, period] += board.cells[at + board.made]
                if_open[item, period] += board.cells[at + board.drawn]
    return value
