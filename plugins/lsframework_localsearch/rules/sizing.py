"""Sizes a queued item's lots, given where it may have them and what it aims to supply.

A pass back in time finds the supply that each lot should bring the item to, so that everything is
made as late as it fits. A pass forward rounds each lot up to an allowed size, and lets the surplus
shrink the next. So no lot is made once the goal is reached, which keeps rule 3.
"""

import math

from lsframework.kernels import helper
from lsframework_localsearch.rules.choosing import room
from lsframework_localsearch.rules.state import Plant, Style, Walk
from lsframework_localsearch.rules.tables import round_up
from lsframework_localsearch.shared.books import PASSES_ANYWAY, STAYS


@helper
def _open_more(plant: Plant, walk: Walk, item: int, to_goal: bool, by_room: bool) -> None:
    """Want the latest further lots that it takes to reach the goal, or else what must be."""
    wanted, levels, dust = walk.scratch.wanted, walk.scratch.levels, plant.dust[item]
    first, ways = plant.way_start[item], plant.way_start[item + 1] - plant.way_start[item]
    most, last = 0.0, levels[plant.checked_stop[item]]
    # All the slots before `exhausted` are wanted already, or can have no lot.
    exhausted = 0
    for period in range(plant.checked_stop[item]):
        if most >= (last.goal if to_goal else last.must) - dust:
            return
        needed = levels[period + 1].goal if to_goal else levels[period + 1].must
        # The first round counts the period's wanted slots; the second adds others, latest first.
        for adding in range(2):
            earliest = exhausted if adding else period * ways
            for slot in range((period + 1) * ways - 1, earliest - 1, -1):
                if adding and most >= needed - dust:
                    break
                arrival, way = divmod(slot, ways) if ways > 1 else (slot, 0)
                row = plant.way_row[first + way]
                start = arrival - plant.lead_time[row]
                if wanted[way, arrival] != adding and start >= 0:
                    lot = plant.largest[row, start]
                    if by_room and lot > 0:
                        lot = room(plant, walk, row, start, False)
                    wanted[way, arrival] |= lot > 0
                    most += plant.good[row] * lot
            else:
                exhausted = (period + 1) * ways if adding else exhausted


@helper
def _list_slots(plant: Plant, walk: Walk, item: int, low: int, high: int, style: Style) -> int:
    """Fill `slots` with the wanted lots, in order of arrival, and count them."""
    scratch, count, end = walk.scratch, 0, plant.checked_stop[item]
    slots, levels = scratch.slots, scratch.levels
    for period in range(end):
        for way in range(plant.way_start[item + 1] - plant.way_start[item]):
            if scratch.wanted[way, period]:
                slots[count].way, slots[count].period = way, period
                count += 1
    reach = 0.0
    for slot in range(count):
        way, period = slots[slot].way, slots[slot].period
        row = plant.way_row[plant.way_start[item] + way]
        start = period - plant.lead_time[row]
        following = slots[slot + 1].period if slot + 1 < count else end
        # The move is about the lots of its periods, and the one on either side of those.
        inside = following >= low and (slot == 0 or slots[slot - 1].period <= high)
        lot = plant.largest[row, start]
        if style.spill != STAYS or not inside:
            lot = room(plant, walk, row, start, style.overtime and inside)
        lot = lot if inside else max(lot, scratch.lots[way, period])
        slots[slot].room = plant.good[row] * lot
        slots[slot].goal, slots[slot].must = levels[following].goal, levels[following].must
        reach += slots[slot].room
        reach = max(reach, slots[slot].must if style.defer else slots[slot].goal)
        pushed = style.spill == PASSES_ANYWAY and low <= following <= high + 1
        slots[slot].reach = math.inf if pushed else reach
    return count


@helper
def size_lots(plant: Plant, walk: Walk, item: int, low: int, high: int, style: Style) -> None:
    """Replace `scratch.lots` with the item's new lots."""
    scratch, slots = walk.scratch, walk.scratch.slots
    dust, first = plant.dust[item], plant.way_start[item]
    for turn in range(2 if style.add_lots else 1):
        by_room = style.add_lots and turn == 0
        _open_more(plant, walk, item, by_room or not style.defer, by_room)
    count = _list_slots(plant, walk, item, low, high, style)
    for slot in range(count - 1, 0, -1):
        row = plant.way_row[first + slots[slot].way]
        most = plant.good[row] * plant.largest[row, slots[slot].period - plant.lead_time[row]]
        goal = slots[slot].goal
        passed = max(min(goal - slots[slot].room, slots[slot - 1].reach), goal - most)
        slots[slot - 1].goal = max(slots[slot - 1].goal, passed)
        slots[slot - 1].must = max(slots[slot - 1].must, slots[slot].must - most)
    supply = 0.0
    for slot in range(count):
        way, period = slots[slot].way, slots[slot].period
        row = plant.way_row[first + way]
        good, start, goal = plant.good[row], period - plant.lead_time[row], slots[slot].goal
        if style.defer:
            goal = max(min(goal, supply + slots[slot].room), slots[slot].must)
        smallest, before = plant.smallest[row, start], scratch.lots[way, period]
        lot = round_up((goal - supply) / good, smallest, plant.multiple[row], dust)
        lot = min(lot, plant.largest[row, start])
        # A change that is only rounding would spread to every component.
        if min(lot, before) == 0 or abs(lot - before) > dust:
            scratch.lots[way, period] = lot
        supply += good * scratch.lots[way, period]
    for way in range(plant.way_start[item + 1] - first):
        for period in range(plant.checked_stop[item]):
            scratch.lots[way, period] *= scratch.wanted[way, period]
