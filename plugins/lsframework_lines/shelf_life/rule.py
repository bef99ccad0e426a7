"""The rule `shelf-life`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from lsframework import Effect, Field, Rule
from lsframework_lines.shelf_life import checking, rows

if TYPE_CHECKING:
    from lsframework import Books, Check, Draft, Item, Problem, Tally
    from lsframework.lp import Builder

_FIELDS = (
    Field("items", "shelf_life", "count", "For how many periods after its arrival it is good."),
    Field("items", "waste_cost", "number", "The cost of a unit that is written off.", default=0),
    Field("items", "expiring", "series", "Opening stock, by its last good period.", default=0),
)
_LIFE, _, _EXPIRING = _FIELDS
_ROUNDED = 1 + 1e-9
"""Batches that add up to the opening stock may pass it by this much."""


class ShelfLife(Rule):
    """Stock is good for a number of periods, and is then written off."""

    name = "shelf-life"
    file_format = 3
    does = (Effect.STOCK, Effect.LIMITS)
    keeps_cap = "imposed"
    fields = _FIELDS
    decisions: ClassVar = {"discarded": "items"}
    """What is written off to keep another rule, such as a limit on storage."""

    def used_by(self, problem: Problem) -> bool:
        return any(
            _LIFE.read(item) is not None or np.any(_EXPIRING.read(item))
            for item in problem.items
            if item.extra
        )

    def faults(self, problem: Problem) -> Iterator[Any]:
        for row, item in enumerate(problem.items):
            for field, cause in _faults(problem, item):
                yield problem.fault("items", row, field, cause)

    def derive(self, draft: Draft) -> None:
        rows.widen_caps(draft)

    def formulate(self, model: Builder) -> None:
        rows.add_write_offs(model)

    def adjust_books(self, books: Books) -> None:
        checking.widen_caps(books)

    def adjust_stock(self, tally: Tally) -> None:
        checking.write_off(tally)

    def check(self, tally: Tally) -> None:
        checking.check_discards(tally)

    def advance(self, later: Problem, verdict: Check) -> Problem:
        good = verdict.figures["still_good"].values[:, 0].tolist()
        items = [_aged(*pair, later.horizon) for pair in zip(later.items, good, strict=True)]
        return attrs.evolve(later, items=items)

    def suspects(self, problem: Problem) -> Iterator[tuple[Problem, str]]:
        names = {field.name for field in _FIELDS}
        items = [
            attrs.evolve(item, extra={k: v for k, v in item.extra.items() if k not in names})
            for item in problem.items
        ]
        said = "If stock did not go off (shelf_life), there would be a plan."
        yield attrs.evolve(problem, items=items), said


def _faults(problem: Problem, item: Item) -> Iterator[tuple[str, str]]:
    life, expiring = _LIFE.read(item), _EXPIRING.read(item)
    if item.makes not in (None, item.id):
        for field in _FIELDS:
            if field.read(item) is not None and (field is _LIFE or np.any(field.read(item))):
                yield (
                    field.name,
                    f"belongs to {item.makes!r}: a further way has no stock of its own",
                )
    elif life is not None and problem.window is not None:
        yield "shelf_life", "needs a fixed horizon: remove window"
    elif not np.any(expiring):
        return
    elif life is None:
        yield "expiring", "needs shelf_life"
    elif not isinstance(expiring, tuple):
        yield "expiring", "must be a list, with the quantity for each period"
    elif sum(expiring) > _ROUNDED * item.initial_stock:
        cause = f"adds up to {sum(expiring):.12g}, but initial_stock is {item.initial_stock:.12g}"
        yield "expiring", cause
    elif any(expiring[life + 1 :]):
        yield "expiring", f"lies after period {life + 1}, when even the newest stock has expired"


def _aged(item: Item, still_good: float, horizon: int) -> Item:
    """The item with the ages of its new opening stock. The oldest was used first."""
    life = _LIFE.read(item)
    if not life:
        return item
    batches = np.append(np.zeros(horizon) + _EXPIRING.read(item), 0.0)
    batches[min(life - 1, horizon)] += max(still_good - batches.sum(), 0)
    newest_first = np.minimum(np.cumsum(batches[::-1]), item.initial_stock)
    left = np.diff(newest_first, prepend=0)[:0:-1]
    return _EXPIRING.written(item, tuple(left.tolist()) if left.any() else 0)
