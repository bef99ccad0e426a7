"""What `allow_late` may give up: the problem that allows it, and how it is counted and limited."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from lsframework.arrays import Flags1, Floats1, Ints2
from lsframework.model.problem import Item, Problem
from lsframework.model.rule import Rule
from lsframework.model.tolerances import reachable
from lsframework.model.verdict import Check, Missed

if TYPE_CHECKING:
    from lsframework.linear.builder import Builder
    from lsframework.linear.formulation import Formulation
    from lsframework.model.tally import Tally

_KINDS = (
    # The price that allows it, the field without which it cannot happen, and its columns' name.
    ("lost_sale_cost", "demand", "lost"),
    ("backlog_cost", "demand", "backlog"),
    ("safety_stock_cost", "safety_stock", "below_safety_stock"),
)
FREE = (0.0, 0.0, 0.0)
_DIGITS = 10


class Misses:
    """The three kinds come in the order of the fields of `Missed`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._unpriced = [
            {
                item.id
                for item in problem.items
                if getattr(item, price) is None and np.any(getattr(item, needs))
            }
            for price, needs, _ in _KINDS
        ]

    def relaxed(self, prices: tuple[float, ...] = FREE, most: Missed | None = None) -> Problem:
        """The problem with these prices where it gave none, and at `most` so much missed."""

        def priced(item: Item) -> Item:
            kinds = zip(_KINDS, self._unpriced, prices, strict=True)
            given: dict[str, Any] = {kind[0]: price for kind, ids, price in kinds if item.id in ids}
            return attrs.evolve(item, **given) if given else item

        rules = (*self.problem.rules, *([] if most is None else [_AtMost(self, most)]))
        return attrs.evolve(self.problem, items=map(priced, self.problem.items), rules=rules)

    def count(self, verdict: Check, periods: int | None = None) -> Missed:
        """What a plan of the relaxed problem misses, in all or in the first few periods."""
        figures = {name: figure.values[:, :periods] for name, figure in verdict.figures.items()}
        return Missed(*self._totals(figures))

    def limits(self, verdict: Check) -> Missed:
        """What a plan misses, with the room that another plan needs to match it."""
        items, most = self.problem.items, []
        wanted = np.array([np.sum(np.add(item.demand, item.safety_stock)) for item in items])
        for (_, _, name), total in zip(_KINDS, attrs.astuple(self.count(verdict)), strict=True):
            flow = wanted[verdict.figures[name].values.any(axis=1)].sum() if total else 0.0
            most.append(reachable(total, float(flow)))
        return Missed(*most)

    def objectives(self, layout: Formulation) -> list[Floats1]:
        """For each kind, 1 on the columns that count."""
        index = {name: block.index for name, block in layout.columns.items()}
        objectives = list(np.zeros((len(_KINDS), len(layout.model.cost))))
        counted = self._columns(layout.data.item_ids, index.get)
        for objective, columns in zip(objectives, counted, strict=True):
            objective[columns[columns >= 0]] = 1
        return objectives

    def _totals(self, figures: dict[str, Any]) -> list[float]:
        ids = [item.id for item in self.problem.items]
        return [
            float(figures[name][_among(ids, unpriced)].sum()) if unpriced else 0.0
            for (_, _, name), unpriced in zip(_KINDS, self._unpriced, strict=True)
        ]

    def _columns(self, ids: Any, named: Callable[[str], Any]) -> list[Ints2]:
        return [
            named(name)[_among(ids, unpriced)] if unpriced else np.full((1, 1), -1)
            for (_, _, name), unpriced in zip(_KINDS, self._unpriced, strict=True)
        ]


def rounded(missed: Missed) -> Missed:
    """Without the noise of the last digits."""
    return Missed(*(float(f"{units:.{_DIGITS}g}") for units in attrs.astuple(missed)))


def _among(ids: Any, chosen: set[str]) -> Flags1:
    return np.array([id in chosen for id in ids])


class _AtMost(Rule):
    """Keeps what is missed to given totals. Each total is booked on the first item."""

    name = "allow-late"
    restricts = True

    def __init__(self, misses: Misses, most: Missed) -> None:
        self._misses, self._most = misses, attrs.asdict(most)

    def used_by(self, problem: Problem) -> bool:
        return True

    def formulate(self, model: Builder) -> None:
        first = np.arange(model.data.n_items)[:, None] == 0
        counted = self._misses._columns(model.data.item_ids, model.column)
        for (name, most), columns in zip(self._most.items(), counted, strict=True):
            model.add(model.rows(f"most_{name}", "items", first, at_most=most)[0, 0], columns)
            # An item far larger than the total would otherwise hide the others in that row.
            model._caps.append((columns, most))

    def check(self, tally: Tally) -> None:
        figures = tally.decisions | {name: shown.values for name, shown in tally._figures.items()}
        totals = self._misses._totals(figures)
        for (name, most), total in zip(self._most.items(), totals, strict=True):
            message = f"and the other items miss {{amount}} more than they must ({name})"
            excess = np.array([total - most])
            tally.require(name, "items", excess, message, scale=most)
