"""The records that both kinds of walk keep: totals, the log, the queue and the resources."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1, Ints2

# The records of `base.state` or of `rules.state`. Shared code reads only the fields of both.
EitherPlant: TypeAlias = Any
EitherWalk: TypeAlias = Any
NONE = -1

# Entries of a walk's `totals`. The first `RESTORED` change with each move, and are restored with
# it from the copy at `BEFORE`. `BROKEN` counts the periods that are past their limit, and the
# items that are short of what they must have; `UNMET` adds up the shares that those lack.
COST, PENALTY, OVERTIME, BROKEN, UNMET, STRANDED = range(6)
RESTORED = 6
BEST, WORK, WORST_RISE, ALLOWED, BEFORE = range(RESTORED, RESTORED + 5)
# Entries of a walk's `counts`. `FITTING` counts the moves that began at a plan that fits.
MOVES, SAVED_AT, FITTING, NEXT_SWEEP, SQUEEZED, FREED, TOUCHED, SPAN_END = range(8)
# Columns of `Queue.pending`: the periods to redo; a change of setups, which is `ORDERED` or else
# only a parent's example; and whether the item may `RECONSIDER` its setups.
LOW, HIGH, CLOSE, OPEN_AT, ORDERED, RECONSIDER = range(6)
# What becomes of the part of a lot that does not fit its period.
STAYS, PASSES_IF_ROOM, PASSES_ANYWAY = range(3)


def new_totals() -> Floats1:
    totals = np.zeros(BEFORE + RESTORED)
    totals[BEST] = np.inf
    return totals


def new_counts() -> Ints1:
    return np.zeros(SPAN_END + 1, dtype=np.int64)


class Log(NamedTuple):
    """The old values of the cells that a move has changed."""

    cells: Floats1
    place: Ints1
    """Entry 0 is how many there are."""
    value: Floats1

    @classmethod
    def of(cls, cells: Floats1, rows_per_item: Ints1, width: int) -> Log:
        """Room for a move that redoes every item a few times, or very many items once."""
        rows = min(4 * rows_per_item.sum(), _MOST_LOGGED_ROWS) + 2 * rows_per_item.max()
        return cls(cells, np.zeros(width * rows + 2, dtype=np.int64), np.zeros(width * rows + 2))


_MOST_LOGGED_ROWS = 20_000


class Queue(NamedTuple):
    """The items that a move has yet to redo."""

    heap: Ints1
    """Entry 0 is how many there are."""
    pending: Ints2

    @classmethod
    def empty(cls, items: int) -> Queue:
        pending = np.full((items, RECONSIDER + 1), NONE, dtype=np.int64)
        return cls(np.zeros(items + 1, dtype=np.int64), pending)


class Shop(NamedTuple):
    """The resources, as one walk sees them. Tables are [resource, period]."""

    capacity: Floats2
    overtime_cost: Floats2
    overtime_limit: Floats2
    dust: Floats2
    time_worth: Floats1
    """The heat that goes with a unit of each resource's time."""
    user_start: Ints1
    user_item: Ints1
    """The items on each resource."""
    weights: Floats2
    """What the search charges for a unit of overload. It rises where overloads persist."""
    overloaded: Ints1
    """Entry 0 is a count, and the rest are the places in `load` that were last seen overloaded."""
    load: Floats2
    """A view of the walk's cells, from `load_at` on."""
    load_at: int

    def for_walk(self, cells: Floats1, load_at: int, width: int) -> Shop:
        resources = len(self.capacity)
        return self._replace(
            weights=np.zeros(self.capacity.shape),
            overloaded=np.zeros(self.capacity.size + 1, dtype=np.int64),
            load=cells[load_at : load_at + resources * width].reshape(resources, width),
            load_at=load_at,
        )


class Climate(NamedTuple):
    """The conditions of one call of a kernel."""

    temperature: float
    least_weight: float
    """No overload is charged under this times the resource's `time_worth`."""
    focused: bool
    """Whether moves are aimed at the overloaded periods."""
