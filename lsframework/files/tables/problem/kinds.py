"""Leaves out the rows that a column marks as something else, such as a return among orders."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells.options import EMPTY, ColumnRule
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.clues import is_harmless
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import KINDS, STATUSES, WORDS, plain


def label_of(cell: Any) -> str:
    """A cell as the settings name it."""
    return cell_text(cell) or EMPTY


def keep_chosen(table: Table, rules: Iterable[ColumnRule], log: Log) -> None:
    """Apply the settings `only` and `without`."""
    for rule in (rule for rule in rules if rule.values):
        for column in sorted(c for c in table.answered if plain(table.heading(c)) == rule.heading):
            named = {
                row
                for row, cells in table.rows.items()
                if label_of(cells[column]).casefold() in rule.values
            }
            unwanted = named if rule.meaning == "without" else table.rows.keys() - named
            if rule.meaning == "only" and table.rows and not named:
                cause = "no row has the value that the settings keep, so none would count"
                log.error(table.place(None, column), cause)
            table.drop(
                sorted(unwanted), f"as the settings say of {brief(table.heading(column))}", log
            )


def kind_of(table: Table, cell: Any) -> str | None:
    """`counted`, `other`, `forecast` or `byproduct`, if the vocabulary has the cell."""
    word = plain(cell_text(cell))
    kinds = KINDS.get(table.name, {})
    if kind := next((kind for kind in kinds if word in kinds[kind]), None):
        return kind
    return "other" if kinds and word in STATUSES[table.name]["closed"] else None


def places(table: Table) -> list[int]:
    """The columns that say where a line of stock is."""
    unread = (c for c in table.others if WORDS["place"].are_in(table.heading(c)))
    found = [*table.all_of("warehouse"), *unread] if table.name == "stock" else []
    return [c for c in dict.fromkeys(found) if c not in (*table.answered, *table.period_columns)]


def sort_rows(table: Table, log: Log) -> None:
    """Drop the kinds that do not count, and mark a forecast among orders."""
    for column in places(table):
        unusable = {c for c in table.values(column) if WORDS["unusable"].are_in(cell_text(c))}
        _drop(table, column, unusable, "stock that cannot be used", log)
    for column in _kind_columns(table):
        table.sorting.add(column)
        kinds = {cell: kind_of(table, cell) for cell in table.values(column)}
        for kind, what in (("other", "another kind of line"), ("byproduct", "output of the lot")):
            _drop(table, column, {cell for cell in kinds if kinds[cell] == kind}, what, log)
        table.forecast_rows.update(
            row for row, cells in table.rows.items() if kinds.get(cells[column]) == "forecast"
        )
    for column in table.all_of("status") if table.name == "demand" else ():
        forecasts = {cell for cell in table.values(column) if kind_of(table, cell) == "forecast"}
        table.forecast_rows.update(n for n, row in table.rows.items() if row[column] in forecasts)


def _kind_columns(table: Table) -> list[int]:
    """Those whose heading says so, and any other in which the vocabulary has every value."""
    columns = table.all_of("kind")
    for column in table.others if table.name in KINDS else ():
        if column in (*table.matches, *table.period_columns) or is_harmless(table, column):
            continue
        cells = table.values(column)
        if cells and all(isinstance(cell, str) and kind_of(table, cell) for cell in cells):
            columns.append(column)
    return [column for column in columns if column not in table.answered]


def _drop(table: Table, column: int, cells: set[Any], what: str, log: Log) -> None:
    if cells:
        rows = [number for number, row in table.rows.items() if row[column] in cells]
        values = some(sorted(map(cell_text, cells)))
        table.drop(rows, f"as {what}: {brief(table.heading(column))} is {values}", log)
