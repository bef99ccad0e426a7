"""The kind of plugin that adds to the model."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from lsframework.basics.errors import Fault
from lsframework.model.declaration import Declaration, effects_of
from lsframework.model.declaration import blaming as blaming
from lsframework.model.effects import ANY_RULE as ANY_RULE
from lsframework.model.effects import Effect

if TYPE_CHECKING:
    from lsframework.model.books import Books
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.plan import Decision
    from lsframework.model.tally import Tally
    from lsframework.model.verdict import Check


class Rule(Declaration, ABC):
    """A part of the model beyond the base. One object serves all problems, so it keeps no state.

    A rule says everything twice: to the solvers in `derive` and `formulate`, and to the checker in
    the `adjust_` methods and `check`. Share no code between the two sides, so that a
    mistake in one is caught by the other. Only `formulate` and `check` are required.

    Each `problem` is a `Problem`. It is not annotated so, because a problem holds its rules.
    """

    def used_by(self, problem: Any) -> bool:
        """Whether the rule is in force: by default, where one of its fields or tables is used."""
        return any(map(problem.rows, self.tables)) or any(
            field.read(record) != field.default
            for field in self.fields
            for record in problem.rows(field.table)
        )

    def faults(self, problem: Any) -> Iterable[Fault]:
        """What is wrong with its data, from `problem.fault`. Types and ids are already checked."""
        return ()

    def derive(self, draft: Draft) -> None:
        """Change what the netting, the cap on production and the big-M are computed from.

        By default, a rule that moves stock or adds capacity may add any amount, which gives weak
        bounds. The cap is another matter: see `keeps_cap`.
        """
        if Effect.STOCK in effects_of(self):
            draft.stock_relief[:] = math.inf
        if Effect.CAPACITY in effects_of(self):
            draft.capacity_relief[:] = math.inf

    @abstractmethod
    def formulate(self, model: Builder) -> None:
        """Add columns and rows, and terms to the rows that are there."""

    def separate(self, layout: Any, values: Any) -> Iterable[Any]:
        """Yield `Cuts` against the LP's `values`, over the columns of `layout`, a `Formulation`.

        Each must hold for every plan. They only tighten the rows, which must be right alone.
        """
        return ()

    def guess(self, data: Any, lots: Any) -> Mapping[str, Any]:
        """Good decisions for a heuristic's table of lots, where a solver would be slow to find any.

        They are tables in the order of `data`, by name. The other decisions are filled in.
        """
        return {}

    def adjust_books(self, books: Books) -> None:
        """Change what the checker knows of the problem, before it sees any plan."""

    def adjust_flows(self, tally: Tally) -> None:
        """Change a plan's shipments, setups and loads, before stock and overtime are worked out."""

    def adjust_stock(self, tally: Tally) -> None:
        """Change `tally.stock` by what follows from it, as when stock goes off."""

    @abstractmethod
    def check(self, tally: Tally) -> None:
        """Price a plan with `tally.charge`, and test it with `tally.require`."""

    def read_list(self, problem: Any, name: str, rows: Any) -> Iterable[Decision]:
        """The decisions that one of its `lists` states. `rows` come unchecked from a plan file."""
        return ()

    def suspects(self, problem: Any) -> Iterable[tuple[Any, str]]:
        """For a problem with no plan: looser problems, each with what to say if it has one."""
        return ()

    def advance(self, later: Any, verdict: Check) -> Any:
        """Finish moving a problem on by one period, after the plan that `verdict` is for.

        In `later`, every series has lost its first period, and stock and lots have moved on.
        A rule whose rows tie one period to the next needs this, to hand its state on.
        """
        return later
