"""What a plan's workbook held when it was written, by which later edits are told."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from lsframework.files.tables.sources.sheet import cell_text
from lsframework.files.tables.sources.xlsx_source import Workbook

SHEET = "as written"
_FORMAT = "lsframework-as-written/1"
_CELL_LENGTH = 30_000
"""A little under the most text that a spreadsheet's cell holds."""

Lots = dict[tuple[str, str], float]
"""Quantities by item and by the label of the start."""


def totals(lots: Iterable[tuple[str, str, float]]) -> Lots:
    """Lots of one item in one period are one lot."""
    found: Lots = defaultdict(float)
    for item, start, quantity in lots:
        if quantity:
            found[str(item), str(start)] += float(quantity)
    return dict(found)


@attrs.frozen(kw_only=True)
class AsWritten:
    periods: tuple[str, ...]
    lots: Lots
    released: Lots
    """The new lots that were also on the sheet of lots to release."""
    firm: Lots
    """The firm lots on that sheet."""
    cost: float | None = None

    def cells(self) -> list[str]:
        """The record as JSON in pieces: as text, no spreadsheet rounds or converts it."""
        document: dict[str, Any] = {"format": _FORMAT, "periods": self.periods, "cost": self.cost}
        for name in ("lots", "released", "firm"):
            document[name] = [(*key, quantity) for key, quantity in getattr(self, name).items()]
        text = json.dumps(document, separators=(",", ":"))
        # Spaces may be trimmed, _x0041_ is an escape in a workbook, and = begins a formula.
        for character in " _=":
            text = text.replace(character, f"\\u{ord(character):04x}")
        return [text[at : at + _CELL_LENGTH] for at in range(0, len(text), _CELL_LENGTH)]


def stored(book: Workbook) -> AsWritten | None:
    """The record on the hidden sheet, unless it is missing or damaged."""
    if SHEET not in book.names:
        return None
    text = "".join(cell_text(row[0]) for row in book.sheet(SHEET).rows if row)
    try:
        document = json.loads(text)
        if document["format"] != _FORMAT:
            return None
        return AsWritten(
            periods=tuple(map(str, document["periods"])),
            lots=totals(document["lots"]),
            released=totals(document["released"]),
            firm=totals(document["firm"]),
            cost=float(document["cost"]),
        )
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError):
        return None


def from_grid(book: Workbook, first: Mapping[str, int]) -> AsWritten | None:
    """The record of a workbook that has none, from its sheet `mrp`, if that still adds up.

    `first` is the period, from 0, whose lot each item releases.
    """
    rows = book.sheet("mrp").rows if "mrp" in book.names else []
    if not rows or rows[0][:3] != ["item", "line", "opening"] or len(rows[0]) == 3:
        return None
    periods = tuple(map(cell_text, rows[0][3:]))
    grids: dict[str, dict[str, Any]] = defaultdict(dict)
    try:
        for item, line, *values in rows[1:]:
            grids[cell_text(item)][line] = np.array(
                [np.nan if v == "" else v for v in values], float
            )
        if not all(map(_adds_up, grids.values())):
            return None
    except (ValueError, TypeError, KeyError):
        return None
    starting = [
        (item, period, float(quantity))
        for item, grid in grids.items()
        for period, quantity in enumerate(grid["lots starting"][1:])
        if quantity > 0
    ]
    return AsWritten(
        periods=periods,
        lots=totals((item, periods[t], quantity) for item, t, quantity in starting),
        released=totals((item, periods[t], q) for item, t, q in starting if t == first.get(item)),
        firm=totals(
            (item, periods[0], grid["firm lots"][1])
            for item, grid in grids.items()
            if "firm lots" in grid
        ),
    )


def _adds_up(grid: Mapping[str, Any]) -> bool:
    """Whether an item's lots still explain its stock. Each line begins with its opening value."""
    started = (grid["lots starting"] + grid.get("firm lots", 0))[1:]
    arriving, stock = grid["lots arriving"][1:], grid["stock"]
    arrived = arriving[arriving > 0]
    new_arrive = len(arrived) >= np.count_nonzero(grid["lots starting"][1:])
    flow = grid["receipts"][1:] + arriving - grid["requirements"][1:]
    error = np.nan_to_num(np.diff(stock) - flow)
    return bool(
        new_arrive
        and np.allclose(started[started > 0][: len(arrived)], arrived, rtol=1e-9, atol=0)
        # Stock was written without its rounding error.
        and np.abs(error).max() <= 1e-5 + 1e-9 * np.nanmax(np.abs([*stock, *flow]))
    )
