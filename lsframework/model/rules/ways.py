"""Another machine, recipe or supplier."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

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

_ONLY_WITH_STOCK = (
    "demand",
    "initial_stock",
    "receipts",
    "holding_cost",
    "safety_stock",
    "backlog_cost",
    "lost_sale_cost",
    "safety_stock_cost",
)


class Ways(Rule):
    """A row of the items may be a further way to make or buy another item."""

    name = "ways"
    does = (Effect.WAYS,)
    keeps_cap = True
    fields = (
        Field("items", "makes", "id", "The item that this is a further way to.", refers_to="items"),
    )

    def faults(self, problem: Statement) -> Iterator[Fault]:
        ways = {item.id: item.makes for item in problem.items if item.makes not in (None, item.id)}
        for row, item in enumerate(problem.items):
            if item.id not in ways:
                continue
            if problem.window is not None:
                yield problem.fault("items", row, "makes", "needs a fixed horizon: remove window")
            if item.makes in ways:
                cause = f"names {brief(item.makes)}, which is itself a further way to make "
                yield problem.fault("items", row, "makes", cause + brief(ways[item.makes]))
            for field in _ONLY_WITH_STOCK:
                if np.any(getattr(item, field)):
                    cause = f"belongs to {brief(item.makes)}: a further way has no stock of its own"
                    yield problem.fault("items", row, field, cause)
        for row, line in enumerate(problem.bom):
            if line.component in ways:
                cause = f"is a further way; name the item it makes, {brief(ways[line.component])}"
                yield problem.fault("bom", row, "component", cause)

    def derive(self, draft: Draft) -> None:
        made = draft.tables.references("items", "makes", "items")
        np.copyto(draft.makes, made, where=made >= 0)

    def formulate(self, model: Builder) -> None:
        data, most = model.data, model.data.max_output
        several = (np.bincount(data.makes, minlength=data.n_items) > 1) & np.isfinite(most)
        rows = model.rows("output", "items", several[:, None], at_most=most[:, None], defines=True)
        model.add(rows[data.makes], model.quantity, data.good[:, None] * ~data.has_pin)

    def adjust_books(self, books: Books) -> None:
        for row, item in enumerate(books.problem.items):
            if item.makes not in (None, item.id):
                books.makes[row] = books.row[item.makes or ""]
                books.checked[row] = False

    def check(self, tally: Tally) -> None:
        books = tally.books
        output = np.zeros(len(books.makes))
        np.add.at(output, books.makes, books.good * (tally.lots * ~books.has_pin).sum(axis=1))
        most = np.array([books.problem._least_caps.output.get(id, 0.0) for id in books.row])
        np.maximum.at(most, books.makes, books.good * books.most)
        has_further = np.isin(
            np.arange(len(most)), books.makes[books.makes != np.arange(len(most))]
        )
        tally.require(
            "needless",
            "items",
            (output - most) * has_further,
            "gets {amount} more from all its ways than can be needed",
            scale=most,
            flow=tally.flow[:, -1],
            warn=True,
        )
