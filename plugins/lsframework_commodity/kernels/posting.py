"""Turns the prices into the costs that each lot and supply shows on the board, compiled.

Each function returns its terms of the bound that no commodity pays.
"""

from lsframework import CLOSED, FREE, OPEN
from lsframework.arrays import Fixings
from lsframework.kernels import helper
from lsframework_commodity.kernels.records import Costs, Dual, Prices
from lsframework_commodity.layout.board import BARRED, ROUNDING, origin_of


@helper
def priced(costs: Costs, prices: Prices, item: int, period: int) -> tuple[float, float]:
    """The cost of a unit and of a setup, with their time at the price of capacity."""
    unit, setup = costs.folded_cost[item, period], costs.setup_cost[item, period]
    for route in range(costs.route_start[item], costs.route_start[item + 1]):
        price = prices.capacity[costs.route_resource[route], period]
        unit += price * costs.unit_time[route, period]
        setup += price * costs.setup_time[route, period]
    return unit, setup


@helper
def is_barred(costs: Costs, fixings: Fixings, item: int, period: int) -> bool:
    closed = fixings[item, period] == CLOSED and not costs.may_be_carried[item]
    return closed or costs.barred[item, period]


@helper
def is_started(costs: Costs, fixings: Fixings, item: int, period: int) -> bool:
    """Whether the lot is known to set up its family, and to be at least its smallest size."""
    return fixings[item, period] == OPEN and not costs.may_be_carried[item]


@helper
def _cap_charge(dual: Dual, prices: Prices, item: int, period: int, shared: float) -> float:
    """What a unit pays, when the row that caps its lot has this much of the setup."""
    costs, route = dual.costs, dual.costs.cap_route[item, period]
    charge, most = shared / costs.cap[item, period], BARRED
    if route >= 0:
        # Overtime relieves the capacity row and every item's cap at once. So that it never
        # pays, the caps divide what capacity's own price leaves of its cost.
        resource = costs.route_resource[route]
        left = max(costs.overtime_cost[resource, period] - prices.capacity[resource, period], 0.0)
        most = left / costs.routes_on[resource] * costs.unit_time[route, period]
    dual.tally.cap_binds[item, period] = charge <= most
    return min(charge, most)


@helper
def post_lots(dual: Dual, prices: Prices, fixings: Fixings) -> float:
    """Put on the board what a unit of each lot costs, and what its users share."""
    costs, board, tally = dual.costs, dual.board, dual.tally
    cells, value = board.cells, 0.0
    for item in range(len(costs.first)):
        cheapest, cheapest_at = BARRED, 0
        cover = BARRED if costs.cover_stop[item] else 0.0
        for period in range(costs.first[item], costs.stop[item]):
            at, barred = origin_of(board, item) + period, is_barred(costs, fixings, item, period)
            unit, setup = priced(costs, prices, item, period)
            if fixings[item, period] != FREE:
                value += setup if fixings[item, period] == OPEN else 0.0
                setup = 0.0
            if costs.adjusted:
                unit += cells[at + board.unit_change]
                if is_started(costs, fixings, item, period):
                    value += cells[at + board.setup_change]
                else:
                    setup += cells[at + board.setup_change]
                cells[at + board.unit_change] = cells[at + board.setup_change] = 0.0
                if len(prices.carry_shares):
                    fresh = cells[at + board.fresh] if cells[at + board.fresh] < BARRED else 0.0
                    most = setup + max(fresh, cells[at + board.carry])
                    cells[at + board.per_payment] = 1 / most if most > 0 else 0.0
            total = cells[at + board.shares] + prices.lot_shares[item, period]
            total += prices.cover_shares[item, period]
            scale = 1 / total if total > 0 else 0.0
            if period < costs.cover_stop[item] and not barred:
                if prices.cover_shares[item, period] * scale * setup <= cover:
                    cover = prices.cover_shares[item, period] * scale * setup
                    tally.cover_start[item] = period
            if costs.cap[item, period] > 0:
                shared = prices.lot_shares[item, period] * scale * setup
                unit += _cap_charge(dual, prices, item, period, shared)
            unit = BARRED if barred else unit
            if unit <= cheapest:
                cheapest, cheapest_at = unit, at
            cells[at + board.lot], cells[at + board.scale] = unit, scale
            cells[at + board.setup] = setup
            cells[at + board.shares] = cells[at + board.served] = cells[at + board.made] = 0.0
        value += cover
        if cheapest < 0:
            value += cheapest * costs.surplus[item]
            cells[cheapest_at + board.made] = costs.surplus[item]
    return value


@helper
def post_supplies(dual: Dual, prices: Prices) -> float:
    """Put on the board the cheapest supply for a need in each period."""
    costs, board, supplies, tally = dual.costs, dual.board, dual.supplies, dual.tally
    value, end = 0.0, 0
    while end < len(supplies.item):
        begin, item = end, supplies.item[end]
        while end < len(supplies.item) and supplies.item[end] == item:
            worth = prices.supply[end] * supplies.size[end]
            value -= worth + ROUNDING * abs(worth)
            tally.draw[end] = -supplies.size[end]
            end += 1
        for period in range(supplies.arrives[begin], costs.checked_stop[item]):
            price, best = BARRED, -1
            for supply in range(begin, end):
                serves = supplies.arrives[supply] <= period < supplies.expires[supply]
                if serves and prices.supply[supply] < price:
                    price, best = prices.supply[supply], supply
            at = origin_of(board, item) + period - costs.lead_time[item]
            board.cells[at + board.supply], board.cells[at + board.drawn] = price, 0.0
            tally.cheapest_supply[item, period] = best
    return value
