"""The changes of setups that the search tries."""

from lsframework.kernels import helper
from lsframework_localsearch.bookkeeping import between, enqueue, has_lot, uniform
from lsframework_localsearch.state import (
    CLOSE,
    FREED,
    HIGH,
    NONE,
    OPEN_AT,
    ORDERED,
    SQUEEZED,
    STIRRED,
    Plant,
    Walk,
)

_REPLAN = 0.1
_CLIMB = 0.1
"""The chance that a move goes on to the item's parents, at each level."""


@helper
def order(plant: Plant, walk: Walk, item: int, close: int, open_at: int) -> None:
    """Queue a change of setups. Either period may be `NONE`."""
    open_at = open_at if plant.first[item] <= open_at < plant.stop[item] else NONE
    high = max(close, open_at)
    if high != NONE:
        enqueue(walk, item, high if min(close, open_at) == NONE else min(close, open_at), high)
        walk.pending[item, CLOSE], walk.pending[item, OPEN_AT] = close, open_at
        walk.pending[item, ORDERED] = 1


@helper
def _order_parents(plant: Plant, walk: Walk, item: int, close: int, open_at: int) -> None:
    """Have the parents that start on a component's lot make the same change."""
    lead = plant.lead_time[item]
    close = close + lead if close != NONE else NONE
    open_at = open_at + lead if open_at != NONE else NONE
    for use in range(plant.use_start[item], plant.use_start[item + 1]):
        parent = plant.arc_parent[plant.use_arc[use]]
        if walk.pending[parent, HIGH] == NONE and (close == NONE or has_lot(walk, parent, close)):
            order(plant, walk, parent, close, open_at)


@helper
def propose(plant: Plant, walk: Walk, item: int, period: int) -> None:
    """Open a setup in `period`, or close, shift or only resize the lot that covers it.

    Now and then the item only reconsiders its setups near the period.
    """
    if uniform(walk) < _REPLAN:
        enqueue(walk, item, max(period - 5, 0), period + 5)
        walk.pending[item, STIRRED] = 1
        return
    close, open_at = NONE, period
    if uniform(walk) < 0.7 or has_lot(walk, item, period):
        while period > plant.first[item] and not has_lot(walk, item, period):
            period -= 1
        chance = uniform(walk)
        if chance < 0.06:
            open_at = period
        elif chance < 0.35:
            close, open_at = period, NONE
        else:
            distance = 1 if chance < 0.84 else between(walk, 2, 4)
            close, open_at = period, period + (distance if uniform(walk) < 0.5 else -distance)
    order(plant, walk, item, close, open_at)
    while uniform(walk) < _CLIMB and plant.use_start[item] < plant.use_start[item + 1]:
        close, open_at = walk.pending[item, CLOSE], walk.pending[item, OPEN_AT]
        if max(close, open_at) == NONE:
            break
        _order_parents(plant, walk, item, close, open_at)
        use = between(walk, plant.use_start[item], plant.use_start[item + 1])
        item = plant.arc_parent[plant.use_arc[use]]


@helper
def propose_sequel(plant: Plant, walk: Walk, item: int, period: int) -> None:
    """Shift the item's next lot too, which evens out the lots on either side of a change."""
    for later in range(period + 1, plant.stop[item]):
        if has_lot(walk, item, later):
            order(plant, walk, item, later, later + (1 if uniform(walk) < 0.5 else -1))
            return


@helper
def propose_repair(plant: Plant, walk: Walk, squeezed: bool) -> None:
    """Have another item give way in the period that was overloaded, or use the one set free."""
    resource, period = divmod(walk.counts[SQUEEZED if squeezed else FREED], walk.width)
    walk.counts[SQUEEZED if squeezed else FREED] = NONE
    for _ in range(6):
        item = plant.user_item[
            between(walk, plant.user_start[resource], plant.user_start[resource + 1])
        ]
        if not plant.first[item] <= period < plant.stop[item] or not has_lot(walk, item, period):
            continue
        kind = uniform(walk) if squeezed else 0.0
        lack = walk.cells[
            walk.lack_at + item * walk.width + max(period + plant.lead_time[item] - 1, 0)
        ]
        if (
            not squeezed
            and walk.cells[item * walk.width + period] <= max(lack, 0) + plant.dust[item]
        ):
            continue
        if kind < 0.4:
            order(plant, walk, item, NONE, period)
        elif kind < 0.55:
            order(plant, walk, item, NONE, period + 1)
        elif kind < 0.65:
            order(plant, walk, item, NONE, period - 1)
            enqueue(walk, item, period, period)
        elif kind < 0.75:
            order(plant, walk, item, period, NONE)
        else:
            order(plant, walk, item, period, period + (1 if kind < 0.875 else -1))
        return
