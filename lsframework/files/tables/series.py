"""Reads the tables that give a field period by period, wide or long."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from lsframework.basics.errors import brief
from lsframework.basics.wording import quantity
from lsframework.files.reading import OrderLine
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import units, workdays
from lsframework.files.tables.horizon import SET_TODAY, iso
from lsframework.files.tables.layout import is_long
from lsframework.files.tables.records import Record, note_repeats
from lsframework.files.tables.schema import AMOUNTS, TIMES
from lsframework.files.tables.sheet import Log, cell_text, some
from lsframework.files.tables.table import SKIP_IT, Table
from lsframework.files.tables.timeline import Timeline
from lsframework.files.tables.values import Values
from lsframework.model.schema import Field

_DEDUCTED = ("delivered", "cancelled", "closed")
"""The columns of an order that may hold a quantity which is no longer open."""
_LINES_NAMED = 20

Entry = tuple[str, int, int, float]
"""A number's label, period, column and value."""


class Series:
    """Gives the records their series. `find` has the record that a row is about."""

    def __init__(
        self,
        timeline: Timeline | None,
        today: int | None,
        find: Callable[[Table, int], Record | None],
        values: Values,
        settings: ReaderSettings,
        log: Log,
    ) -> None:
        self.lines: dict[str, list[OrderLine]] = {name: [] for name in AMOUNTS}
        self._timeline, self._today, self._find = timeline, today, find
        self._values, self._settings, self._log = values, settings, log
        self._labels = timeline.labels if timeline else ()

    def read(self, table: Table, field: Field, has_usual: bool) -> None:
        if table.name in AMOUNTS:
            self._read_amounts(table, field)
        else:
            self._read_levels(table, field, has_usual)

    def _read_amounts(self, table: Table, field: Field) -> None:
        """Lines add up. What is overdue is in the first period."""
        name, horizon, log, long = field.name, len(self._labels), self._log, is_long(table)
        today = self._today if long and self._today else 0
        overdue, beyond, lines = [], [], self.lines[name]
        note_repeats(table, log)
        for row, record, entries in self._entries(table, field):
            if entries and record.values.get(name):
                cause = f"{name} is given in {record.table.place(record.row)} too; keep one"
                table.error(row, None, cause, log)
            if entries and name not in record.amounts and horizon:
                record.amounts[name] = [0] * horizon
            order = cell_text(table.cell(row, "order"))
            for label, period, column, value in self._open(table, row, record, entries):
                if not value:
                    continue
                late = period < 0 or table.days.get(label, today) < today
                if period >= horizon:
                    beyond.append(_line(table, record, order, label, value))
                elif period < 0 and name == "firm":
                    advice = (
                        f"if it has started, list it in receipts; if not, move it, or {SET_TODAY}"
                    )
                    table.error(
                        row, column, f"this lot starts before the first period; {advice}", log
                    )
                else:
                    period = max(period, 0)
                    record.amounts[name][period] += value
                    if late and name != "firm":
                        overdue.append(_line(table, record, order, label, value))
                    if name == "firm":
                        record.cells[name, period + 1] = table.place(row, column)
                    if long:
                        due = (
                            (iso(table.days[label]) if label in table.days else label)
                            if late
                            else ""
                        )
                        lines.append(OrderLine(record.key[0], period + 1, value, order, due))
        if overdue:
            first = f"overdue, and counted in the first period, {brief(self._labels[0])}"
            advice = "" if self._today else f"; if the plan begins elsewhere, {SET_TODAY}"
            log.note(table.place(), f"{first}: {_listing(overdue)}{advice}")
        if beyond:
            last = f"left out, as it is after the last period, {brief(self._labels[-1])}"
            log.note(table.place(), f"{last}: {_listing(beyond)}")

    def _open(self, table: Table, row: int, record: Record, entries: list[Entry]) -> list[Entry]:
        """The entries in the item's unit, without what is already delivered."""
        for name in (*_DEDUCTED, "open_quantity"):
            column = table.columns.get(name)
            if column is None or not (done := self._values.numerals.read(table, row, column)):
                continue
            if not is_long(table):
                cause = f"in a wide table it is unclear which period this is of {SKIP_IT}"
                table.error(row, column, cause, self._log)
            self._log.note(table.place(None, column), "taken off each line's quantity")
            entries = [
                (*entry[:3], max(0, units.exact_sum([entry[3], -done]))) for entry in entries
            ]
        if (column := table.columns.get("unit")) is not None:
            factor = self._values.in_item_unit(
                table, row, record.key[0], table.rows[row][column], column
            )
            entries = [(*entry[:3], units.scaled(entry[3], factor)) for entry in entries]
        return entries

    def _read_levels(self, table: Table, field: Field, has_usual: bool) -> None:
        """Lines for one period must agree, unless they are days."""
        horizon, timeline = len(self._labels), self._timeline
        by_day = bool(
            timeline
            and table.name in TIMES
            and workdays.has_days(table, timeline, has_usual, self._settings, self._log)
        )
        if by_day:
            note_repeats(
                table,
                self._log,
                (n for n in table.rows if table.cell(n, "quantity") not in (0, "0")),
            )
        found: dict[Record, tuple[int, list[Any]]] = {}
        days: dict[tuple[Record, int], dict[int, float]] = {}
        for row, record, entries in self._entries(table, field):
            for label, period, column, value in entries:
                if not 0 <= period < horizon:
                    self._log.note(table.place(), "ignored what is dated outside the periods")
                    continue
                if record not in found:
                    found[record] = row, [None] * horizon
                given = found[record][1]
                if by_day and label in table.days:
                    hours = days.setdefault((record, period), {})
                    hours[table.days[label]] = hours.get(table.days[label], 0) + value
                elif given[period] in (None, value):
                    given[period] = value
                else:
                    cause = f"{field.name} in {brief(label)} is already {given[period]:g}"
                    table.error(row, column, cause, self._log)
        for (record, period), hours in days.items():
            assert timeline
            given = found[record][1]
            usual = record.values.get(field.name) if given[period] is None else given[period]
            given[period] = workdays.total(hours, usual, period, timeline, self._settings.weekdays)
        for record, (row, given) in found.items():
            self._merge(record, table, row, field, given)

    def _merge(
        self, record: Record, table: Table, row: int, field: Field, given: list[Any]
    ) -> None:
        """Set a series. The main table's value stands in for the periods that it lacks."""
        name, usual = field.name, record.values.get(field.name)
        missing = [label for label, value in zip(self._labels, given, strict=True) if value is None]
        if usual is not None:
            self._log.note(table.place(), f"its values replace those in {record.table.place()}")
        elif missing and field.default is None:
            # 0 would shut a resource or bar a lot, or make overtime or lateness free.
            advice = f"add it, or give the usual {name} in the {field.table} table"
            table.error(row, None, f"{name} is missing for {some(missing)}; {advice}", self._log)
        elif missing:
            self._log.note(
                table.place(), f"{name} is {field.default:g} in the periods that have no value"
            )
        filler = (field.default or 0) if usual is None else usual
        record.values[name] = [filler if value is None else value for value in given]

    def _entries(self, table: Table, field: Field) -> Iterator[tuple[int, Record, list[Entry]]]:
        """Each row that has a record, with the numbers in it."""
        columns, long = self._period_columns(table), is_long(table)
        amounts = table.name in AMOUNTS
        for row, cells in table.rows.items():
            if long:
                label = table.text(row, "period", self._log)
                period = label and self._position(table, row, table.columns["period"], label)
                columns = [
                    (label or "", None if label is None else period, table.columns["quantity"])
                ]
                if cells[table.columns["quantity"]] is None:
                    self._log.note(table.place(), "lines with no quantity were ignored")
            record = self._find(table, row)
            usual = record.values.get(field.name) if record and not amounts else None
            entries = []
            for label, period, column in columns:
                if (cell := cells[column]) is None:
                    continue
                if amounts and (type(cell) is float or (type(cell) is str and cell.isdigit())):
                    value = self._values.numerals.number(table, row, column, cell)
                else:
                    value = self._values.cell(table, row, column, field, usual)
                if value is not None and period is not None:
                    entries.append((label, period, column, value))
            if record:
                yield row, record, entries

    def _period_columns(self, table: Table) -> list[tuple[str, Any, int]]:
        columns, first = [], {}
        for column in table.period_columns:
            label = table.heading(column)
            if first.setdefault(label, column) != column and label in table.positions:
                self._log.error(table.place(table.header_row, column), "the period is repeated")
            columns.append((label, self._position(table, table.header_row, column, label), column))
        return columns

    def _position(self, table: Table, row: int, column: int, label: str) -> int | None:
        position = table.positions.get(label)
        if position is None and self._timeline:
            advice = "correct it, or list all of them in a periods table"
            if label in table.days and not self._timeline.bounds:
                advice += "; to place dates in them, set today and period_length"
            if row == table.header_row:
                advice += f" {SKIP_IT}"
            self._log.error(table.place(row, column), f"{self._timeline.outside(label)}; {advice}")
        return position


def _line(table: Table, record: Record, order: str, label: str, value: float) -> str:
    day = iso(table.days[label]) if label in table.days else label
    remarks = [label if label == day else f"{day}, written {label}"]
    if order:
        remarks.append(f"order {brief(order)}")
    return f"{quantity(value)} of {brief(record.key[0])} ({', '.join(remarks)})"


def _listing(lines: list[str]) -> str:
    more = f" and {len(lines) - _LINES_NAMED} more" if len(lines) > _LINES_NAMED else ""
    return ", ".join(lines[:_LINES_NAMED]) + more
