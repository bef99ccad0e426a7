"""Carries one item's new lots over to the cost, the loads and its components."""

from lsframework.kernels import helper
from lsframework_localsearch.base.state import Plant, Walk
from lsframework_localsearch.bookkeeping import enqueue, uniform, write
from lsframework_localsearch.books import (
    ALLOWED,
    CLOSE,
    COST,
    FREED,
    NONE,
    OPEN_AT,
    ORDERED,
    PENALTY,
    RECONSIDER,
    SQUEEZED,
    WORK,
    WORST_RISE,
)
from lsframework_localsearch.overload import add_load


@helper
def commit(plant: Plant, walk: Walk, item: int, begin: int, end: int) -> bool:
    """Take `made[begin : end + 1]` as the item's production, and tell its components.

    False means that the move is plainly too dear to be worth telling so many.
    """
    pulled, shop = 0.0, walk.shop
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
            change = plant.unit_time[route, period] * (after - before)
            change += plant.setup_time[route, period] * setups
            free = shop.capacity[resource, period] - shop.load[resource, period]
            if change < 0 and free <= shop.dust[resource, period]:
                walk.counts[FREED] = resource * width + period
            rise = add_load(shop, walk.log, walk.totals, resource, period, change)
            if rise > walk.totals[WORST_RISE]:
                walk.totals[WORST_RISE], walk.counts[SQUEEZED] = rise, resource * width + period
    if high < low:
        return True
    charged = walk.totals[COST] + walk.totals[PENALTY] + pulled
    if charged > walk.totals[ALLOWED] + plant.possible_saving[item]:
        return False
    for arc in range(plant.arc_start[item], plant.arc_start[item + 1]):
        component, quantity = plant.arc_component[arc], plant.arc_quantity[arc]
        last = min(high, plant.checked_stop[component] - 1)
        if last < low:
            continue
        for period in range(low, last + 1):
            at = walk.lack_at + component * width + period
            write(walk.log, at, cells[at] + quantity * (made[period + 1] - cells[row + period + 1]))
        lead = plant.lead_time[component]
        enqueue(walk.queue, component, max(low - lead, 0), max(last + 1 - lead, 0))
        walk.totals[WORK] += plant.tuning.work_per_arc
        if plant.influence[arc] < 1 and uniform(walk.dice) > plant.influence[arc]:
            continue
        walk.queue.pending[component, RECONSIDER] = 1
        if walk.queue.pending[component, ORDERED] == NONE and max(closed, opened) != NONE:
            walk.queue.pending[component, CLOSE] = max(closed - lead, NONE)
            walk.queue.pending[component, OPEN_AT] = max(opened - lead, NONE)
    for period in range(low, high + 1):
        write(walk.log, row + period + 1, made[period + 1])
    return True
