"""The records that both kinds of walk keep: totals, the log, the queue and the resources."""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1

# The records of `base.state` or of `rules.state`. Shared code reads only the fields of both.
EitherPlant: TypeAlias = Any
EitherWalk: TypeAlias = Any
NONE = -1

# What becomes of the part of a lot that does not fit its period.
STAYS, PASSES_IF_ROOM, PASSES_ANYWAY = range(3)


def record(**fields: type) -> np.dtype[Any]:
    """Named numbers that a kernel can change in place."""
    return np.dtype((np.record, list(fields.items())), align=True)


_TOTALS = record(
    # These six describe the plan, and are restored when a move is taken back.
    cost=float,  # without the constant and overtime
    penalty=float,  # what the search charges for overload
    overtime=float,  # what overtime truly costs
    broken=int,  # the periods past their limit, and the items short of what they must have
    unmet=float,  # the shares that those items lack, added up
    stranded=int,  # the setups that carrying on needs outside a window
    best=float,
    allowed=float,  # the most cost and penalty with which the current move is kept
    work=float,
    moves=int,
    fitting=int,  # the moves that began at a plan that fits
    saved_at=int,
    next_sweep=int,
    touched=int,
    span_end=int,
)
Totals: TypeAlias = Annotated[Any, _TOTALS, 0]
# The periods to redo, and a change of setups. That is an order, or else only a parent's example.
_PENDING = record(low=int, high=int, close=int, open_at=int, ordered=bool, may_replan=bool)


def new_totals() -> Totals:
    totals = np.zeros(1, _TOTALS)[0]
    totals.best = np.inf
    return totals


class Log(NamedTuple):
    """The old values of the cells that a move has changed."""

    cells: Floats1
    place: Ints1
    """Entry 0 is how many there are."""
    value: Floats1
    before: Totals

    @classmethod
    def of(cls, cells: Floats1, rows_per_item: Ints1, width: int) -> Log:
        """Room for a move that redoes every item a few times, or very many items once."""
        rows = min(4 * rows_per_item.sum(), _MOST_LOGGED_ROWS) + 2 * rows_per_item.max()
        room = width * rows + 2
        return cls(cells, np.zeros(room, dtype=np.int64), np.zeros(room), new_totals())


_MOST_LOGGED_ROWS = 20_000


class Queue(NamedTuple):
    """The items that a move has yet to redo."""

    heap: Ints1
    """Entry 0 is how many there are."""
    pending: Annotated[Any, _PENDING, 1]

    @classmethod
    def empty(cls, items: int) -> Queue:
        pending = np.array([(NONE, NONE, NONE, NONE, False, False)] * items, _PENDING)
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
