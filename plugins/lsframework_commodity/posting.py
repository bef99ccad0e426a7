"""Turns the prices into the costs that each lot and supply shows on the board, compiled."""

from typing import NamedTuple

from lsframework import CLOSED, FREE, OPEN
from lsframework.arrays import Fixings
from lsframework.kernels import helper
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


@helper
def origin_of(board: Board, item: int) -> int:
    return item * ROWS * board.width + board.margin


@helper
def post_lots(dual: Dual, prices: Prices, fixings: Fixings) -> float:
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
            at = origin_of(board, item) + period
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
            cells[origin_of(board, item) + period + board.layer + LOT * width] = cheapest
            cells[origin_of(board, item) + period + board.layer + MADE * width] = 0.0
            tally.cheapest_start[item, period] = cheapest_start
        value += cover
        if cheapest < 0:
            value += cheapest * costs.surplus[item]
            cells[origin_of(board, item) + cheapest_start + MADE * width] = costs.surplus[item]
    return value


@helper
def post_supplies(dual: Dual, prices: Prices) -> float:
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
            at = origin_of(board, item) + period - costs.lead_time[item]
            board.cells[at + SUPPLY * board.width] = price
            board.cells[at + board.layer + SUPPLY * board.width] = so_far
            board.cells[at + DRAWN * board.width] = 0.0
            board.cells[at + board.layer + DRAWN * board.width] = 0.0
            tally.cheapest_supply[item, period] = best
            tally.cheapest_supply[len(costs.first) + item, period] = so_far_supply
    return value
