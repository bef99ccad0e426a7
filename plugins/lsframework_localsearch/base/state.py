"""The arrays of the local search: the problem, and one walk through its plans."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags1, Floats1, Floats2, Ints1
from lsframework_localsearch.shared import scales
from lsframework_localsearch.shared.books import Log, Queue, Shop, Totals, new_totals
from lsframework_localsearch.tuning import TUNING, Tuning


class Plant(NamedTuple):
    """The problem. From `lead_time` on, the fields are copies from `Data`."""

    tuning: Tuning
    rising: Flags1
    """No supply comes late, so what the item lacks can only grow from period to period."""
    dust: Floats1
    heat: Floats1
    """The cost against which a move of each item is judged."""
    movable: Ints1
    possible_saving: Floats1
    lead_time: Ints1
    first: Ints1
    stop: Ints1
    checked_stop: Ints1
    setup_cost: Floats2
    folded_cost: Floats2
    spare: Floats2
    arc_start: Ints1
    arc_parent: Ints1
    arc_component: Ints1
    arc_quantity: Floats1
    use_start: Ints1
    use_arc: Ints1
    route_start: Ints1
    route_resource: Ints1
    setup_time: Floats2
    unit_time: Floats2


def describe(data: Data, tuning: Tuning = TUNING) -> tuple[Plant, Shop]:
    periods = np.arange(data.n_periods)
    supplied = (periods > (data.first + data.lead_time)[:, None]) & (
        periods < data.checked_stop[:, None]
    )
    dust = scales.FINE_DUST * (data.max_total + np.abs(data.spare).max(axis=1))
    late = (np.diff(data.spare, axis=1, prepend=0) > dust[:, None]) & supplied
    rate = scales.rates(data)
    holding = tuning.costless_heat * data.holding_cost.max(axis=1) * rate
    heat = scales.first_positive(scales.window_mean(data, data.setup_cost), holding)
    movable = np.flatnonzero((data.max_total > 0) & (data.stop - data.first > 1))
    copied = Plant._fields[Plant._fields.index("lead_time") :]
    plant = Plant(
        tuning,
        ~late.any(axis=1),
        dust,
        heat,
        movable,
        scales.possible_savings(data, heat, tuning),
        *(np.array(getattr(data, field), order="C") for field in copied),
    )
    return plant, scales.shop_of(data, data, heat, rate)


class Walk(NamedTuple):
    """A plan, and the scratch that lets a move be tried and taken back.

    `cells` holds three tables, so that one log restores them all: each item's production before
    each period, what it would lack in each period with no production, and each resource's load.
    """

    cells: Floats1
    width: int
    lack_at: int
    shop: Shop
    log: Log
    queue: Queue
    dice: Ints1
    totals: Totals
    best: Floats1
    pull: Floats2
    """What the components of a unit cost in each period, if their setups stay. It may be stale."""
    need: Floats1
    wanted: Ints1
    made: Floats1
    line: Floats1
    source: Ints1

    @classmethod
    def empty(cls, plant: Plant, shop: Shop, seed: int) -> Walk:
        items, periods = plant.spare.shape
        width = periods + 1
        cells = np.zeros((2 * items + len(shop.capacity)) * width)
        return cls(
            cells,
            width,
            items * width,
            shop.for_walk(cells, 2 * items * width, width),
            Log.of(cells, 1 + np.diff(plant.arc_start) + np.diff(plant.route_start), width),
            Queue.empty(items),
            np.array([seed], dtype=np.int64),
            new_totals(),
            best=np.zeros(items * width),
            pull=np.zeros((items, periods)),
            need=np.zeros(width),
            wanted=np.zeros(width, dtype=np.int64),
            made=np.zeros(width),
            line=np.zeros(width),
            source=np.zeros(width, dtype=np.int64),
        )

    def lots(self, cumulative: Floats1) -> Floats2:
        """The lots of `best`, or of `cells`."""
        return np.diff(cumulative[: self.lack_at].reshape(-1, self.width), axis=1)


class Style(NamedTuple):
    """How one move spreads and how its lots are sized."""

    follow: float
    """The chance that a component copies its parent's change of setups."""
    replan: bool
    """Whether one which does not copy it chooses its nearby setups afresh."""
    pulled: bool
    """Whether that choice counts on the components' setups staying as they are."""
    spill: int
    """`STAYS`, `PASSES_IF_ROOM` or `PASSES_ANYWAY`."""
