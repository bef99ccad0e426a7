"""Redoes one item's lots after its setups or its requirements have changed.

Each requirement is met by the latest lot in time for it. A lot that does not fit its period may
pass the rest to earlier lots. Only the periods that change are touched.
"""

import math

from lsframework.kernels import helper
from lsframework_localsearch.bookkeeping import enqueue, forget, has_lot, uniform, write
from lsframework_localsearch.state import (
    ALLOWED,
    CLOSE,
    COST,
    FREED,
    HIGH,
    LOGGED,
    LOW,
    NONE,
    OPEN_AT,
    ORDERED,
    OVERLOAD,
    OVERTIME,
    PENALTY,
    SQUEEZED,
    STIRRED,
    WORK,
    WORST_RISE,
    Plant,
    Style,
    Walk,
)


@helper
def penalty(plant: Plant, walk: Walk, resource: int, period: int, excess: float) -> float:
    """What the search charges for a load `excess` above capacity."""
    if excess <= 0:
        return 0.0
    weight = walk.weights[resource, period]
    allowed = min(excess, plant.overtime_limit[resource, period])
    return min(weight, plant.overtime_cost[resource, period]) * allowed + weight * (
        excess - allowed
    )


@helper
def charge(plant: Plant, walk: Walk, resource: int, period: int, load: float, sign: float) -> float:
    """Add a period's overload to the totals, or with `sign` -1 take it out."""
    excess = load - plant.capacity[resource, period]
    if excess <= 1e-8:
        return 0.0
    limit = plant.overtime_limit[resource, period]
    charged = sign * penalty(plant, walk, resource, period, excess)
    walk.totals[PENALTY] += charged
    walk.totals[OVERTIME] += sign * plant.overtime_cost[resource, period] * min(excess, limit)
    walk.totals[OVERLOAD] += sign if excess > limit + 1e-8 else 0.0
    return charged


@helper
def _free_time(plant: Plant, walk: Walk, item: int, route: int, period: int) -> float:
    """The time for the item's units, once it is set up, with all other lots as they are."""
    resource, at = plant.route_resource[route], item * walk.width + period
    lot = walk.cells[at + 1] - walk.cells[at]
    free = (
        plant.capacity[resource, period] - walk.cells[walk.load_at + resource * walk.width + period]
    )
    return free + (
        plant.unit_time[route, period] * lot if lot > 0 else -plant.setup_time[route, period]
    )


@helper
def _room(plant: Plant, walk: Walk, item: int, period: int, holding: float) -> float:
    """The largest lot that fits. Overtime counts as room if a unit of it costs under `holding`."""
    room = math.inf
    for route in range(plant.route_start[item], plant.route_start[item + 1]):
        resource, time = plant.route_resource[route], plant.unit_time[route, period]
        if time > 0:
            free = _free_time(plant, walk, item, route, period)
            if plant.overtime_cost[resource, period] * time < holding:
                free += plant.overtime_limit[resource, period]
            room = min(room, free / time)
    return max(room, 0.0)


@helper
def _replan(plant: Plant, walk: Walk, item: int, begin: int, end: int, pulled: bool) -> None:
    """Choose the setups of `range(begin, end)` by Wagner-Whitin."""
    need, least, source = walk.need, walk.least, walk.source
    least[begin] = 0.0
    for stop in range(begin + 1, end + 1):
        least[stop], source[stop] = least[stop - 1], NONE
        if need[stop] <= need[stop - 1] + plant.dust[item]:
            continue
        least[stop] = math.inf
        for start in range(stop - 1, begin - 1, -1):
            if need[start + 1] <= need[start] + plant.dust[item] and not walk.wanted[start]:
                continue
            amount = need[stop] - need[start]
            cost = least[start] + plant.setup_cost[item, start]
            cost += (plant.folded_cost[item, start] + pulled * walk.pull[item, start]) * amount
            for route in range(plant.route_start[item], plant.route_start[item + 1]):
                free = _free_time(plant, walk, item, route, start)
                excess = plant.unit_time[route, start] * amount - free
                cost += penalty(plant, walk, plant.route_resource[route], start, excess)
            if cost < least[stop]:
                least[stop], source[stop] = cost, start
            walk.totals[WORK] += 1
    stop = end
    for period in range(begin, end):
        walk.wanted[period] = 0
    while stop > begin:
        if source[stop] == NONE:
            stop -= 1
        else:
            stop = source[stop]
            walk.wanted[stop] = 1


@helper
def _spill(plant: Plant, walk: Walk, item: int, period: int, lot: float, style: Style) -> float:
    """How much of a lot should pass to the earlier ones."""
    if lot <= _room(plant, walk, item, period, 0.0):
        return 0.0
    excess, space, row = -1.0, 0.0, item * walk.width
    for earlier in range(period - 1, plant.first[item] - 1, -1):
        if walk.wanted[earlier]:
            now = walk.cells[row + earlier + 1] - walk.cells[row + earlier]
            if excess < 0:
                holding = plant.folded_cost[item, earlier] - plant.folded_cost[item, period]
                excess = lot - _room(plant, walk, item, period, holding)
                if excess <= 0 or style.spill == 2:
                    return max(excess, 0.0)
                now = walk.need[period] - walk.need[earlier]
            space = max(space + _room(plant, walk, item, earlier, 0.0) - now, 0.0)
            if space >= excess:
                return excess
    return space


@helper
def _commit(plant: Plant, walk: Walk, item: int, begin: int, end: int) -> bool:
    """Take `made[begin : end + 1]` as the item's production, and tell its components.

    False means that the move is plainly too dear to be worth telling so many.
    """
    pulled = 0.0
    cells, made, width, row = walk.cells, walk.made, walk.width, item * walk.width
    closed, opened, low, high = NONE, NONE, end + 1, begin - 1
    for period in range(begin, end):
        before, after = (
            cells[row + period + 1] - cells[row + period],
            made[period + 1] - made[period],
        )
        if made[period + 1] != cells[row + period + 1]:
            low, high = min(low, period), period
        if before == after:
            continue
        pulled += walk.pull[item, period] * (after - before)
        setups = int(after > 0) - int(before > 0)
        closed, opened = period if setups < 0 else closed, period if setups > 0 else opened
        walk.totals[COST] += plant.folded_cost[item, period] * (after - before)
        walk.totals[COST] += plant.setup_cost[item, period] * setups
        for route in range(plant.route_start[item], plant.route_start[item + 1]):
            resource = plant.route_resource[route]
            at = walk.load_at + resource * width + period
            change = plant.unit_time[route, period] * (after - before)
            change += plant.setup_time[route, period] * setups
            if change < 0 and cells[at] > plant.capacity[resource, period] - 1e-6:
                walk.counts[FREED] = resource * width + period
            rise = charge(plant, walk, resource, period, cells[at], -1.0)
            rise += charge(plant, walk, resource, period, cells[at] + change, 1.0)
            if rise > walk.totals[WORST_RISE]:
                walk.totals[WORST_RISE], walk.counts[SQUEEZED] = rise, resource * width + period
            write(walk, at, cells[at] + change)
    if high < low:
        return True
    if walk.totals[COST] + walk.totals[PENALTY] + pulled > walk.totals[ALLOWED] + plant.doubt[item]:
        return False
    for arc in range(plant.arc_start[item], plant.arc_start[item + 1]):
        component, quantity = plant.arc_component[arc], plant.arc_quantity[arc]
        last = min(high, plant.checked_stop[component] - 1)
        if last < low:
            continue
        for period in range(low, last + 1):
            at = walk.lack_at + component * width + period
            write(walk, at, cells[at] + quantity * (made[period + 1] - cells[row + period + 1]))
        lead = plant.lead_time[component]
        enqueue(walk, component, max(low - lead, 0), max(last + 1 - lead, 0))
        walk.totals[WORK] += 2
        if plant.sway[arc] < 1 and uniform(walk) > plant.sway[arc]:
            continue
        walk.pending[component, STIRRED] = 1
        if walk.pending[component, ORDERED] == NONE and max(closed, opened) != NONE:
            walk.pending[component, CLOSE] = max(closed - lead, NONE)
            walk.pending[component, OPEN_AT] = max(opened - lead, NONE)
    for period in range(low, high + 1):
        write(walk, row + period + 1, made[period + 1])
    return True


@helper
def redo(plant: Plant, walk: Walk, item: int, style: Style) -> bool:
    """Size the item's lots again. False if it would run short before any new lot can arrive."""
    cells, need, wanted, made = walk.cells, walk.need, walk.wanted, walk.made
    first, stop, lead, dust = (
        plant.first[item],
        plant.stop[item],
        plant.lead_time[item],
        plant.dust[item],
    )
    low, high = walk.pending[item, LOW], walk.pending[item, HIGH]
    close, open_at = walk.pending[item, CLOSE], walk.pending[item, OPEN_AT]
    ordered = walk.pending[item, ORDERED] != NONE
    stirred = walk.pending[item, STIRRED] != NONE
    forget(walk, item)
    row, lack = item * walk.width, walk.lack_at + item * walk.width
    if low <= first:
        for period in range(min(first + lead, plant.checked_stop[item])):
            if cells[lack + period] > dust:
                return False
    links = plant.arc_start[item + 1] - plant.arc_start[item]
    links += plant.route_start[item + 1] - plant.route_start[item]
    if walk.counts[LOGGED] + (links + 1) * walk.width > len(walk.log_place):
        return False
    if first == stop:
        return True
    low, high = min(max(low, first), stop - 1), min(max(high, first), stop - 1)
    if not plant.rising[item]:
        high = stop - 1
    end = high + 1
    while end < stop and not has_lot(walk, item, end):
        end += 1
    end = min(end + 1, stop)

    # need[t] and made[t] are for the lots that start before period t.
    running, first_need = 0.0, stop
    need[first] = 0.0
    for period in range(first, end):
        running = need[period + 1] = max(running, cells[lack + period + lead])
        wanted[period] = has_lot(walk, item, period)
        first_need = min(first_need, period if running > dust else stop)
    walk.totals[WORK] += 12 + 0.4 * (end - first)

    if ordered or (max(close, open_at) != NONE and uniform(walk) < style.follow):
        can_close = first <= close < end and wanted[close]
        if first <= open_at < end and (ordered or can_close or close == NONE):
            wanted[open_at], low = 1, min(low, open_at)
        if can_close:
            wanted[close], low = 0, min(low, close)
    elif style.replan and stirred:
        low = max(low - 1, first)
        while low > first and not wanted[low]:
            low -= 1
        _replan(plant, walk, item, low, end - 1 if end < stop else end, style.pulled)
    covered = first_need == stop
    for period in range(first, min(first_need + 1, end)):
        covered = covered or wanted[period] != 0
    if not covered:
        wanted[first_need], low = 1, min(low, first_need)

    level = cells[row + end]
    if end == stop and abs(level - need[end]) > dust:
        level = need[end] if need[end] > dust else 0.0
    for period in range(end, walk.width if level != cells[row + end] else end + 1):
        made[period] = level
    end = walk.width - 1 if level != cells[row + end] else end
    period = min(end, stop)
    while period > first and (period > low or level != cells[row + period]):
        period -= 1
        if wanted[period] and level > need[period] + dust:
            earlier = need[period]
            if style.spill and plant.route_start[item] < plant.route_start[item + 1]:
                earlier += _spill(plant, walk, item, period, level - earlier, style)
            if abs(earlier - cells[row + period]) <= dust:
                earlier = cells[row + period]
            level = level if level <= earlier + dust else earlier if earlier > dust else 0.0
        made[period] = level
    if period == first and level > 0:
        return False
    walk.totals[WORK] += 2 * (end - period)
    return _commit(plant, walk, item, period, end)
