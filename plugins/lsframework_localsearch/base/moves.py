"""The changes of setups that the search tries."""

from lsframework.kernels import helper
from lsframework_localsearch.base.loads import has_lot
from lsframework_localsearch.base.state import Plant, Walk
from lsframework_localsearch.bookkeeping import between, either_way, enqueue, uniform
from lsframework_localsearch.books import (
    CLOSE,
    FREED,
    HIGH,
    NONE,
    OPEN_AT,
    ORDERED,
    RECONSIDER,
    SQUEEZED,
)
from lsframework_localsearch.overload import any_user
from lsframework_localsearch.style import draw_change, draw_climb, draw_giving_way


@helper
def order(plant: Plant, walk: Walk, item: int, close: int, open_at: int) -> None:
    """Queue a change of setups. Either period may be `NONE`."""
    open_at = open_at if plant.first[item] <= open_at < plant.stop[item] else NONE
    high = max(close, open_at)
    if high != NONE:
        enqueue(
            walk.queue, item, high if min(close, open_at) == NONE else min(close, open_at), high
        )
        walk.queue.pending[item, CLOSE], walk.queue.pending[item, OPEN_AT] = close, open_at
        walk.queue.pending[item, ORDERED] = 1


@helper
def _order_parents(plant: Plant, walk: Walk, item: int, close: int, open_at: int) -> None:
    """Have the parents that start on a component's lot make the same change."""
    lead = plant.lead_time[item]
    close = close + lead if close != NONE else NONE
    open_at = open_at + lead if open_at != NONE else NONE
    for use in range(plant.use_start[item], plant.use_start[item + 1]):
        parent = plant.arc_parent[plant.use_arc[use]]
        if walk.queue.pending[parent, HIGH] == NONE and (
            close == NONE or has_lot(walk, parent, close)
        ):
            order(plant, walk, parent, close, open_at)


@helper
def propose(plant: Plant, walk: Walk, item: int, period: int) -> None:
    """Open a setup in `period`, or close, shift or only resize the lot that covers it.

    Now and then the item only reconsiders its setups near the period.
    """
    tuning = plant.tuning
    if uniform(walk.dice) < tuning.replan_move_chance:
        enqueue(
            walk.queue, item, max(period - tuning.replan_reach, 0), period + tuning.replan_reach
        )
        walk.queue.pending[item, RECONSIDER] = 1
        return
    close, open_at = NONE, period
    if uniform(walk.dice) < tuning.covering_lot_chance or has_lot(walk, item, period):
        while period > plant.first[item] and not has_lot(walk, item, period):
            period -= 1
        close, open_at = draw_change(tuning, walk.dice, period)
    order(plant, walk, item, close, open_at)
    while draw_climb(plant, walk.dice, item):
        close, open_at = walk.queue.pending[item, CLOSE], walk.queue.pending[item, OPEN_AT]
        if max(close, open_at) == NONE:
            break
        _order_parents(plant, walk, item, close, open_at)
        use = between(walk.dice, plant.use_start[item], plant.use_start[item + 1])
        item = plant.arc_parent[plant.use_arc[use]]


@helper
def propose_sequel(plant: Plant, walk: Walk, item: int, period: int) -> None:
    """Shift the item's next lot too, which evens out the lots on either side of a change."""
    for later in range(period + 1, plant.stop[item]):
        if has_lot(walk, item, later):
            order(plant, walk, item, later, later + either_way(walk.dice))
            return


@helper
def propose_repair(plant: Plant, walk: Walk, squeezed: bool) -> None:
    """Have another item give way in the period that was overloaded, or use the one set free."""
    resource, period = divmod(walk.counts[SQUEEZED if squeezed else FREED], walk.width)
    walk.counts[SQUEEZED if squeezed else FREED] = NONE
    for _ in range(plant.tuning.repair_draws):
        item = any_user(walk.shop, walk.dice, resource)
        if not plant.first[item] <= period < plant.stop[item] or not has_lot(walk, item, period):
            continue
        if squeezed:
            close, open_at = draw_giving_way(plant.tuning, walk.dice, period)
            order(plant, walk, item, close, open_at)
            if open_at < period:
                enqueue(walk.queue, item, period, period)
            return
        # Freed time is of use only to an item that has built ahead of this lot.
        row = item * walk.width
        lack = walk.cells[walk.lack_at + row + max(period + plant.lead_time[item] - 1, 0)]
        if walk.cells[row + period] > max(lack, 0) + plant.dust[item]:
            order(plant, walk, item, NONE, period)
            return
