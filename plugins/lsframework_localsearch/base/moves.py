"""The changes of setups that the search tries."""

from lsframework.kernels import helper
from lsframework_localsearch.base.loads import has_lot
from lsframework_localsearch.base.state import Plant, Walk
from lsframework_localsearch.shared.bookkeeping import between, enqueue, enqueue_replan, uniform
from lsframework_localsearch.shared.books import NONE
from lsframework_localsearch.shared.style import draw_change, draw_climb


@helper
def order(plant: Plant, walk: Walk, item: int, close: int, open_at: int) -> None:
    """Queue a change of setups. Either period may be `NONE`."""
    open_at = open_at if plant.first[item] <= open_at < plant.stop[item] else NONE
    high = max(close, open_at)
    if high != NONE:
        low, pending = min(close, open_at), walk.queue.pending[item]
        enqueue(walk.queue, item, high if low == NONE else low, high)
        pending.close, pending.open_at, pending.ordered = close, open_at, True


@helper
def _order_parents(plant: Plant, walk: Walk, item: int, close: int, open_at: int) -> None:
    """Have the parents that start on a component's lot make the same change."""
    lead = plant.lead_time[item]
    close = close + lead if close != NONE else NONE
    open_at = open_at + lead if open_at != NONE else NONE
    for use in range(plant.use_start[item], plant.use_start[item + 1]):
        parent = plant.arc_parent[plant.use_arc[use]]
        if walk.queue.pending[parent].high == NONE and (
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
        enqueue_replan(walk.queue, item, period, tuning.replan_reach)
        return
    close, open_at = NONE, period
    if uniform(walk.dice) < tuning.covering_lot_chance or has_lot(walk, item, period):
        while period > plant.first[item] and not has_lot(walk, item, period):
            period -= 1
        close, open_at = draw_change(tuning, walk.dice, period)
    order(plant, walk, item, close, open_at)
    while draw_climb(plant, walk.dice, item):
        close, open_at = walk.queue.pending[item].close, walk.queue.pending[item].open_at
        if max(close, open_at) == NONE:
            break
        _order_parents(plant, walk, item, close, open_at)
        use = between(walk.dice, plant.use_start[item], plant.use_start[item + 1])
        item = plant.arc_parent[plant.use_arc[use]]
