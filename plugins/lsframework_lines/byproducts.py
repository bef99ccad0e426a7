"""The rule `byproducts`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from lsframework import Effect, Field, Rule

if TYPE_CHECKING:
    from lsframework import Check, Data, Draft, Problem, Tally
    from lsframework.arrays import Floats1, Floats2, Ints1, Ints2
    from lsframework.lp import Builder

_FIELDS = (
    Field("byproducts", "item", "id", "Whose lots yield it.", refers_to="items", key=True),
    Field("byproducts", "byproduct", "id", "What they yield.", refers_to="items", key=True),
    Field("byproducts", "quantity", "number", "Units for each unit started.", required=True),
)
_SOURCE, _BYPRODUCT, _QUANTITY = _FIELDS
_AMPLE = 10.0
"""To see whether more of a source would give a plan, it may yield this many times the need."""


class ByProducts(Rule):
    """A lot also yields other items, which arrive with it."""

    name = "byproducts"
    file_format = 3
    does = (Effect.STOCK,)
    keeps_cap = "imposed"
    tables: ClassVar = {"byproducts": "by-product"}
    repeats = ("byproducts",)
    fields = _FIELDS

    def __init__(self, headroom: Floats1 | float = 0.0) -> None:
        """`headroom` lets each row make that much for its by-products, in the order of `Data`."""
        self._headroom = headroom

    def faults(self, problem: Problem) -> Iterator[Any]:
        if problem.window is not None:
            yield problem.fault("byproducts", 0, "item", "needs a fixed horizon: remove window")
        makes = {item.id: item.makes or item.id for item in problem.items}
        for row, line in enumerate(problem.rows("byproducts")):
            byproduct = _BYPRODUCT.read(line)
            if makes[byproduct] != byproduct:
                cause = f"is a further way; name the item it makes, {makes[byproduct]!r}"
                yield problem.fault("byproducts", row, "byproduct", cause)
            elif byproduct == makes[_SOURCE.read(line)]:
                yield problem.fault("byproducts", row, "byproduct", "is what the lot itself makes")

    def derive(self, draft: Draft) -> None:
        source, byproduct, quantity, lead = _lines(draft.tables)
        starts = (draft.in_window & ~draft.has_pin) | (draft.firm + draft.pinned > 0)
        arrives = _later(starts[source] * quantity[:, None], lead).cumsum(axis=1) > 0
        np.add.at(draft.stock_relief, byproduct, np.where(arrives, np.inf, 0))
        draft.headroom = np.maximum(draft.headroom, self._headroom)

    def formulate(self, model: Builder) -> None:
        source, _, quantity, lead = _lines(model.data.tables)
        firm = _later(model.data.firm[source] * quantity[:, None], lead)
        model.columns("firm_byproduct", "byproducts", firm > 0, lower=firm, upper=firm)
        add_yields(model, model.balance, -1)

    def adjust_flows(self, tally: Tally) -> None:
        tally.added += yields(tally)

    def check(self, tally: Tally) -> None:
        tally.show("byproduct_started", "byproducts", _by_start(tally))
        tally.show("byproduct", "items", yields(tally))

    def advance(self, later: Problem, verdict: Check) -> Problem:
        items = {item.id: item for item in later.items}
        started = verdict.figures["byproduct_started"].values[:, 0]
        for line, amount in zip(later.rows("byproducts"), started.tolist(), strict=True):
            lead, item = items[_SOURCE.read(line)].lead_time, items[_BYPRODUCT.read(line)]
            if amount and 0 < lead <= later.horizon:
                receipts = np.zeros(later.horizon) + item.receipts
                receipts[lead - 1] += amount
                items[item.id] = attrs.evolve(item, receipts=receipts)
        return attrs.evolve(later, items=items.values())

    def suspects(self, problem: Problem) -> Iterator[tuple[Problem, str]]:
        data = problem.data
        source, byproduct, quantity, _ = _lines(data.tables)
        wanted = most_wanted(data)
        short = np.unique(byproduct[(quantity > 0) & (wanted[byproduct] > 0)]).tolist()
        for items in [[item] for item in short] + [short] * (len(short) > 1):
            lines = np.isin(byproduct, items) & (quantity > 0)
            headroom = np.zeros(data.n_items)
            more = _AMPLE * wanted[byproduct[lines]] / quantity[lines] + data.min_lot.max()
            np.maximum.at(headroom, source[lines], more)
            names, sources = (
                ", ".join(data.item_ids[row] for row in rows)
                for rows in (items, headroom.nonzero()[0])
            )
            yield (
                attrs.evolve(problem, rules=(*problem.rules, ByProducts(headroom))),
                f"There is too little of the by-product {names}, because nothing is made for the "
                f"sake of its by-product. A pin can make more of its source, {sources}.",
            )


def most_wanted(data: Data) -> Floats1:
    """[item]: the most that demand, safety stock and parents can ask of it in all."""
    wanted = (data.demand + data.safety_stock).sum(axis=1)
    most = data.max_total + data.firm.sum(axis=1)
    np.add.at(wanted, data.arc_component, data.arc_quantity * most[data.arc_parent])
    return wanted


def add_yields(model: Builder, rows: Ints2, coefficient: Any, *, earlier_by: int = 0) -> None:
    """As `Builder.add_arrivals`, for what arrives as a by-product of any lot, firm ones too."""
    firm = model.column("firm_byproduct")
    if firm is None:
        return
    source, byproduct, quantity, lead = _lines(model.data.tables)
    weight = np.broadcast_to(coefficient, rows.shape)[byproduct]
    lots = _later(model.quantity[source], lead + earlier_by, -1)
    model.add(rows[byproduct], lots, weight * quantity[:, None])
    model.add(rows[byproduct], _later(firm, 0 * lead + earlier_by, -1), weight)


def _lines(tables: Any) -> tuple[Ints1, Ints1, Floats1, Ints1]:
    """Each line's source, by-product, quantity and lead time."""
    source, made = (tables.references("byproducts", end, "items") for end in ("item", "byproduct"))
    lead = tables.numbers("items", "lead_time").astype(np.int64)[source]
    return source, made, tables.numbers("byproducts", "quantity"), lead


def _later(table: Any, by: Ints1, fill: int = 0) -> Any:
    start = np.arange(table.shape[1]) - by[:, None]
    return np.where(start >= 0, np.take_along_axis(table, np.maximum(start, 0), axis=1), fill)


def yields(tally: Tally) -> Floats2:
    """For the checker: [item, period], what arrives as a by-product."""
    books, arriving = tally.books, np.zeros(tally.made.shape)
    if any(isinstance(rule, ByProducts) for rule in books.rules):
        for line, amounts in zip(books.problem.rows("byproducts"), _by_start(tally), strict=True):
            from_then = arriving[books.row[_BYPRODUCT.read(line)]]
            from_then = from_then[books.lead[books.row[_SOURCE.read(line)]] :]
            from_then += amounts[: len(from_then)]
    return arriving


def _by_start(tally: Tally) -> Floats2:
    books = tally.books
    made = tally.made[books.references("byproducts", "item", "items")]
    return made * books.numbers("byproducts", "quantity")[:, None]
