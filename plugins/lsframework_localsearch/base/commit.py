"""Carries one item's new lots over to the cost, the loads and its components."""

from lsframework.kernels import helper
from lsframework_localsearch.base.state import Plant, Walk
from lsframework_localsearch.shared.bookkeeping import enqueue, write
from lsframework_localsearch.shared.books import NONE
from lsframework_localsearch.shared.overload import add_load


@helper
def commit(plant: Plant, walk: Walk, item: int, begin: int, end: int) -> bool:
    """Take `made[begin : end + 1]` as the item's production, and tell its components.

    False means that the move is plainly too dear to be worth telling so many.
    """
    cells, made, width, row = walk.cells, walk.made, walk.width, item * walk.width
    closed, opened, low, high, pulled = NONE, NONE, end + 1, begin - 1, 0.0
    for period in range(begin, end):
        before = cells[row + period + 1] - cells[row + period]
        after = made[period + 1] - made[period]
        if made[period + 1] != cells[row + period + 1]:
            low, high = min(low, period), period
        if before == after:
            continue
        pulled += walk.pull[item, period] * (after - before)
        setups = int(after > 0) - int(before > 0)
        closed, opened = period if setups < 0 else closed, period if setups > 0 else opened
        walk.totals.cost += plant.folded_cost[item, period] * (after - before)
        walk.totals.cost += plant.setup_cost[item, period] * setups
        for route in range(plant.route_start[item], plant.route_start[item + 1]):
            change = plant.unit_time[route, period] * (after - before)
            change += plant.setup_time[route, period] * setups
            add_load(walk.shop, walk.log, walk.totals, plant.route_resource[route], period, change)
    if high < low:
        return True
    charged = walk.totals.cost + walk.totals.penalty + pulled
    if charged > walk.totals.allowed + plant.possible_saving[item]:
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
        walk.totals.work += plant.tuning.work_per_arc
        pending = walk.queue.pending[component]
        pending.may_replan = True
        if not pending.ordered and max(closed, opened) != NONE:
            pending.close, pending.open_at = max(closed - lead, NONE), max(opened - lead, NONE)
    for period in range(low, high + 1):
        write(walk.log, row + period + 1, made[period + 1])
    return True
