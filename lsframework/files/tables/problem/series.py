"""Reads a table of a series that has one value for each period, such as a capacity or a cost."""

from __future__ import annotations

from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.calendar import workdays
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.entries import Entries
from lsframework.files.tables.problem.records import Record, note_repeats
from lsframework.files.tables.schema import TIMES
from lsframework.files.tables.sources.sheet import some
from lsframework.model.schema import Field


def read_series(
    table: Table, field: Field, source: Entries, has_usual: bool, settings: ReaderSettings
) -> None:
    """Give the records their series. Lines for one period must agree, unless they are days."""
    horizon, timeline, log = len(source.labels), source.timeline, source.log
    by_day = (
        timeline
        and table.name in TIMES
        and workdays.has_days(table, timeline, has_usual, settings, log)
    )
    if by_day:
        note_repeats(
            table, log, (n for n in table.rows if table.cell(n, "quantity") not in (0, "0"))
        )
    found: dict[Record, tuple[int, list[Any]]] = {}
    days: dict[tuple[Record, int], dict[int, float]] = {}
    for row, record, entries in source.of(table, field):
        for label, period, column, value in entries:
            if not 0 <= period < horizon:
                log.note(table.place(), "ignored what is dated outside the periods")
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
                cause = (
                    f"{field.name} in {brief(source.labels[period])} is already {given[period]:g}"
                )
                table.error(row, column, cause, log)
    for (record, period), hours in days.items():
        assert timeline
        given = found[record][1]
        usual = record.values.get(field.name) if given[period] is None else given[period]
        given[period] = workdays.total(hours, usual, period, timeline, settings.weekdays)
    for record, (row, given) in found.items():
        _merge(record, table, row, field, given, source)


def _merge(
    record: Record, table: Table, row: int, field: Field, given: list[Any], source: Entries
) -> None:
    """Set a series. The main table's value stands in for the periods that it lacks."""
    name, usual, log = field.name, record.values.get(field.name), source.log
    missing = [label for label, value in zip(source.labels, given, strict=True) if value is None]
    if usual is not None:
        log.note(table.place(), f"where it has no value, that in {record.table.place()} holds")
    elif missing and field.default is None and name != "overtime_limit":
        # 0 would shut a resource or bar a lot, or make overtime or lateness free. A table of
        # overtime lists the periods that have some.
        advice = f"add it, or give the usual {name} in the {field.table} table"
        table.error(row, None, f"{name} is missing for {some(missing)}; {advice}", log)
    elif missing:
        assumed = f"{name} is {field.default or 0:g}"
        log.note(table.place(), f"{assumed} in the periods that have no value")
    filler = (field.default or 0) if usual is None else usual
    record.values[name] = [filler if value is None else value for value in given]
