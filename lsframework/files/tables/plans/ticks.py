"""The column `pin` of a table of lots, in which a planner ticks the lots to keep."""

from __future__ import annotations

from lsframework.basics.errors import brief
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Log, Unreadable, cell_text, is_dash

HEADING, TICK = "pin", "x"
SPELLINGS = {HEADING: "pins, pinned"}
IN_INPUT = "in input"
"""Marks a lot that the problem itself pins. It is no tick, so the input can still free the lot."""
_TICKED = {
    *(TICK, "1", "true", "yes", "y", "pin", "pinned", "on", "\u00d7", "✓", "✔", "☑", "☒", "✅"),
    *("wahr", "ja", "vrai", "oui", "verdadero", "sí", "vero", "sì", "waar", "sim"),
}
_NOT_TICKED = {
    *("", IN_INPUT, "0", "false", "no", "n", "off", "☐"),
    *("falsch", "nein", "faux", "non", "falso", "onwaar", "nee", "não"),
}


def tick_in(table: Table, row: int, log: Log) -> str:
    """The place of a row's tick, or nothing if it has none."""
    cell = table.cell(row, HEADING)
    # A phone adds a mark that asks for the symbol to be drawn in colour.
    text = cell_text(cell).casefold().removesuffix("\ufe0f")
    if text in _NOT_TICKED or is_dash(cell):
        return ""
    place = table.place(row, table.columns[HEADING])
    if isinstance(cell, Unreadable):
        log.error(place, cell.cause)
    elif text not in _TICKED:
        advice = f"write {TICK} to pin the lot, or leave the cell empty"
        log.error(place, f"{brief(cell_text(cell))} is neither yes nor no; {advice}")
    return place
