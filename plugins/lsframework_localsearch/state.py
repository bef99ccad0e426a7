"""The arrays of the local search: the problem, and one walk through its plans."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags1, Floats1, Floats2, Ints1, Ints2

# Entries of `Walk.totals`. The first four change with each move, and are restored with it.
COST, PENALTY, OVERTIME, OVERLOAD, BEST, WORK, WORST_RISE, ALLOWED = range(8)
# Entries of `Walk.counts`.
LOGGED, QUEUED, RANDOM, SQUEEZED, FREED, MOVES, SAVED_AT, CLEAN = range(8)
# Columns of `Walk.pending`: the periods to redo; a change of setups, which is `ORDERED` or else
# only a parent's example; and whether the item is `STIRRED` to reconsider its setups.
LOW, HIGH, CLOSE, OPEN_AT, ORDERED, STIRRED = range(6)
NONE = -1
_WIDE = 12


class Plant(NamedTuple):
    """The problem. From `lead_time` on, the fields are copies from `Data`."""

    rising: Flags1
    """No supply comes late, so what the item lacks can only grow from period to period."""
    dust: Floats1
    heat: Floats1
    """The cost against which a move of each item is judged."""
    time_worth: Floats1
    """The setup and holding costs that go with a unit of each resource's time."""
    movable: Ints1
    draws: Ints1
    """The movable items, each as often as it should be drawn."""
    sway: Floats1
    """For each arc, the chance that a change in the parent makes the component reconsider."""
    doubt: Floats1
    """How much the components might save by changing their setups. `inf` if it is quick to see."""
    user_start: Ints1
    user_item: Ints1
    """The items on each resource."""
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
    capacity: Floats2
    overtime_cost: Floats2
    overtime_limit: Floats2

    @classmethod
    def of(cls, data: Data) -> Plant:
        periods = np.arange(data.n_periods)
        supplied = (periods > (data.first + data.lead_time)[:, None]) & (
            periods < data.checked_stop[:, None]
        )
        dust = 1e-9 + 1e-11 * (data.max_total + np.abs(data.spare).max(axis=1))
        late = (np.diff(data.spare, axis=1, prepend=0) > dust[:, None]) & supplied
        length = np.maximum(data.stop - data.first, 1)
        rate = data.max_total / length
        setup = (data.setup_cost * data.in_window).sum(axis=1) / length
        holding = data.holding_cost.max(axis=1) * rate
        heat = np.where(setup > 0, setup, 0.1 * holding) + 1e-9
        load = data.unit_time.mean(axis=1) * rate[data.route_item] + data.setup_time.mean(axis=1)
        worth = np.bincount(data.route_resource, heat[data.route_item], data.n_resources) + 1e-9
        worth /= np.bincount(data.route_resource, load, data.n_resources) + 1e-9
        users = np.argsort(data.route_resource, kind="stable")
        movable = np.flatnonzero((data.max_total > 0) & (data.stop - data.first > 1))
        share = data.arc_quantity * data.max_total[data.arc_parent]
        share = share / (
            np.bincount(data.arc_component, share, data.n_items)[data.arc_component] + 1e-12
        )
        sway = np.minimum(5 * share, 1.0)
        doubt = np.bincount(data.arc_parent, share**2 * heat[data.arc_component], data.n_items)
        return cls(
            ~late.any(axis=1),
            dust,
            heat,
            worth.astype(np.float64),
            movable,
            _draws(data, movable, heat, share),
            sway,
            np.where(np.diff(data.arc_start) >= _WIDE, 0.1 * doubt, np.inf),
            np.searchsorted(data.route_resource[users], np.arange(data.n_resources + 1)),
            data.route_item[users],
            *(np.array(getattr(data, field), order="C") for field in cls._fields[10:]),
        )


def _draws(data: Data, movable: Ints1, heat: Floats1, share: Floats1) -> Ints1:
    """An item is drawn more for the setup costs that it sways, and less for the work of a move."""
    stake, work = heat.copy(), np.ones(data.n_items)
    for item in reversed(np.unique(data.arc_parent).tolist()):
        arcs = slice(data.arc_start[item], data.arc_start[item + 1])
        stake[item] += share[arcs] @ stake[data.arc_component[arcs]]
        work[item] += min(0.7 * work[data.arc_component[arcs]].sum(), data.n_items)
    weight = (stake / work)[movable] ** 0.4
    return np.repeat(movable, np.ceil(20 * len(movable) * weight / weight.sum()).astype(int))


class Walk(NamedTuple):
    """A plan, and the scratch that lets a move be tried and taken back.

    `cells` holds three tables, so that one log restores them all: each item's production before
    each period, what it would lack in each period with no production, and each resource's load.
    """

    cells: Floats1
    width: int
    lack_at: int
    load_at: int
    weights: Floats2
    """What the search charges for a unit of overload. It rises where overloads persist."""
    pull: Floats2
    """What the components of a unit cost in each period, if their setups stay. It may be stale."""
    best: Floats1
    totals: Floats1
    counts: Ints1
    log_place: Ints1
    log_value: Floats1
    queue: Ints1
    pending: Ints2
    need: Floats1
    wanted: Ints1
    made: Floats1
    least: Floats1
    source: Ints1

    @classmethod
    def empty(cls, plant: Plant, seed: int) -> Walk:
        items, periods = plant.spare.shape
        width = periods + 1
        counts = np.zeros(8, dtype=np.int64)
        counts[RANDOM] = seed
        totals = np.zeros(8)
        totals[BEST] = np.inf
        rows = 1 + np.diff(plant.arc_start) + np.diff(plant.route_start)
        log = int(width * (min(4 * rows.sum(), 20_000) + 2 * rows.max()))
        pending = np.full((items, 6), NONE, dtype=np.int64)
        return cls(
            np.zeros((2 * items + len(plant.capacity)) * width),
            width,
            items * width,
            2 * items * width,
            np.zeros(plant.capacity.shape),
            np.zeros((items, periods)),
            np.zeros(items * width),
            totals,
            counts,
            np.zeros(log, dtype=np.int64),
            np.zeros(log),
            np.zeros(items, dtype=np.int64),
            pending,
            np.zeros(width),
            np.zeros(width, dtype=np.int64),
            np.zeros(width),
            np.zeros(width),
            np.zeros(width, dtype=np.int64),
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
    """A lot that does not fit stays whole (0), or passes the rest to earlier lots, if they have
    room (1) or regardless (2)."""
