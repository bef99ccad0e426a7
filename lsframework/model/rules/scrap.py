"""Yield, and scrap of components."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lsframework.basics.errors import Fault, brief
from lsframework.model.effects import Effect
from lsframework.model.rule import Rule
from lsframework.model.schema import Field

if TYPE_CHECKING:
    from lsframework.model.books import Books
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.statement import Statement
    from lsframework.model.tally import Tally


class Scrap(Rule):
    """A share of each lot is lost, and a parent may take more of a component than it holds."""

    name = "scrap"
    does = (Effect.YIELDS,)
    keeps_cap = True
    fields = (
        Field("items", "scrap", "share", "The share of each lot that is lost.", default=0),
        Field("bom", "scrap", "share", "The share of the component taken on top.", default=0),
    )

    def faults(self, problem: Statement) -> Iterator[Fault]:
        for row, item in enumerate(problem.items):
            if item.scrap >= 1:
                cause = f"must be below 1, as in 0.05 for 5%, not {brief(item.scrap)}"
                yield problem.fault("items", row, "scrap", cause)

    def derive(self, draft: Draft) -> None:
        draft.good *= 1 - draft.tables.numbers("items", "scrap")
        draft.line_quantity *= 1 + draft.tables.numbers("bom", "scrap")

    def formulate(self, model: Builder) -> None:
        """The stock balance goes by `data.good` and the arcs, so there is nothing to add."""

    def adjust_books(self, books: Books) -> None:
        books.good -= books.good * books.numbers("items", "scrap")
        books.per_parent += books.per_parent * books.numbers("bom", "scrap")

    def check(self, tally: Tally) -> None:
        tally.show("good", "items", tally.made * tally.books.good[:, None])
