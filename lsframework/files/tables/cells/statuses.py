"""Drops the rows that a status or a flag marks as over."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.settings import how_to_map
from lsframework.files.tables.cells.headings import MAPPED
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.schema import AMOUNTS, plain
from lsframework.files.tables.sources.sheet import Log, cell_text, is_dash
from lsframework.files.tables.vocabulary import STATUSES, VALUES, words

_YES, _NO, _OPEN = (VALUES[name] for name in ("yes", "no", "open"))
_OVER = STATUSES["demand"]["closed"]
_PARTLY = tuple(VALUES["partly"])


def flag(cell: Any) -> bool | None:
    """Yes or no, if the cell says one."""
    text = cell_text(cell)
    if text in ("✓", "✔", "☑"):
        return True
    word = plain(text) if text.isalnum() else None
    return True if word in _YES else False if word in _NO or is_dash(cell) else None


def says_closed(cell: Any) -> bool:
    """Whether a cell in any column would be a status, and one that drops its row."""
    return isinstance(cell, str) and _says_closed(cell)


@functools.lru_cache(maxsize=1024)
def _says_closed(text: str) -> bool:
    return plain(text) in _OVER


def drop_closed(table: Table, mapped: Mapping[str, str], log: Log) -> None:
    """Remove what is closed. Flags for what is delivered become no quantity."""
    closed: set[int] = set()
    for name in ("closed", "cancelled", "delivered"):
        if name in table.columns and not _holds_quantities(table, name, log):
            closed |= rows_flagged(table, name, True, log)
            table.sorting.add(table.columns.pop(name))
            table.says_what_is_open &= name != "delivered"
    for name in ("status", "delivery_status"):
        for column in (table.columns[name], *table.rivals[name]) if name in table.columns else ():
            closed |= _by_status(table, column, mapped, log)
    if "active" in table.columns:
        closed |= _inactive(table, log)
    table.drop(sorted(closed), "as closed" if table.name in AMOUNTS else "as not in use", log)


def rows_flagged(table: Table, name: str, wanted: bool, log: Log) -> set[int]:
    column = table.columns[name]
    answers = {cell: flag(cell) for cell in table.values(column)}
    if name == "active":
        answers |= {c: True for c in answers if plain(c) in _OPEN}
    answers |= {c: name in ("closed", "cancelled", "delivered") for c in answers if says_closed(c)}
    for cell in (cell for cell, answer in answers.items() if answer is None):
        row = next(row for row, cells in table.rows.items() if cells[column] in {cell})
        table.error(row, column, f"must be yes or no, not {brief(cell_text(cell))} {SKIP_IT}", log)
    return {row for row, cells in table.rows.items() if answers.get(cells[column]) is wanted}


def _holds_quantities(table: Table, name: str, log: Log) -> bool:
    """Whether a column of orders says how much is over, and not just whether all is."""
    column = table.columns[name]
    cells, heading = table.values(column), table.heading(column)
    numbers = {value for cell in cells for value in readings(cell).values()}
    if table.name not in AMOUNTS or not numbers:
        return False
    if numbers - {0, 1} or {"qty", "quantity", "menge"} & {*words(heading)}:
        return True
    if name == "delivered" and 1 in numbers and table.matches[column].rank != MAPPED:
        advice = how_to_map("column", heading, "delivered or closed")
        log.error(
            table.place(None, column), f"is 1 a quantity, or does it mean yes? To say, {advice}"
        )
    return name == "delivered"


def _inactive(table: Table, log: Log) -> set[int]:
    """Where only some rows are ticked, a blank means no if its subject has a ticked version."""
    column, rows = table.columns["active"], table.rows
    inactive, active = (rows_flagged(table, "active", wanted, log) for wanted in (False, True))
    owner = table.keys[0]
    ticked = {table.cell(row, owner): table.cell(row, "version") for row in active}
    for row in (row for row in rows if rows[row][column] is None and active):
        subject, version = table.cell(row, owner), table.cell(row, "version")
        if subject in ticked and ticked[subject] != version:
            inactive.add(row)
        elif not inactive & rows.keys() and "version" not in table.columns:
            table.error(
                row, column, f"is empty, but others are ticked; say yes or no {SKIP_IT}", log
            )
            break
    return inactive


def _by_status(table: Table, column: int, mapped: Mapping[str, str], log: Log) -> set[int]:
    states = {word: state for state, listed in STATUSES[table.name].items() for word in listed}
    states |= {"": "open", **mapped}
    texts = {row: cell_text(cells[column]) for row, cells in table.rows.items()}
    first = {text: row for row, text in reversed(texts.items())}
    for text, row in reversed(first.items()):
        if (word := plain(text)) in states:
            continue
        advice = how_to_map("status", text, "open or closed")
        if not (word.startswith(_PARTLY) and table.name in AMOUNTS):
            cause = f"the status {brief(text)} is not known; {advice} {SKIP_IT}"
            table.error(row, column, cause, log)
        elif not table.says_what_is_open:
            cause = f"the status is {brief(text)}, but no column says how much is delivered"
            table.error(row, column, f"{cause}; add one named delivered, or {advice}", log)
    closed = {text for text in first if states.get(plain(text)) == "closed"}
    for above, row in itertools.pairwise(texts) if "order" in table.columns else ():
        # Some exports give an order's number and status on its first line only.
        if texts[above] in closed and not texts[row] and table.cell(row, "order") is None:
            cause = "has no order and no status, and may belong to the closed order above it"
            table.error(row, column, f"{cause}; give it a status", log)
    return {row for row, text in texts.items() if text in closed}
