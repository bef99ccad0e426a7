"""Collects the columns that the model does not use but a report shows."""

from __future__ import annotations

from typing import Any

from lsframework.files.tables import schema
from lsframework.files.tables.sheet import Unreadable, cell_text
from lsframework.files.tables.table import Table


def item_details(items: Table) -> dict[str, Any]:
    """The `descriptions`, `units` and `columns` of a `Reading`."""
    ids = {number: cell_text(items.cell(number, "item")) for number in items.rows}
    found: dict[str, Any] = {"columns": {}}
    for column in items.others:
        heading = cell_text(items.header[column])
        cells = {
            ids[number]: row[column]
            for number, row in items.rows.items()
            if row[column] is not None and not isinstance(row[column], Unreadable)
        }
        if (word := schema.plain(heading)) in ("description", "unit"):
            found[word + "s"] = {item: cell_text(cell) for item, cell in cells.items()}
        else:
            found["columns"][heading] = cells
    return found
