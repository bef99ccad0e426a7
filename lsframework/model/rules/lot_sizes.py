"""Minimum and maximum lots, packs and whole units."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lsframework.basics.errors import Fault
from lsframework.model.effects import Effect
from lsframework.model.rule import Rule
from lsframework.model.schema import Field

if TYPE_CHECKING:
    from lsframework.model.books import Books
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.statement import Statement
    from lsframework.model.tally import Tally
    from lsframework.model.verdict import Table

_NEAR = 1e-6
"""A limit this near to a whole number of packs, or to the other limit, counts as equal to it."""
_OFF_A_PACK = 1e3
"""However large a lot is, its slack is measured against no more than this many packs."""


class LotSizes(Rule):
    """A new lot is 0, or lies between a minimum and a maximum and is a whole number of packs."""

    name = "lot-sizes"
    does = (Effect.LOT_SIZES,)
    keeps_cap = True
    fields = (
        Field("items", "min_lot", "series", "A new lot is 0 or at least this.", default=0),
        Field("items", "max_lot", "series", "The largest new lot; 0 bars the period."),
        Field("items", "multiple", "number", "Lots come in packs of this; 1 gives whole units."),
    )

    def faults(self, problem: Statement) -> Iterator[Fault]:
        for row, item in enumerate(problem.items):
            if item.multiple == 0:
                cause = "must be above 0; leave it out to allow any quantity"
                yield problem.fault("items", row, "multiple", cause)

    def derive(self, draft: Draft) -> None:
        least, most = (draft.tables.series("items", end) for end in ("min_lot", "max_lot"))
        draft.multiple = draft.tables.numbers("items", "multiple", left_out=0)
        packed = draft.multiple > 0
        pack = draft.multiple[packed, None]
        least[packed] = pack * np.maximum(np.ceil(least[packed] / pack - _NEAR), 1)
        most[packed] = pack * np.floor(most[packed] / pack + _NEAR)
        draft.min_lot = least
        draft.max_lot = np.where(most < least * (1 - _NEAR), 0, np.maximum(most, least))

    def formulate(self, model: Builder) -> None:
        # The maximum is in the big-M already.
        data, possible = model.data, (model.quantity >= 0) & ~model.data.has_pin
        rows = model.rows("min_lot", "items", possible & (data.min_lot > 0), at_least=0)
        model.add(rows, model.quantity)
        model.add(rows, model.making, -data.min_lot)
        pack = data.multiple[:, None]
        packed = possible & (pack > 0)
        most = np.rint(data.max_lot / np.where(pack > 0, pack, 1))
        packs = model.columns("packs", "items", packed, upper=most, whole=True)
        rows = model.rows("multiple", "items", packed, at_least=0, at_most=0)
        model.add(rows, model.quantity)
        model.add(rows, packs, -pack)

    def adjust_books(self, books: Books) -> None:
        smallest, largest = _allowed_sizes(books)
        books.smallest_lot = np.where(books.allowed & (largest > 0), smallest, 0).max(axis=1)
        books.round_up = books.smallest_lot.copy()

    def check(self, tally: Tally) -> None:
        lots, (smallest, largest) = tally.lots * ~tally.books.has_pin, _allowed_sizes(tally.books)
        under, over = (smallest - lots) * (lots > 0), lots - largest
        message = "has a lot that is {amount} %s in {period}"
        tally.require("min_lot", "items", under, message % "under its minimum", scale=smallest)
        tally.require("max_lot", "items", over, message % "over its maximum", scale=lots)
        pack = tally.books.numbers("items", "multiple", left_out=0)[:, None]
        rest = np.mod(lots, np.where(pack > 0, pack, 1))
        off = np.minimum(rest, pack - rest) * (pack > 0)
        scale = np.minimum(lots, _OFF_A_PACK * pack)
        tally.require("multiple", "items", off, message % "off a multiple", scale=scale, flow=lots)


def _allowed_sizes(books: Books) -> tuple[Table, Table]:
    """The checker's smallest and largest lots. The largest is 0 in a barred period."""
    pack = books.numbers("items", "multiple", left_out=0)[:, None]
    low, high = books.series("items", "min_lot"), books.series("items", "max_lot")
    step = np.where(pack > 0, pack, 1)
    low = np.where(pack > 0, np.maximum(step * np.ceil(low / step - _NEAR), step), low)
    high = np.where(pack > 0, step * np.floor(high / step + _NEAR), high)
    return low, np.where(high >= low - _NEAR * low, np.maximum(high, low), 0)
