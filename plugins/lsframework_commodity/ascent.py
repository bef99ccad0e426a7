"""The priced path bound and its ascent, compiled.

For any prices the value is a lower bound: the sum of each commodity's cheapest way through its
tree, where a lot costs its units and its share of the setup, less the worth of the supplies and
of capacity.
"""

from typing import NamedTuple

from lsframework import CLOSED, FREE, OPEN
from lsframework.arrays import Fixings, Floats2
from lsframework.kernels import helper, kernel
from lsframework_commodity.forest import Forest
from lsframework_commodity.paths import (
    BARRED,
    DRAWN,
    LOT,
    MADE,
    ROWS,
    SCALE,
    SERVED,
    SETUP,
    SHARES,
    SUPPLY,
    Board,
    Workspace,
    follow_tree,
    price_tree,
    seed_tree,
    weigh_tree,
)
from lsframework_commodity.state import Costs, Prices, Tally
from lsframework_commodity.supplies import Supplies

# Taken off each large term, so that high prices cannot turn rounding error into a bound.
_ROUNDING = 1e-13


class Dual(NamedTuple):
    """All that stays the same from node to node."""

    forest: Forest
    supplies: Supplies
    costs: Costs
    board: Board
    work: Workspace
    tally: Tally


class Pace(NamedTuple):
    """How far the prices move. The rate falls evenly over the steps of one call."""

    steps: int
    first_rate: float
    last_rate: float
    supply: float
    capacity: float
    floor: float
    memory: float
    averaging: float
    row_memory: float


@helper
def _origin(board: Board, item: int) -> int:
    return item * ROWS * board.width + board.margin


@helper
def _post_lots(dual: Dual, prices: Prices, fixings: Fixings) -> float:
    """Put each lot's costs on the board, and return the terms that no commodity pays."""
    costs, board, tally = dual.costs, dual.board, dual.tally
    cells, width = board.cells, board.width
    value = costs.constant
    for resource in range(prices.capacity.shape[0]):
        for period in range(prices.capacity.shape[1]):
            price, room = prices.capacity[resource, period], costs.capacity[resource, period]
            if price > costs.overtime_cost[resource, period]:
                extra = costs.overtime_limit[resource, period]
                value, room = value + costs.overtime_cost[resource, period] * extra, room + extra
            value -= price * (room + _ROUNDING * abs(room))
            tally.load[resource, period] = -room
    for item in range(len(costs.first)):
        cheapest, cheapest_start = BARRED, 0
        cover = BARRED if costs.cover_stop[item] else 0.0
        for period in range(costs.first[item], costs.stop[item]):
            at = _origin(board, item) + period
            unit, setup = costs.folded_cost[item, period], costs.setup_cost[item, period]
            for route in range(costs.route_start[item], costs.route_start[item + 1]):
                price = prices.capacity[costs.route_resource[route], period]
                unit += price * costs.unit_time[route, period]
                setup += price * costs.setup_time[route, period]
            if fixings[item, period] != FREE:
                value += setup if fixings[item, period] == OPEN else 0.0
                setup = 0.0
            total = cells[at + SHARES * width] + prices.lot_shares[item, period]
            total += prices.cover_shares[item, period]
            scale = 1 / total if total > 0 else 0.0
            if period < costs.cover_stop[item] and fixings[item, period] != CLOSED:
                if prices.cover_shares[item, period] * scale * setup <= cover:
                    cover = prices.cover_shares[item, period] * scale * setup
                    tally.cover_start[item] = period
            if costs.capped[item, period]:
                share = prices.lot_shares[item, period] * scale
                unit += share * setup / costs.max_lot[item, period]
            unit = BARRED if fixings[item, period] == CLOSED else unit
            if unit <= cheapest:
                cheapest, cheapest_start = unit, period
            cells[at + LOT * width], cells[at + board.layer + LOT * width] = unit, cheapest
            cells[at + SCALE * width], cells[at + SETUP * width] = scale, setup
            cells[at + SHARES * width] = cells[at + SERVED * width] = 0.0
            cells[at + MADE * width] = cells[at + board.layer + MADE * width] = 0.0
            tally.cheapest_start[item, period] = cheapest_start
        for period in range(costs.stop[item], fixings.shape[1]):
            cells[_origin(board, item) + period + board.layer + LOT * width] = cheapest
            cells[_origin(board, item) + period + board.layer + MADE * width] = 0.0
            tally.cheapest_start[item, period] = cheapest_start
        value += cover
        if cheapest < 0:
            value += cheapest * costs.surplus[item]
            cells[_origin(board, item) + cheapest_start + MADE * width] = costs.surplus[item]
    return value


@helper
def _post_supplies(dual: Dual, prices: Prices) -> float:
    """Put on the board the cheapest supply for a need in each period, and in it or before."""
    costs, board, supplies, tally = dual.costs, dual.board, dual.supplies, dual.tally
    value, end = 0.0, 0
    while end < len(supplies.item):
        begin, item = end, supplies.item[end]
        while end < len(supplies.item) and supplies.item[end] == item:
            worth = prices.supply[end] * supplies.size[end]
            value -= worth + _ROUNDING * abs(worth)
            tally.draw[end] = -supplies.size[end]
            end += 1
        so_far, so_far_supply = BARRED, -1
        for period in range(supplies.arrives[begin], tally.setups.shape[1]):
            price, best = (BARRED if period < costs.checked_stop[item] else 0.0), -1
            for supply in range(begin, end):
                serves = supplies.arrives[supply] <= period < supplies.expires[supply]
                if serves and prices.supply[supply] < price:
                    price, best = prices.supply[supply], supply
            if price < so_far:
                so_far, so_far_supply = price, best
            at = _origin(board, item) + period - costs.lead_time[item]
            board.cells[at + SUPPLY * board.width] = price
            board.cells[at + board.layer + SUPPLY * board.width] = so_far
            board.cells[at + DRAWN * board.width] = 0.0
            board.cells[at + board.layer + DRAWN * board.width] = 0.0
            tally.cheapest_supply[item, period] = best
            tally.cheapest_supply[len(costs.first) + item, period] = so_far_supply
    return value


@helper
def _raise(
    shares: Floats2,
    usage: Floats2,
    item: int,
    period: int,
    used: float,
    scale: float,
    rate: float,
    pace: Pace,
) -> float:
    """Move one share as `follow_tree` moves a path's, and return its part in the setup's value."""
    share = shares[item, period] * scale
    usage[item, period] = used + pace.memory * (usage[item, period] - used) + 1e-20
    shares[item, period] = share * (1 + rate * usage[item, period]) + pace.floor * rate
    return share * used


@helper
def _collect(dual: Dual, prices: Prices, fixings: Fixings, rate: float, pace: Pace) -> None:
    """Read lots, setups and loads off the board, and move the shares of the lot-size rows."""
    costs, board, tally = dual.costs, dual.board, dual.tally
    cells, width = board.cells, board.width
    for item in range(len(costs.first)):
        origin = _origin(board, item)
        for period in range(costs.first[item], fixings.shape[1]):
            early = cells[origin + period + board.layer + MADE * width]
            if early > 0:
                cells[origin + tally.cheapest_start[item, period] + MADE * width] += early
        for period in range(costs.first[item], costs.stop[item]):
            lot = cells[origin + period + MADE * width]
            setup = cells[origin + period + SERVED * width]
            scale = cells[origin + period + SCALE * width]
            if costs.capped[item, period]:
                fill = min(lot / costs.max_lot[item, period], 3.0)
                setup += _raise(
                    prices.lot_shares, tally.lot_usage, item, period, fill, scale, rate, pace
                )
            if period < costs.cover_stop[item]:
                used = 1.0 if period == tally.cover_start[item] else 0.0
                setup += _raise(
                    prices.cover_shares, tally.cover_usage, item, period, used, scale, rate, pace
                )
            if fixings[item, period] != FREE:
                setup = float(fixings[item, period])
            tally.lots[item, period] += pace.averaging * (lot - tally.lots[item, period] + 1e-20)
            tally.setups[item, period] += pace.averaging * (
                setup - tally.setups[item, period] + 1e-20
            )
            for route in range(costs.route_start[item], costs.route_start[item + 1]):
                tally.load[costs.route_resource[route], period] += (
                    costs.unit_time[route, period] * lot + costs.setup_time[route, period] * setup
                )


@helper
def _move_row_prices(dual: Dual, prices: Prices, rate: float, pace: Pace) -> None:
    """Step the prices of supplies and capacity along their relative violations."""
    costs, board, supplies, tally = dual.costs, dual.board, dual.supplies, dual.tally
    for supply in range(len(supplies.item)):
        item = supplies.item[supply]
        for period in range(supplies.arrives[supply], tally.setups.shape[1]):
            at = _origin(board, item) + period - costs.lead_time[item] + DRAWN * board.width
            if tally.cheapest_supply[item, period] == supply:
                tally.draw[supply] += board.cells[at]
            if tally.cheapest_supply[len(costs.first) + item, period] == supply:
                tally.draw[supply] += board.cells[at + board.layer]
        excess = tally.draw[supply] / supplies.size[supply]
        excess += pace.row_memory * (tally.excess_draw[supply] - excess)
        tally.excess_draw[supply] = excess
        step = rate * pace.supply * costs.supply_unit[supply] * min(max(excess, -1.0), 1.0)
        moved = prices.supply[supply] + step
        prices.supply[supply] = moved if supplies.exhausted[supply] else max(moved, 0.0)
    for resource in range(prices.capacity.shape[0]):
        for period in range(prices.capacity.shape[1]):
            price = prices.capacity[resource, period]
            excess = tally.load[resource, period] / costs.capacity_scale[resource]
            excess += pace.row_memory * (tally.excess_load[resource, period] - excess)
            tally.excess_load[resource, period] = excess
            unit = pace.capacity * (costs.capacity_unit[resource] + 0.3 * price)
            moved = min(max(price + rate * unit * min(max(excess, -1.0), 1.0), 0.0), 1e100)
            # The function has a kink at the cost of overtime, and ends there if that is unlimited.
            kink, extra = (
                costs.overtime_cost[resource, period],
                costs.overtime_limit[resource, period],
            )
            if moved > kink and extra > 0 and (price < kink or extra > BARRED):
                moved = kink
            prices.capacity[resource, period] = moved


@kernel
def add_up_shares(dual: Dual, prices: Prices, fresh: bool) -> None:
    """Ready the board for these prices. If `fresh`, first give the shares their opening values."""
    board, costs = dual.board, dual.costs
    for item in range(len(costs.first)):
        for period in range(costs.first[item], costs.stop[item]):
            at = _origin(board, item) + period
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
        value = _post_lots(dual, prices, fixings) + _post_supplies(dual, prices)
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
                pace.memory,
            )
        best = max(best, value)
        if best >= cutoff:
            break
        _collect(dual, prices, fixings, rate, pace)
        _move_row_prices(dual, prices, rate, pace)
    return best


@kernel
def weigh(
    dual: Dual, prices: Prices, fixings: Fixings, if_closed: Floats2, if_open: Floats2
) -> float:
    """The value at these prices, and a bound for each setup if it alone were closed or open."""
    forest, board, costs = dual.forest, dual.board, dual.costs
    value = _post_lots(dual, prices, fixings) + _post_supplies(dual, prices)
    for item in range(len(costs.first)):
        for period in range(costs.first[item], costs.stop[item]):
            at = _origin(board, item) + period
            board.cells[at + MADE * board.width] = board.cells[at + DRAWN * board.width] = 0.0
    for bundle in range(len(forest.paths)):
        value += price_tree(forest, board, dual.work, prices.shares, bundle, True)
        weigh_tree(forest, board, dual.work, prices.shares, bundle)
    for item in range(len(costs.first)):
        for period in range(fixings.shape[1]):
            at = _origin(board, item) + period
            if_closed[item, period] = if_open[item, period] = value
            if fixings[item, period] == FREE:
                if_closed[item, period] += board.cells[at + MADE * board.width]
                if_open[item, period] += board.cells[at + DRAWN * board.width]
    return value
