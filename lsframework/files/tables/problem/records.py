"""The rows of the main tables, while they are being read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Log, cell_text, some

Key = tuple[str, ...]
_DISPLAY_NAME = re.compile(r"\[([^\]]+)\] ")


@attrs.define(eq=False)
class Record:
    """A row of a main table, and where its values came from."""

    key: Key
    table: Table
    row: int
    values: dict[str, Any] = attrs.field(factory=dict)
    cells: dict[tuple[str, int], str] = attrs.field(factory=dict)
    """The places of the firm lots, by field and period from 1."""
    amounts: dict[str, list[float]] = attrs.field(factory=dict)
    """What tables other than its own add to its demand, receipts and firm lots."""
    batches: list[tuple[int, float]] = attrs.field(factory=list)
    """The parts of its stock that expire, each after its last good period, from 0."""

    def amounts_of(self, field: str, horizon: int) -> list[float]:
        if field not in self.amounts:
            self.amounts[field] = [0] * horizon
        return self.amounts[field]


def key_of(table: Table, row: int, log: Log) -> Key | None:
    if len(table.keys) == 1 and type(cell := table.cell(row, table.keys[0])) is str:
        return (cell,)
    texts = [table.text(row, name, log) for name in table.keys]
    return None if None in texts else tuple(map(str, texts))


def shorten_names(tables: Mapping[str, Table]) -> None:
    """Odoo names an item `[A-1] Axle` everywhere but in its own list, which has `A-1`."""
    items = tables.get("items")
    ids = set(map(cell_text, items.values(items.columns["item"]))) if items else set()
    for table in tables.values():
        for column in (
            table.columns[key] for key in ("item", "parent", "component") if key in table.columns
        ):
            names = (
                (cell, _DISPLAY_NAME.match(cell_text(cell))) for cell in table.values(column) - ids
            )
            short = {cell: match[1] for cell, match in names if match and match[1] in ids}
            for cells in table.rows.values() if short else ():
                cells[column] = short.get(cells[column], cells[column])


def repeats(table: Table, rows: Iterable[int] | None = None) -> list[int]:
    """The rows that have the same cells as an earlier one."""
    first: dict[tuple[Any, ...], int] = {}
    numbers = table.rows if rows is None else rows
    return [row for row in numbers if first.setdefault(tuple(table.rows[row]), row) != row]


def note_repeats(table: Table, log: Log, rows: Iterable[int] | None = None) -> None:
    """For a table whose rows add up, so that a row which was pasted twice counts twice."""
    if again := repeats(table, rows):
        known = [name for name in (*table.keys, "order") if name in table.columns]
        names = Counter(cell_text(table.cell(row, name)) for row in again for name in known)
        listed = some(filter(None, names), 20)
        what = (
            f"row {again[0]} repeats an earlier one"
            if len(again) == 1
            else f"rows {some(again)} repeat earlier ones"
        )
        log.note(table.place(), f"{what} ({listed}), as if pasted twice; duplicates are added up")
