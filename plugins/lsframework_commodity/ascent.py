"""The priced path bound and its ascent, compiled.

For any prices the value is a lower bound: the sum of each commodity's cheapest way through its
tree, where a lot costs its units and its share of the setup, less the worth of the supplies and
of capacity.
"""

from lsframework import FREE
from lsframework.arrays import Fixings, Floats2
from lsframework.kernels import kernel
from lsframework_commodity.paths import (
    BARRED,
    DRAWN,
    MADE,
    SCALE,
    SHARES,
    follow_tree,
    price_tree,
    seed_tree,
    weigh_tree,
)
from lsframework_commodity.posting import Dual, origin_of, post_lots, post_supplies
from lsframework_commodity.state import Prices
from lsframework_commodity.steps import Pace, collect, move_row_prices


@kernel
def add_up_shares(dual: Dual, prices: Prices, fresh: bool) -> None:
    """Ready the board for these prices. If `fresh`, first give the shares their opening values."""
    board, costs = dual.board, dual.costs
    for item in range(len(costs.first)):
        for period in range(costs.first[item], costs.stop[item]):
            at = origin_of(board, item) + period
            board.cells[at + SHARES * board.width] = 0.0
            if fresh:
                board.cells[at + SCALE * board.width] = 1 / costs.demand_rate[item]
    for bundle in range(len(dual.forest.paths)):
        seed_tree(dual.forest, board, prices.shares, bundle, fresh)


@kernel
def ascend(dual: Dual, prices: Prices, fixings: Fixings, pace: Pace, cutoff: float) -> float:
    """Take the steps, or stop at `cutoff`, and return the highest value met."""
    forest, best = dual.forest, -BARRED
    for step in range(pace.steps):
        rate = pace.first_rate + (pace.last_rate - pace.first_rate) * step / pace.steps
        value = post_lots(dual, prices, fixings) + post_supplies(dual, prices)
        for bundle in range(len(forest.paths)):
            value += price_tree(forest, dual.board, dual.work, prices.shares, bundle, False)
            follow_tree(
                forest,
                dual.board,
                dual.work,
                prices.shares,
                dual.tally.usage,
                bundle,
                rate,
                pace.floor * rate,
            )
        best = max(best, value)
        if best >= cutoff:
            break
        collect(dual, prices, fixings, rate, pace)
        move_row_prices(dual, prices, rate, pace)
    return best


@kernel
def weigh(
    dual: Dual, prices: Prices, fixings: Fixings, if_closed: Floats2, if_open: Floats2
) -> float:
    """The value at these prices, and a bound for each setup if it alone were closed or open."""
    forest, board, costs = dual.forest, dual.board, dual.costs
    value = post_lots(dual, prices, fixings) + post_supplies(dual, prices)
    for item in range(len(costs.first)):
        for period in range(costs.first[item], costs.stop[item]):
            at = origin_of(board, item) + period
            board.cells[at + MADE * board.width] = board.cells[at + DRAWN * board.width] = 0.0
    for bundle in range(len(forest.paths)):
        value += price_tree(forest, board, dual.work, prices.shares, bundle, True)
        weigh_tree(forest, board, dual.work, prices.shares, bundle)
    for item in range(len(costs.first)):
        for period in range(fixings.shape[1]):
            at = origin_of(board, item) + period
            if_closed[item, period] = if_open[item, period] = value
            if fixings[item, period] == FREE:
                if_closed[item, period] += board.cells[at + MADE * board.width]
                if_open[item, period] += board.cells[at + DRAWN * board.width]
    return value
