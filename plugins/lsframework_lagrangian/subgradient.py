"""The Lagrangian function and its ascent, compiled."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsframework import CLOSED, FREE, OPEN, Data
from lsframework.arrays import Fixings, Floats1, Floats2, Ints1
from lsframework.kernels import helper, kernel
from lsframework.single_item import compile_wagner_whitin
from lsframework_lagrangian.rows import Rows

BEST, STEP_SIZE, STALLED, STEPS = range(4)
_FIRST_STEP_SIZE, _INHERITED_STEP_SIZE = 2.0, 0.25
"""Inherited prices are nearly right, and a full step would throw them away."""
_AIM = 0.05
"""Each step aims this share above the best value so far."""
_LEAST_WEIGHT = 0.05
"""Of the latest step, in the fractional setups."""
_CANCELLED = 1e-24
"""A direction whose squared length is this share of the least aim is rounding, or nothing."""
_FLAT = 10
"""A violation of at most this many times its row's noise is none."""


class Ascent(NamedTuple):
    """The state of the subgradient method at one node."""

    fixings: Fixings
    status: Floats1
    prices: Floats2
    best_prices: Floats2
    gradient: Floats2
    direction: Floats2
    unit_price: Floats2
    setup_price: Floats2
    lots: Floats2
    setups: Floats2
    mean_setups: Floats2
    sizes: Floats2
    """One item's lots, without its surplus and with it."""
    scratch: Ints1

    @classmethod
    def begin(cls, data: Data, fixings: Fixings, prices: Floats2 | None) -> Ascent:
        by_row = np.zeros((4, data.n_items + data.n_resources, data.n_periods))
        if prices is not None:
            by_row[:2] = prices
        step_size = _FIRST_STEP_SIZE if prices is None else _INHERITED_STEP_SIZE
        status = np.array([-np.inf, step_size, 0, 0])
        return cls._make(
            [
                fixings.copy(),
                status,
                *(table.copy() for table in by_row),
                *np.zeros((5, *fixings.shape)),
                np.zeros((2, data.n_periods + 1)),
                np.zeros(data.n_periods + 1, dtype=np.int64),
            ]
        )


@helper
def _lot_cost(costs: tuple[Ascent, int], start: int, stop: int, amount: float) -> float:
    ascent, item = costs
    if ascent.fixings[item, start] == CLOSED:
        return math.inf
    setup = ascent.setup_price[item, start] if ascent.fixings[item, start] == FREE else 0.0
    return setup + ascent.unit_price[item, start] * amount


_wagner_whitin = compile_wagner_whitin(_lot_cost)


@helper
def _size_lots(rows: Rows, ascent: Ascent, item: int) -> float:
    """One item's cheapest lots at the priced costs, making its least total or its largest."""
    first, end, lots, costs = rows.first[item], rows.stop[item], ascent.sizes[0], (ascent, item)
    value = _wagner_whitin(costs, rows.needed[item], first, end, 0.0, lots, ascent.scratch)
    # Priced costs can be negative, and then it may pay to end with stock.
    may_pay = False
    for period in range(first, end):
        may_pay |= ascent.unit_price[item, period] < 0
    if may_pay and rows.most[item, end] > rows.needed[item, end]:
        more = ascent.sizes[1]
        cost = _wagner_whitin(costs, rows.most[item], first, end, 0.0, more, ascent.scratch)
        if cost < value:
            value, lots = cost, more
    for period in range(ascent.lots.shape[1]):
        paid, lot = (
            ascent.fixings[item, period] == OPEN,
            lots[period] if first <= period < end else 0.0,
        )
        ascent.lots[item, period], ascent.setups[item, period] = lot, 1.0 * (paid or lot > 0)
        value += ascent.setup_price[item, period] if paid else 0.0
    return value


@helper
def _price_costs(rows: Rows, ascent: Ascent) -> float:
    """Fold the prices into each lot's costs, and return the terms that depend on no lot."""
    items, periods = ascent.lots.shape
    value, prices, from_now_on = rows.constant, ascent.prices, ascent.gradient
    for item in range(items):
        running = 0.0
        for period in range(periods - 1, -1, -1):
            running += prices[item, period]
            from_now_on[item, period] = running
            value -= prices[item, period] * (rows.spare[item, period] + rows.noise[item])
            arrival = period + rows.lead_time[item]
            credit = from_now_on[item, arrival] if arrival < periods else 0.0
            ascent.unit_price[item, period] = rows.folded_cost[item, period] - credit
            ascent.setup_price[item, period] = rows.setup_cost[item, period]
    for arc in range(len(rows.arc_parent)):
        for period in range(periods):
            charge = rows.arc_quantity[arc] * from_now_on[rows.arc_component[arc], period]
            ascent.unit_price[rows.arc_parent[arc], period] += charge
    for route in range(len(rows.route_item)):
        item = rows.route_item[route]
        for period in range(periods):
            price = prices[items + rows.route_resource[route], period]
            ascent.unit_price[item, period] += price * rows.unit_time[route, period]
            ascent.setup_price[item, period] += price * rows.setup_time[route, period]
    for resource in range(len(rows.capacity)):
        for period in range(periods):
            price = prices[items + resource, period]
            room = rows.capacity[resource, period]
            if price > rows.overtime_cost[resource, period]:
                room += rows.overtime_limit[resource, period]
                value += (
                    rows.overtime_cost[resource, period] * rows.overtime_limit[resource, period]
                )
            value -= price * (room + rows.noise[items + resource])
            ascent.gradient[items + resource, period] = -room
    return value


@helper
def _measure_violations(rows: Rows, ascent: Ascent) -> None:
    items, periods = ascent.lots.shape
    gradient = ascent.gradient
    for item in range(items):
        for period in range(periods):
            start = period - rows.lead_time[item]
            gradient[item, period] = -ascent.lots[item, start] if start >= 0 else 0.0
    for arc in range(len(rows.arc_parent)):
        for period in range(periods):
            drawn = rows.arc_quantity[arc] * ascent.lots[rows.arc_parent[arc], period]
            gradient[rows.arc_component[arc], period] += drawn
    for item in range(items):
        running = 0.0
        for period in range(periods):
            running += gradient[item, period]
            gradient[item, period] = running - rows.spare[item, period]
    for route in range(len(rows.route_item)):
        item = rows.route_item[route]
        for period in range(periods):
            gradient[items + rows.route_resource[route], period] += (
                rows.unit_time[route, period] * ascent.lots[item, period]
                + rows.setup_time[route, period] * ascent.setups[item, period]
            )


@helper
def _deflect(rows: Rows, ascent: Ascent, deflection: float) -> float:
    """The Camerini-Fratta-Maffioli direction. Returns its squared length, by the rows' weights."""
    gradient, direction = ascent.gradient, ascent.direction
    along, length = 0.0, 0.0
    for row in range(gradient.shape[0]):
        for period in range(gradient.shape[1]):
            price, slope = ascent.prices[row, period], gradient[row, period]
            at_limit = price >= rows.price_limit[row, period]
            flat = abs(slope) <= _FLAT * rows.noise[row]
            if flat or (slope < 0 and price <= 0) or (slope > 0 and at_limit):
                gradient[row, period] = slope = 0.0
            along += rows.weight[row] * slope * direction[row, period]
            length += rows.weight[row] * direction[row, period] ** 2
    memory = -deflection * along / length if along < 0 else 0.0
    length = 0.0
    for row in range(gradient.shape[0]):
        for period in range(gradient.shape[1]):
            direction[row, period] = gradient[row, period] + memory * direction[row, period]
            length += rows.weight[row] * direction[row, period] ** 2
    return length


@kernel
def climb(
    rows: Rows, ascent: Ascent, steps: int, cutoff: float, deflection: float, patience: int
) -> bool:
    """Take subgradient steps. True means that more cannot help.

    `status[BEST]` is the largest value so far of: the least, over lots that meet each item's net
    requirements, of cost + prices x (violation of the components' stock rows and of capacity).
    """
    status, prices = ascent.status, ascent.prices
    for _ in range(steps):
        value = _price_costs(rows, ascent)
        for item in range(len(rows.first)):
            value += _size_lots(rows, ascent, item)
        status[STEPS] += 1
        weight = max(1 / status[STEPS], _LEAST_WEIGHT)
        for item in range(len(rows.first)):
            for period in range(prices.shape[1]):
                change = ascent.setups[item, period] - ascent.mean_setups[item, period]
                ascent.mean_setups[item, period] += weight * change
        status[STALLED] += 1
        if value > status[BEST]:
            status[BEST], status[STALLED] = value, 0
            for row in range(prices.shape[0]):
                for period in range(prices.shape[1]):
                    ascent.best_prices[row, period] = prices[row, period]
        elif status[STALLED] >= patience:
            status[STEP_SIZE], status[STALLED] = status[STEP_SIZE] / 2, 0
        if status[BEST] >= cutoff:
            return True
        _measure_violations(rows, ascent)
        length = _deflect(rows, ascent, deflection)
        if length <= _CANCELLED * rows.least_aim:
            return True
        target = status[BEST] + max(_AIM * abs(status[BEST]), rows.least_aim)
        step = status[STEP_SIZE] * (target - value) / length
        for row in range(prices.shape[0]):
            for period in range(prices.shape[1]):
                moved = (
                    prices[row, period] + step * rows.weight[row] * ascent.direction[row, period]
                )
                prices[row, period] = min(max(moved, 0.0), rows.price_limit[row, period])
    return False
