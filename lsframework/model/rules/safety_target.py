"""Safety stock as a target."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lsframework.model.effects import Effect
from lsframework.model.rule import Rule
from lsframework.model.schema import Field
from lsframework.model.verdict import NOISE

if TYPE_CHECKING:
    from lsframework.model.books import Books
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.tally import Tally


class SafetyTarget(Rule):
    """Stock may go below safety stock, at a price."""

    name = "safety-target"
    does = (Effect.SAFETY_TARGET,)
    keeps_cap = True
    fields = (
        Field("items", "safety_stock_cost", "series", "The cost of a unit below safety stock."),
    )

    def derive(self, draft: Draft) -> None:
        draft.required[np.isfinite(draft.tables.series("items", "safety_stock_cost"))] = 0

    def formulate(self, model: Builder) -> None:
        data = model.data
        target = data.safety_stock - data.required
        cost = data.tables.series("items", "safety_stock_cost")
        below = model.columns("below_safety_stock", "items", target > 0, cost=cost, size=target)
        rows = model.rows("safety_target", "items", target > 0, at_least=target, defines=True)
        model.add(rows, model.stock)
        model.add(rows, below)

    def adjust_books(self, books: Books) -> None:
        books.floor *= np.isinf(books.series("items", "safety_stock_cost"))

    def check(self, tally: Tally) -> None:
        books = tally.books
        below = np.maximum(books.safety_stock - books.floor - np.maximum(tally.stock, 0), 0)
        below[below < NOISE * tally.flow] = 0
        price = books.series("items", "safety_stock_cost", left_out=0)
        tally.charge("below_safety_stock", "items", price * below)
        tally.show("below_safety_stock", "items", below)
