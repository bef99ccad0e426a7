"""Chooses the periods and ways in which a queued item may have lots."""

import math
from typing import Any

from lsframework.arrays import Floats1
from lsframework.kernels import helper
from lsframework.single_item import compile_wagner_whitin
from lsframework_localsearch.rules.state import TO_OPEN, Plant, Style, Walk
from lsframework_localsearch.rules.tables import put, round_down
from lsframework_localsearch.shared.annealing import spliced
from lsframework_localsearch.shared.books import NONE

_Costs = tuple[Any, int, Floats1]
"""`Scratch.prices`, the number of the item's ways, and its holding costs."""


@helper
def room(plant: Plant, walk: Walk, row: int, period: int, overtime: bool) -> float:
    """The largest allowed lot that fits, with all other lots as they are."""
    cells, shop, family = walk.cells, walk.shop, plant.family[row]
    most, lot = plant.largest[row, period], cells[row, period]
    if plant.route_start[row] == plant.route_start[row + 1]:
        return most
    carrier = plant.carrier[row]
    ready = lot > 0 or cells[walk.setups + row, period] > 0
    ready |= carrier != NONE and cells[walk.carried + carrier, period] == row
    for route in range(plant.route_start[row], plant.route_start[row + 1]):
        resource, time = plant.route_resource[route], plant.unit_time[route, period]
        free = shop.capacity[resource, period] - shop.load[resource, period] + time * lot
        free += shop.overtime_limit[resource, period] if overtime else 0.0
        free -= 0.0 if ready else plant.setup_time[route, period]
        if family != NONE and cells[family, period] == 0:
            for shared in range(plant.route_start[family], plant.route_start[family + 1]):
                if plant.route_resource[shared] == resource:
                    free -= plant.setup_time[shared, period]
        if time > 0:
            most = min(most, free / time)
        elif free < -shop.dust[resource, period] and not ready:
            most = 0.0
    dust = plant.dust[plant.product[row]]
    return round_down(most, plant.smallest[row, period], plant.multiple[row], dust)


@helper
def _read_levels(plant: Plant, walk: Walk, item: int, style: Style) -> None:
    """Fill `levels` and `lots`, and want the lots that there are, as the move's orders amend."""
    cells, levels, end = walk.cells, walk.scratch.levels, plant.checked_stop[item]
    wanted, lots = walk.scratch.wanted, walk.scratch.lots
    low, high = walk.queue.pending[item].low, walk.queue.pending[item].high
    ways = plant.way_start[item + 1] - plant.way_start[item]
    for period in range(end + 1):
        levels[period].had = 0.0
    for way in range(ways):
        row = plant.way_row[plant.way_start[item] + way]
        lead, family = plant.lead_time[row], plant.family[row]
        for period in range(end):
            lot = lots[way, period] = cells[row, period - lead] if period >= lead else 0.0
            wanted[way, period] = lot > 0
            levels[period + 1].had += plant.good[row] * lot
        for period in range(max(low, lead), min(high + 1, end)):
            start, order = period - lead, cells[walk.orders + row, period - lead]
            if order:
                put(walk.log, cells, walk.orders + row, start, 0.0)
                wanted[way, period] = order == TO_OPEN
            elif style.lot_for_lot and way == ways - 1:
                wanted[way, period] = True
            elif style.open_costless and plant.costless[row]:
                wanted[way, period] |= family == NONE or cells[family, start] > 0
            wanted[way, period] &= plant.largest[row, start] > 0
    had = goal = must = 0.0
    soft = plant.service.soft[item]
    for period in range(end):
        had += levels[period + 1].had
        full = had - cells[walk.stock + item, period]
        must = max(must, full - plant.service.leeway[item, period] if soft else full)
        goal = max(goal, full - cells[walk.short + item, period], must) if soft else must
        levels[period + 1].had, levels[period + 1].goal = had, goal
        levels[period + 1].must = must


@helper
def _price_lots(plant: Plant, walk: Walk, item: int, begin: int, end: int, pulled: bool) -> None:
    """Fill `prices`, in good units, for lots that arrive in `range(begin, end)`."""
    cells = walk.cells
    for way in range(plant.way_start[item + 1] - plant.way_start[item]):
        row = plant.way_row[plant.way_start[item] + way]
        family, carrier, good = plant.family[row], plant.carrier[row], plant.good[row]
        for period in range(begin, end):
            start, price = period - plant.lead_time[row], walk.scratch.prices[way, period]
            walk.scratch.wanted[way, period], price.fixed = False, math.inf
            if start < 0 or plant.largest[row, start] <= 0:
                continue
            carried = carrier != NONE and cells[walk.carried + carrier, start] == row
            price.fixed = 0.0 if carried else plant.setup_cost[row, start]
            if family != NONE and cells[family, start] == (cells[row, start] > 0):
                price.fixed += plant.setup_cost[family, start]
            price.per_unit = (plant.folded_cost[row, start] + pulled * walk.pull[row, start]) / good
            price.fits, price.per_excess = good * room(plant, walk, row, start, False), 0.0
            price.least = good * plant.smallest[row, start]
            price.most = good * plant.largest[row, start]
            for route in range(plant.route_start[row], plant.route_start[row + 1]):
                weight = walk.shop.weights[plant.route_resource[route], start]
                rate = weight * plant.unit_time[route, start] / good
                price.per_excess = max(price.per_excess, rate)


@helper
def _cheapest_way(costs: _Costs, start: int, stop: int, amount: float) -> tuple[float, int]:
    """A lot below its minimum is charged for holding the surplus over its own span."""
    prices, ways, holding = costs
    least, best = math.inf, 0
    for way in range(ways):
        price = prices[way, start]
        surplus = max(price.least - amount, 0.0)
        cost = price.fixed + price.per_unit * amount + surplus * holding[start] * (stop - start)
        cost += price.per_excess * max(amount + surplus - price.fits, 0.0)
        if cost < least and (amount <= price.most or stop == start + 1):
            least, best = cost, way
    return least, best


@helper
def _lot_cost(costs: _Costs, start: int, stop: int, amount: float) -> float:
    return _cheapest_way(costs, start, stop, amount)[0]


_wagner_whitin = compile_wagner_whitin(_lot_cost)


@helper
def _replan(plant: Plant, walk: Walk, item: int, begin: int, end: int) -> None:
    """Choose the lots that arrive in `range(begin, end)` by Wagner-Whitin, over all the ways."""
    scratch, ways = walk.scratch, plant.way_start[item + 1] - plant.way_start[item]
    costs, lots = (scratch.prices, ways, plant.service.holding_cost[item]), scratch.line
    had = scratch.so_far[begin] = scratch.levels[begin].had
    for period in range(begin + 1, end + 1):
        scratch.so_far[period] = max(scratch.levels[period].goal, had)
    _wagner_whitin(costs, scratch.so_far, begin, end, plant.dust[item], lots, scratch.source)
    walk.totals.work += ways * (end - begin) ** 2 / 2 * plant.tuning.work_per_period_read
    for start in range(end - 1, begin - 1, -1):
        if lots[start] > 0:
            scratch.wanted[_cheapest_way(costs, start, end, lots[start])[1], start] = True
            end = start


@spliced
def choose_lots(plant: Plant, walk: Walk, item: int, style: Style) -> tuple[int, int]:
    """Fill `levels` and `wanted`, and return the first and last period that the move is about."""
    _read_levels(plant, walk, item, style)
    pending, levels, end = walk.queue.pending[item], walk.scratch.levels, plant.checked_stop[item]
    low, high = min(pending.low, end - 1), min(pending.high, end - 1)
    if style.replan and pending.may_replan and not (pending.ordered or plant.costless[item]):
        low = max(low - 1, 0)
        while low > 0 and levels[low + 1].had == levels[low].had:
            low -= 1
        while high + 1 < end and levels[high + 2].had == levels[high + 1].had:
            high += 1
        _price_lots(plant, walk, item, low, high + 1, style.pulled)
        _replan(plant, walk, item, low, high + 1)
    return low, high
