"""Follows up a move that overloads a period, or frees time in a full one."""

from lsframework.kernels import helper
from lsframework_localsearch.rules.lateness import draw_trade, resize
from lsframework_localsearch.rules.moves import order, order_family
from lsframework_localsearch.rules.state import Plant, Walk
from lsframework_localsearch.shared.annealing import spliced
from lsframework_localsearch.shared.bookkeeping import between, either_way, enqueue, uniform
from lsframework_localsearch.shared.books import NONE
from lsframework_localsearch.shared.overload import any_user, penalty


@helper
def changed_loads(walk: Walk) -> tuple[int, int]:
    """The places in `load` that the move has overloaded most, and of one that it has freed."""
    shop, log, width = walk.shop, walk.log, walk.cells.shape[1]
    squeezed, freed, worst, seen = NONE, NONE, 0.0, 0
    for entry in range(1, log.place[0] + 1):
        place = log.place[entry] - shop.load_at
        if place < 0:
            continue
        resource, period = divmod(place, width)
        capacity, dust = shop.capacity[resource, period], shop.dust[resource, period]
        before, load = log.value[entry], shop.load[resource, period]
        if load > max(before, capacity) + dust:
            charged = penalty(shop, resource, period, load - capacity)
            if charged > worst:
                squeezed, worst = place, charged
        elif load < capacity - dust <= before:
            seen += 1
            freed = place if between(walk.dice, 0, seen) == 0 else freed
    return squeezed, freed


@spliced
def propose_repair(plant: Plant, walk: Walk, place: int) -> None:
    """Have some lot give way in a period that is overloaded, or grow in one that has time."""
    tuning, shop, dice = plant.tuning, walk.shop, walk.dice
    resource, period = divmod(place, walk.cells.shape[1])
    free = shop.capacity[resource, period] - shop.load[resource, period]
    limit = shop.overtime_limit[resource, period]
    free += limit if free + limit < 0 and between(dice, 0, 2) else 0.0
    for _ in range(tuning.repair_draws):
        row = any_user(shop, dice, resource)
        if row == NONE or walk.cells[row, period] <= 0:
            continue
        close, open_at = NONE, period
        if free < 0 and uniform(dice) < tuning.repair_shift_chance:
            close, open_at = period, period + either_way(dice)
        if row >= len(plant.product):
            if close == NONE:
                continue
            order_family(plant, walk, row, close, open_at)
        elif plant.any_soft and uniform(dice) < tuning.shed_chance:
            row, start, end, change = draw_trade(plant, walk, row, resource, period, free)
            if row == NONE:
                continue
            resize(plant, walk, row, start, end, change)
        else:
            item, arrival = plant.product[row], period + plant.lead_time[row]
            # Freed time is of use only to an item that has built ahead of this lot.
            if free > 0 and (
                period == 0 or walk.cells[walk.stock + item, arrival - 1] <= plant.dust[item]
            ):
                continue
            order(plant, walk, row, close, open_at)
            enqueue(walk.queue, item, arrival, arrival)
        return
