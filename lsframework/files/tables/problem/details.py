"""Collects the columns that the model does not use but a report shows."""

from __future__ import annotations

from typing import Any

from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Unreadable, cell_text, is_dash


def texts(items: Table, name: str) -> dict[str, str]:
    """Each item's text in a known column, if it has one."""
    cells = _cells(items, items.columns[name]) if name in items.columns else {}
    return {item: cell_text(cell) for item, cell in cells.items() if not is_dash(cell)}


def own_columns(items: Table) -> dict[str, dict[str, Any]]:
    return {items.heading(c): _cells(items, c) for c in sorted(items.others + items.skipped)}


def _cells(items: Table, column: int) -> dict[str, Any]:
    return {
        cell_text(items.cell(number, "item")): row[column]
        for number, row in items.rows.items()
        if row[column] is not None and not isinstance(row[column], Unreadable)
    }
