"""Redoes one item's lots after its setups or its requirements have changed.

Each requirement is met by the latest lot in time for it. A lot that does not fit its period may
pass the rest to earlier lots. Only the periods that change are touched.
"""

import math

from lsframework.kernels import helper
from lsframework.single_item import compile_wagner_whitin
from lsframework_localsearch.base.commit import commit
from lsframework_localsearch.base.loads import free_time, has_lot, spill
from lsframework_localsearch.base.state import Plant, Style, Walk
from lsframework_localsearch.shared.bookkeeping import forget, is_full, uniform
from lsframework_localsearch.shared.books import NONE, STAYS
from lsframework_localsearch.shared.overload import penalty


@helper
def _lot_cost(costs: tuple[Plant, Walk, int, bool], start: int, stop: int, amount: float) -> float:
    """A new lot is tried only in a period with a requirement. Overload is charged for."""
    plant, walk, item, pulled = costs
    if walk.need[start + 1] <= walk.need[start] + plant.dust[item] and not walk.wanted[start]:
        return math.inf
    unit_cost = plant.folded_cost[item, start] + pulled * walk.pull[item, start]
    cost = plant.setup_cost[item, start] + unit_cost * amount
    for route in range(plant.route_start[item], plant.route_start[item + 1]):
        excess = plant.unit_time[route, start] * amount - free_time(plant, walk, item, route, start)
        cost += penalty(walk.shop, plant.route_resource[route], start, excess)
    walk.totals.work += 1
    return cost


_wagner_whitin = compile_wagner_whitin(_lot_cost)


@helper
def _read_needs(plant: Plant, walk: Walk, item: int, high: int) -> int:
    """Fill `need` and `wanted` up to the first lot after `high`, and return one past its period.

    `need[t]` is the least that the lots before period t must add up to.
    """
    first, stop = plant.first[item], plant.stop[item]
    end = min(max(high, first) + 1, stop) if plant.rising[item] else stop
    while end < stop and not has_lot(walk, item, end):
        end += 1
    end = min(end + 1, stop)
    lack = walk.lack_at + item * walk.width + plant.lead_time[item]
    running = walk.need[first] = 0.0
    for period in range(first, end):
        running = walk.need[period + 1] = max(running, walk.cells[lack + period])
        walk.wanted[period] = has_lot(walk, item, period)
    walk.totals.work += plant.tuning.work_per_item + plant.tuning.work_per_period_read * (
        end - first
    )
    return end


@helper
def _choose_setups(plant: Plant, walk: Walk, item: int, end: int, style: Style) -> int:
    """Change `wanted` as the move asks, and return the first period whose lot may change."""
    first, stop, pending = plant.first[item], plant.stop[item], walk.queue.pending[item]
    low, wanted = min(max(pending.low, first), stop - 1), walk.wanted
    close, open_at, ordered = pending.close, pending.open_at, pending.ordered
    if ordered or (max(close, open_at) != NONE and uniform(walk.dice) < style.follow):
        can_close = first <= close < end and wanted[close]
        if first <= open_at < end and (ordered or can_close or close == NONE):
            wanted[open_at], low = 1, min(low, open_at)
        if can_close:
            wanted[close], low = 0, min(low, close)
    elif style.replan and pending.may_replan:
        low = max(low - 1, first)
        while low > first and not wanted[low]:
            low -= 1
        costs, last = (plant, walk, item, style.pulled), end - 1 if end < stop else end
        _wagner_whitin(costs, walk.need, low, last, plant.dust[item], walk.line, walk.source)
        for period in range(low, last):
            wanted[period] = walk.line[period] > 0
    # Whatever was asked, the first requirement needs a lot.
    for period in range(first, end):
        if wanted[period]:
            break
        if walk.need[period + 1] > plant.dust[item]:
            wanted[period] = 1
            return min(low, period)
    return low


@helper
def _size_lots(plant: Plant, walk: Walk, item: int, low: int, end: int, style: Style) -> bool:
    """Work back from `end`, until production before `low` is as it was, and commit the lots."""
    cells, need, made, row = walk.cells, walk.need, walk.made, item * walk.width
    first, dust = plant.first[item], plant.dust[item]
    level, period = cells[row + end], end
    if end == plant.stop[item] and abs(level - need[end]) > dust:
        # The total itself changes, and stays changed to the end of the horizon.
        level, end = need[end] if need[end] > dust else 0.0, walk.width - 1
    for later in range(period, end + 1):
        made[later] = level
    while period > first and (period > low or level != cells[row + period]):
        period -= 1
        if walk.wanted[period] and level > need[period] + dust:
            earlier = need[period]
            if style.spill != STAYS and plant.route_start[item] < plant.route_start[item + 1]:
                earlier += spill(plant, walk, item, period, level - earlier, style)
            if abs(earlier - cells[row + period]) <= dust:
                earlier = cells[row + period]
            level = level if level <= earlier + dust else earlier if earlier > dust else 0.0
        made[period] = level
    walk.totals.work += plant.tuning.work_per_period_sized * (end - period)
    return (period > first or level == 0) and commit(plant, walk, item, period, end)


@helper
def redo(plant: Plant, walk: Walk, item: int, style: Style) -> bool:
    """Size a queued item's lots again. False means that the move must be taken back."""
    first, valid = plant.first[item], True
    if walk.queue.pending[item].low <= first:
        for period in range(min(first + plant.lead_time[item], plant.checked_stop[item])):
            valid &= walk.cells[walk.lack_at + item * walk.width + period] <= plant.dust[item]
    if valid and first < plant.stop[item]:
        end = _read_needs(plant, walk, item, walk.queue.pending[item].high)
        low = _choose_setups(plant, walk, item, end, style)
        valid = _size_lots(plant, walk, item, low, end, style)
    forget(walk.queue, item)
    return valid and not is_full(walk.log)
