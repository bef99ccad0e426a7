"""The next instance while it is being made: the user's pages, and the problem they must give."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.records import Key
from lsframework.files.tables.schema import plain
from lsframework.files.tables.sources.sheet import cell_text
from lsframework.model import rulebook
from lsframework.model.problem import Problem
from lsframework.replan.rolling.handover.pages import Page
from lsframework.replan.rolling.handover.source import Source

Values = dict[tuple[str, str], dict[Key, Any]]
"""By table and field, each row's value. A series is an array, unless it is left out."""
LONGEST_SHEET_NAME = 31


def values_of(problem: Problem) -> Values:
    found: Values = {}
    for name, table in rulebook.schema_of(problem).tables.items():
        rows = {table.key(row): row for row in problem.rows(name)}
        for field in table.fields.values():
            values = found[name, field.name] = {key: field.read(rows[key]) for key in rows}
            for key, value in values.items() if field.kind == "series" else ():
                values[key] = None if value is None else np.zeros(problem.horizon) + value
    return found


def last_row(table: Table) -> int:
    """The row, from 0, after which new ones go, so that they stay above any totals."""
    return max(table.rows, default=table.header_row) - 1


class Draft:
    """Periods count from 0 in the input's calendar, which goes on through the added ones."""

    def __init__(self, source: Source, target: Problem, elapsed: int) -> None:
        self.source, self.target, self.elapsed = source, target, elapsed
        self.horizon = source.reading.problem.horizon
        self.labels = (*source.timeline.labels[:elapsed], *target.labels)
        self.before, self.after = values_of(source.reading.problem), values_of(target)
        self.pages = list(source.pages())
        self.tables = dict(source.tables)
        """Those that are still read, by the name of the sheet or file."""
        self.settings: dict[str, Any] = {}
        """The rows that the settings get."""
        self.notes: dict[str, None] = {}
        self._by_source = {page.source: page for page in self.pages}
        self._added_columns: dict[tuple[str, str], int] = {}

    def page(self, table: Table) -> Page:
        return self._by_source[table.sheet.source]

    def named(self, name: str) -> list[Table]:
        return [table for table in self.tables.values() if table.name == name]

    def column(self, table: Table, name: str) -> int:
        """The column of a main table for a field, which is added if there is none."""
        if name in table.columns:
            return table.columns[name]
        if (table.name, name) not in self._added_columns:
            page = self.page(table)
            column = self._added_columns[table.name, name] = page.columns.add(len(table.header) - 1)
            page.edits[table.header_row - 1, column] = name
        return self._added_columns[table.name, name]

    def add_page(self, name: str, rows: list[list[Any]]) -> None:
        """A new table. A sheet that had its name, but was not read, makes way."""
        for page in self.pages:
            if plain(page.name).removesuffix("s") == plain(name).removesuffix("s"):
                self._rename(page)
        items = self._by_source[self.source.named("items")[0].sheet.source]
        self.pages.append(Page(name, rows, None, items.delimiter, items.decimal))

    def retire(self, table: Table) -> str:
        """Keep a table as it was, under a name that the reader passes over, and return that."""
        del self.tables[table.sheet.source]
        return self._rename(self.page(table))

    def _rename(self, page: Page) -> str:
        taken = {other.name.lower() for other in self.pages}
        names = (f"earlier copy {n} of {page.name}" for n in itertools.count(1))
        page.name = next(
            short for name in names if (short := name[:LONGEST_SHEET_NAME]).lower() not in taken
        )
        return page.name

    def write_settings(self) -> None:
        settings = dict(self.settings)
        if not (found := self.named("settings")):
            if rows := [[key, value] for key, value in settings.items() if value is not None]:
                self.add_page("settings", [["key", "value"], *rows])
            return
        table = found[0]
        page, keys, values = self.page(table), table.columns["key"], table.columns["value"]
        for row in table.rows:
            stated = plain(cell_text(table.cell(row, "key")))
            for key in [key for key in settings if plain(key) == stated]:
                page.edits[row - 1, values] = settings.pop(key)
        for key, value in settings.items():
            if value is not None:
                page.append(last_row(table), [(keys, key), (values, value)])
