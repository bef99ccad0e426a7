"""Lots that a planner has decided."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from lsframework.basics.errors import Fault
from lsframework.model import structure
from lsframework.model.effects import Effect
from lsframework.model.rule import Rule
from lsframework.model.schema import Field

if TYPE_CHECKING:
    from lsframework.model.books import Books
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.statement import Statement
    from lsframework.model.tally import Tally


class Pins(Rule):
    """A new lot is exactly what the planner says."""

    name = "pins"
    does = (Effect.PINS,)
    keeps_cap = True
    file_format = 3
    tables: ClassVar = {"pins": "pin"}
    fields = (
        Field("pins", "item", "id", "The item, or a further way.", refers_to="items", key=True),
        Field("pins", "period", "period", "The period in which the lot starts.", key=True),
        Field("pins", "quantity", "number", "The lot; 0 bars it.", required=True),
    )

    def faults(self, problem: Statement) -> Iterator[Fault]:
        windows = structure.windows_by_id(problem)
        for row, pin in enumerate(problem.pins if windows else ()):
            if pin.period not in (window := windows[pin.item]):
                span = f"only in periods {window[0]} to {window[-1]}" if window else "in no period"
                cause = f"is outside the item's window: it may start new lots {span}"
                yield problem.fault("pins", row, "period", cause)

    def derive(self, draft: Draft) -> None:
        item = draft.tables.references("pins", "item", "items")
        period = draft.tables.numbers("pins", "period").astype(int) - 1
        draft.has_pin[item, period] = True
        draft.pinned[item, period] = draft.tables.numbers("pins", "quantity")

    def formulate(self, model: Builder) -> None:
        """A pinned lot is a constant of the programme, so there is nothing to add."""

    def adjust_books(self, books: Books) -> None:
        for pin in books.problem.pins:
            cell = books.row[pin.item], int(pin.period) - 1
            books.has_pin[cell], books.pinned[cell] = True, pin.quantity

    def check(self, tally: Tally) -> None:
        pinned = tally.books.pinned
        off = np.abs(tally.lots - pinned) * tally.books.has_pin
        message = "has a lot that is {amount} off its pin in {period}"
        tally.require("pin", "items", off, message, scale=pinned)
