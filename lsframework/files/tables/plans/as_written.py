"""What a plan's workbook held when it was written, by which later edits are told."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from lsframework.files.tables.plans.decisions import CELL_LENGTH, LabelledDecision, from_rows
from lsframework.files.tables.sources.sheet import cell_text
from lsframework.files.tables.sources.xlsx_source import Workbook

SHEET = "as written"
_FORMAT = "lsframework-as-written/1"

Lots = dict[tuple[str, str], float]
"""Quantities by item and by the label of the start."""
Inputs = Mapping[tuple[str, str], tuple[float, ...]]
"""Series by field and id. One that is 0 throughout is left out."""


def totals(lots: Iterable[Sequence[Any]]) -> Lots:
    """Each row begins with item, start and quantity. Those of one item and start are one lot."""
    found: Lots = defaultdict(float)
    for item, start, quantity, *_ in lots:
        if quantity:
            found[str(item), str(start)] += float(quantity)
    return dict(found)


def texts(stored: Any) -> tuple[str, ...] | None:
    return tuple(map(str, stored)) if isinstance(stored, list) else None


def inputs_to_dict(inputs: Inputs) -> dict[str, dict[str, list[float]]]:
    fields: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for (field, subject), values in inputs.items():
        fields[field][subject] = [int(value) if value.is_integer() else value for value in values]
    return dict(fields)


def inputs_from(stored: Any, periods: Sequence[str]) -> Inputs | None:
    """The inverse of `inputs_to_dict`, or None if that is missing or damaged."""
    try:
        inputs = {
            (field, subject): tuple(map(float, values))
            for field, series in stored.items()
            for subject, values in series.items()
        }
    except (AttributeError, TypeError, ValueError, OverflowError):
        return None
    whole = (len(row) == len(periods) and math.isfinite(sum(row)) for row in inputs.values())
    return inputs if all(whole) else None


@attrs.frozen(kw_only=True)
class AsWritten:
    periods: tuple[str, ...]
    lots: Lots
    released: Lots
    """The new lots that were also on the sheet of lots to release."""
    firm: Lots
    """The firm lots on that sheet."""
    cost: float | None = None
    decisions: Sequence[LabelledDecision] = ()
    seal: str | None = None
    items: tuple[str, ...] | None = None
    inputs: Inputs | None = None

    def cells(self) -> list[str]:
        """The record as JSON in pieces: as text, no spreadsheet rounds or converts it."""
        document: dict[str, Any] = {"format": _FORMAT, "periods": self.periods, "cost": self.cost}
        for name in ("lots", "released", "firm"):
            document[name] = [(*key, quantity) for key, quantity in getattr(self, name).items()]
        document |= {"decisions": self.decisions, "inputs": inputs_to_dict(self.inputs or {})}
        text = json.dumps(
            document | {"seal": self.seal, "items": self.items}, separators=(",", ":")
        )
        # Spaces may be trimmed, _x0041_ is an escape in a workbook, and = begins a formula.
        for character in " _=":
            text = text.replace(character, f"\\u{ord(character):04x}")
        return [text[at : at + CELL_LENGTH] for at in range(0, len(text), CELL_LENGTH)]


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
            decisions=from_rows(document.get("decisions")),
            seal=document.get("seal"),
            items=texts(document.get("items")),
            inputs=inputs_from(document.get("inputs"), document["periods"]),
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
