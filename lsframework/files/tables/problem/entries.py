"""Walks the numbers of a table that gives a field period by period, wide or long."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import attrs

from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.problem.records import Record
from lsframework.files.tables.problem.shapes import is_long
from lsframework.files.tables.problem.values import Values
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.schema import Field

Entry = tuple[str, int, int, float]
"""A number's label, period, column and value."""
_EXACT_DIGITS = 15


@attrs.frozen
class Entries:
    timeline: Timeline | None
    find: Callable[[Table, int], Record | None]
    """Has the record that a row is about."""
    values: Values
    log: Log

    @property
    def labels(self) -> tuple[str, ...]:
        return self.timeline.labels if self.timeline else ()

    def of(self, table: Table, field: Field) -> Iterator[tuple[int, Record, list[Entry]]]:
        """Each row that has a record, with the numbers in it."""
        columns, long = self._period_columns(table), is_long(table)
        amounts, number = table.name in AMOUNTS, self.values.numerals.number
        for row, cells in table.rows.items():
            if long:
                columns = [self._line(table, row)]
            record = self.find(table, row)
            entries = []
            for label, period, column in columns:
                if (cell := cells[column]) is None:
                    continue
                # Nearly all of a large instance takes one of the first two ways.
                if (
                    amounts
                    and type(cell) is str
                    and cell.isdecimal()
                    and len(cell) <= _EXACT_DIGITS
                ):
                    value: Any = int(cell)
                elif amounts and type(cell) is float:
                    value = number(table, row, column, cell)
                else:
                    usual = record.values.get(field.name) if record and not amounts else None
                    value = self.values.cell(table, row, column, field, usual)
                if value is not None and period is not None:
                    entries.append((label, period, column, value))
            if record:
                yield row, record, entries

    def _line(self, table: Table, row: int) -> tuple[str, int | None, int]:
        label, column = table.text(row, "period", self.log), table.columns["quantity"]
        if table.rows[row][column] is None:
            self.log.note(table.place(), "lines with no quantity were ignored")
        if label is None:
            return "", None, column
        return label, self._position(table, row, table.columns["period"], label), column

    def _period_columns(self, table: Table) -> list[tuple[str, Any, int]]:
        columns = []
        first: dict[str, int] = {}
        for column in table.period_columns:
            label = table.heading(column)
            if first.setdefault(label, column) != column and label in table.positions:
                self.log.error(table.place(table.header_row, column), "the period is repeated")
            columns.append((label, self._position(table, table.header_row, column, label), column))
        return columns

    def _position(self, table: Table, row: int, column: int, label: str) -> int | None:
        position = table.positions.get(label)
        if position is None and self.timeline:
            advice = "correct it, or list all of them in a periods table"
            if label in table.days and not self.timeline.bounds:
                advice += "; to place dates in them, set today and period_length"
            if row == table.header_row:
                advice += f" {SKIP_IT}"
            self.log.error(table.place(row, column), f"{self.timeline.outside(label)}; {advice}")
        return position
