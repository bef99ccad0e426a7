"""Chooses the periods and ways in which a queued item may have lots."""

import math

from lsframework.kernels import helper
from lsframework_localsearch.books import HIGH, LOW, NONE, ORDERED, RECONSIDER, WORK
from lsframework_localsearch.rules.state import (
    FITS,
    FIXED,
    GOAL,
    HAD,
    MUST,
    PER_EXCESS,
    PER_UNIT,
    TO_OPEN,
    Plant,
    Style,
    Walk,
)
from lsframework_localsearch.rules.tables import put, round_down, spliced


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
    low, high = walk.queue.pending[item, LOW], walk.queue.pending[item, HIGH]
    ways = plant.way_start[item + 1] - plant.way_start[item]
    for period in range(end + 1):
        levels[HAD, period] = 0.0
    for way in range(ways):
        row = plant.way_row[plant.way_start[item] + way]
        lead, family = plant.lead_time[row], plant.family[row]
        for period in range(end):
            lot = lots[way, period] = cells[row, period - lead] if period >= lead else 0.0
            wanted[way, period] = lot > 0
            levels[HAD, period + 1] += plant.good[row] * lot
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
        had += levels[HAD, period + 1]
        full = had - cells[walk.stock + item, period]
        must = max(must, full - plant.service.leeway[item, period] if soft else full)
        goal = max(goal, full - cells[walk.short + item, period], must) if soft else must
        levels[HAD, period + 1], levels[GOAL, period + 1] = had, goal
        levels[MUST, period + 1] = must


@helper
def _price_lots(plant: Plant, walk: Walk, item: int, begin: int, end: int, pulled: bool) -> None:
    """Fill `prices`, in good units, for lots that arrive in `range(begin, end)`."""
    cells, prices, width = walk.cells, walk.scratch.prices, walk.cells.shape[1]
    for way in range(plant.way_start[item + 1] - plant.way_start[item]):
        row = plant.way_row[plant.way_start[item] + way]
        family, carrier, good = plant.family[row], plant.carrier[row], plant.good[row]
        for period in range(begin, end):
            start, at = period - plant.lead_time[row], way * width + period
            prices[FIXED, at] = math.inf
            if start < 0 or plant.largest[row, start] <= 0:
                continue
            carried = carrier != NONE and cells[walk.carried + carrier, start] == row
            prices[FIXED, at] = 0.0 if carried else plant.setup_cost[row, start]
            if family != NONE and cells[family, start] == (cells[row, start] > 0):
                prices[FIXED, at] += plant.setup_cost[family, start]
            unit = plant.folded_cost[row, start] + pulled * walk.pull[row, start]
            prices[PER_UNIT, at] = unit / good
            prices[FITS, at] = good * room(plant, walk, row, start, False)
            rate = 0.0
            for route in range(plant.route_start[row], plant.route_start[row + 1]):
                weight = walk.shop.weights[plant.route_resource[route], start]
                rate = max(rate, weight * plant.unit_time[route, start])
            prices[PER_EXCESS, at] = rate / good


@helper
def _replan(plant: Plant, walk: Walk, item: int, begin: int, end: int) -> None:
    """Choose the lots that arrive in `range(begin, end)` by Wagner-Whitin, over all the ways.

    A lot below its minimum is charged for holding the surplus over its own span.
    """
    scratch, width = walk.scratch, walk.cells.shape[1]
    goal, prices, least, source = scratch.levels[GOAL], scratch.prices, scratch.line, scratch.source
    ways, had = plant.way_start[item + 1] - plant.way_start[item], scratch.levels[HAD, begin]
    least[begin] = 0.0
    for stop in range(begin + 1, end + 1):
        least[stop], source[stop], best = least[stop - 1], NONE, math.inf
        grows = (
            goal[stop] > (max(goal[stop - 1], had) if stop - 1 > begin else had) + plant.dust[item]
        )
        for way in range(ways if grows else 0):
            row = plant.way_row[plant.way_start[item] + way]
            lead, good = plant.lead_time[row], plant.good[row]
            for period in range(stop - 1, max(begin, lead) - 1, -1):
                at = way * width + period
                amount = goal[stop] - (max(goal[period], had) if period > begin else had)
                if prices[FIXED, at] == math.inf:
                    continue
                if amount > good * plant.largest[row, period - lead] and best < math.inf:
                    break
                surplus = max(good * plant.smallest[row, period - lead] - amount, 0.0)
                cost = least[period] + prices[FIXED, at] + prices[PER_UNIT, at] * amount
                cost += surplus * plant.service.holding_cost[item, period] * (stop - period)
                cost += prices[PER_EXCESS, at] * max(amount + surplus - prices[FITS, at], 0.0)
                if cost < best:
                    best = least[stop] = cost
                    source[stop] = at
            walk.totals[WORK] += (stop - begin) * plant.tuning.work_per_period_read
        for way in range(ways):
            scratch.wanted[way, stop - 1] = False
    while end > begin:
        if source[end] == NONE:
            end -= 1
        else:
            way, end = divmod(source[end], width)
            scratch.wanted[way, end] = True


@spliced
def choose_lots(plant: Plant, walk: Walk, item: int, style: Style) -> tuple[int, int]:
    """Fill `levels` and `wanted`, and return the first and last period that the move is about."""
    _read_levels(plant, walk, item, style)
    pending, had, end = walk.queue.pending, walk.scratch.levels[HAD], plant.checked_stop[item]
    low, high = min(pending[item, LOW], end - 1), min(pending[item, HIGH], end - 1)
    reconsiders = pending[item, RECONSIDER] != NONE and pending[item, ORDERED] == NONE
    if style.replan and reconsiders and not plant.costless[item]:
        low = max(low - 1, 0)
        while low > 0 and had[low + 1] == had[low]:
            low -= 1
        while high + 1 < end and had[high + 2] == had[high + 1]:
            high += 1
        _price_lots(plant, walk, item, low, high + 1, style.pulled)
        _replan(plant, walk, item, low, high + 1)
    return low, high
