"""Leaves out the rows that a column marks as something else, such as a return among orders."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells.options import EMPTY, THOUSANDS, ColumnRule
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.clues import is_harmless
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import KINDS, STATUSES, WORDS, plain


def label_of(cell: Any) -> str:
    """A cell as the settings name it."""
    return cell_text(cell) or EMPTY


def apply_rules(table: Table, rules: Iterable[ColumnRule], log: Log) -> None:
    """What the settings say of the values in a column."""
    for rule in rules:
        for column in sorted(c for c in table.answered if plain(table.heading(c)) == rule.heading):
            cells = {row[column] for row in table.rows.values()}
            named = {cell for cell in cells if label_of(cell).casefold() in rule.values}
            if rule.meaning == THOUSANDS:
                table.scale = 1000
            elif rule.meaning == "phantom if":
                table.phantom_cells.update((column, cell) for cell in named)
            elif rule.meaning == "only" and cells and not named:
                cause = "no row has the value that the settings keep, so none would count"
                log.error(table.place(None, column), cause)
            elif rule.values:
                unwanted = named if rule.meaning == "without" else cells - named
                _drop(table, column, unwanted, "the settings say", log)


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
    unknown = (c for c in table.others if table.name == "stock" and not is_harmless(table, c))
    for column in (*places(table), *(c for c in unknown if c not in table.answered)):
        unusable = {c for c in table.values(column) if WORDS["unusable"].are_in(cell_text(c))}
        _drop(table, column, unusable, "stock that cannot be used", log)
    for column in _kind_columns(table):
        table.sorting.add(column)
        kinds = {cell: kind_of(table, cell) for cell in table.values(column)}
        others = {cell for cell in kinds if kinds[cell] == "other"}
        _drop(table, column, others, "another kind of line", log)
        table.output_rows |= {
            row: column
            for row, cells in table.rows.items()
            if kinds.get(cells[column]) == "byproduct"
        }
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
        values = some(sorted(map(label_of, cells)))
        table.drop(rows, f"as {what}: {brief(table.heading(column))} is {values}", log)
