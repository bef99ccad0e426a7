"""Sizes a queued item's lots, given where it may have them and what it aims to supply.

A pass back in time finds the supply that each lot should bring the item to, so that everything is
made as late as it fits. A pass forward rounds each lot up to an allowed size, and lets the surplus
shrink the next. So no lot is made once the goal is reached, which keeps rule 3.
"""

import math

from lsframework.kernels import helper
from lsframework_localsearch.books import PASSES_ANYWAY, STAYS
from lsframework_localsearch.rules.choosing import room
from lsframework_localsearch.rules.state import (
    GOAL,
    MUST,
    REACH,
    ROOM,
    SLOT_GOAL,
    SLOT_MUST,
    Plant,
    Style,
    Walk,
)
from lsframework_localsearch.rules.tables import round_up


@helper
def _open_more(plant: Plant, walk: Walk, item: int, level: int, by_room: bool) -> None:
    """Want the latest further lots that it takes to reach a level, by their limits or room."""
    wanted, needed = walk.scratch.wanted, walk.scratch.levels[level]
    first, ways = plant.way_start[item], plant.way_start[item + 1] - plant.way_start[item]
    most, total = 0.0, needed[plant.checked_stop[item]] - plant.dust[item]
    # All the slots before `exhausted` are wanted already, or can have no lot.
    exhausted = 0
    for period in range(plant.checked_stop[item]):
        if most >= total:
            return
        # The first round counts the period's wanted slots; the second adds others, latest first.
        for adding in range(2):
            earliest = exhausted if adding else period * ways
            for slot in range((period + 1) * ways - 1, earliest - 1, -1):
                if adding and most >= needed[period + 1] - plant.dust[item]:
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
    """Fill `slots` and `slot_place` with the wanted lots, in order of arrival, and count them."""
    scratch, count, end = walk.scratch, 0, plant.checked_stop[item]
    slots, place, levels = scratch.slots, scratch.slot_place, scratch.levels
    for period in range(end):
        for way in range(plant.way_start[item + 1] - plant.way_start[item]):
            if scratch.wanted[way, period]:
                place[0, count], place[1, count] = way, period
                count += 1
    reach = 0.0
    for slot in range(count):
        way, period = place[0, slot], place[1, slot]
        row = plant.way_row[plant.way_start[item] + way]
        start = period - plant.lead_time[row]
        following = place[1, slot + 1] if slot + 1 < count else end
        # The move is about the lots of its periods, and the one on either side of those.
        inside = following >= low and (slot == 0 or place[1, slot - 1] <= high)
        lot = plant.largest[row, start]
        if style.spill != STAYS or not inside:
            lot = room(plant, walk, row, start, style.overtime and inside)
        lot = lot if inside else max(lot, scratch.lots[way, period])
        slots[ROOM, slot] = plant.good[row] * lot
        slots[SLOT_GOAL, slot] = levels[GOAL, following]
        slots[SLOT_MUST, slot] = levels[MUST, following]
        reach += slots[ROOM, slot]
        reach = max(reach, slots[SLOT_MUST if style.defer else SLOT_GOAL, slot])
        pushed = style.spill == PASSES_ANYWAY and low <= following <= high + 1
        slots[REACH, slot] = math.inf if pushed else reach
    return count


@helper
def size_lots(plant: Plant, walk: Walk, item: int, low: int, high: int, style: Style) -> None:
    """Replace `scratch.lots` with the item's new lots."""
    scratch, dust, first = walk.scratch, plant.dust[item], plant.way_start[item]
    slots, place = scratch.slots, scratch.slot_place
    for turn in range(2 if style.add_lots else 1):
        by_room = style.add_lots and turn == 0
        _open_more(plant, walk, item, GOAL if by_room or not style.defer else MUST, by_room)
    count = _list_slots(plant, walk, item, low, high, style)
    for slot in range(count - 1, 0, -1):
        row = plant.way_row[first + place[0, slot]]
        most = plant.good[row] * plant.largest[row, place[1, slot] - plant.lead_time[row]]
        goal = slots[SLOT_GOAL, slot]
        passed = max(min(goal - slots[ROOM, slot], slots[REACH, slot - 1]), goal - most)
        slots[SLOT_GOAL, slot - 1] = max(slots[SLOT_GOAL, slot - 1], passed)
        slots[SLOT_MUST, slot - 1] = max(slots[SLOT_MUST, slot - 1], slots[SLOT_MUST, slot] - most)
    supply = 0.0
    for slot in range(count):
        way, period = place[0, slot], place[1, slot]
        row = plant.way_row[first + way]
        good, start, goal = plant.good[row], period - plant.lead_time[row], slots[SLOT_GOAL, slot]
        if style.defer:
            goal = max(min(goal, supply + slots[ROOM, slot]), slots[SLOT_MUST, slot])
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
