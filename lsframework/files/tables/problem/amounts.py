"""Reads the tables of demand, receipts and firm lots, whose lines add up."""

from __future__ import annotations

from lsframework.basics.errors import brief
from lsframework.basics.wording import quantity
from lsframework.files.order_line import OrderLine
from lsframework.files.tables.calendar.horizon import SET_TODAY, iso
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.problem.entries import Entries, Entry
from lsframework.files.tables.problem.layout import is_long
from lsframework.files.tables.problem.records import Record, note_repeats
from lsframework.files.tables.sources.sheet import cell_text
from lsframework.model.schema import Field

_DEDUCTED = ("delivered", "cancelled", "closed", "open_quantity")
"""The columns that may say how much of a line is no longer open."""
_LINES_NAMED = 20
_STARTED = (
    "this lot starts before the first period; if it has started, list it in receipts; "
    f"if not, move it, or {SET_TODAY}"
)


def read_amounts(table: Table, field: Field, source: Entries, today: int | None) -> list[OrderLine]:
    """Add a table to its records, with what is overdue in the first period. Return its lines."""
    name, labels, log, long = field.name, source.labels, source.log, is_long(table)
    horizon, adjusted = len(labels), table.columns.keys() & {*_DEDUCTED, "unit"}
    past = {label for label, period in table.positions.items() if period < 0}
    past.update(label for label, day in table.days.items() if long and today and day < today)
    overdue, beyond, lines = [], [], []
    order_column = table.columns.get("order")
    note_repeats(table, log)
    for row, record, entries in source.of(table, field):
        if not entries:
            continue
        if record.values.get(name):
            cause = f"{name} is given in {record.table.place(record.row)} too; keep one"
            table.error(row, None, cause, log)
        amounts = record.amounts_of(name, horizon)
        order = "" if order_column is None else cell_text(table.rows[row][order_column])
        customer = cell_text(table.cell(row, "customer"))
        for label, position, column, value in (
            _open(table, row, record, entries, source) if adjusted else entries
        ):
            if not value:
                continue
            if position >= horizon:
                beyond.append(_described(table, record, order, label, value))
                continue
            period, due = (
                (position, "") if label not in past else (max(position, 0), _date(table, label))
            )
            if name == "firm" and position < 0:
                table.error(row, column, _STARTED, log)
                continue
            if name == "firm":
                record.cells[name, period + 1] = table.place(row, column)
            elif due:
                overdue.append(_described(table, record, order, label, value))
            amounts[period] += value
            if long:
                lines.append(OrderLine(record.key[0], period + 1, value, order, due, customer))
    if overdue:
        first = f"overdue, and counted in the first period, {brief(labels[0])}"
        advice = "" if today else f"; if the plan begins elsewhere, {SET_TODAY}"
        log.note(table.place(), f"{first}: {_listing(overdue)}{advice}")
    if beyond:
        last = f"left out, as it is after the last period, {brief(labels[-1])}"
        log.note(table.place(), f"{last}: {_listing(beyond)}")
    return lines


def _open(
    table: Table, row: int, record: Record, entries: list[Entry], source: Entries
) -> list[Entry]:
    """The entries in the item's unit, without what is already delivered."""
    values, log = source.values, source.log
    for column in (table.columns[name] for name in _DEDUCTED if name in table.columns):
        if not (done := values.numerals.read(table, row, column)):
            continue
        if not is_long(table):
            table.error(
                row, column, f"a wide table does not say which period this is of {SKIP_IT}", log
            )
        log.note(table.place(None, column), "taken off each line's quantity")
        entries = [(*entry[:3], max(0, units.exact_sum([entry[3], -done]))) for entry in entries]
    if "unit" in table.columns:
        factor = values.in_item_unit(table, row, record.key[0], "unit")
        entries = [(*entry[:3], units.scaled(entry[3], factor)) for entry in entries]
    return entries


def _date(table: Table, label: str) -> str:
    return iso(table.days[label]) if label in table.days else label


def _described(table: Table, record: Record, order: str, label: str, value: float) -> str:
    day = _date(table, label)
    remarks = [label if label == day else f"{day}, written {label}"]
    if order:
        remarks.append(f"order {brief(order)}")
    return f"{quantity(value)} of {brief(record.key[0])} ({', '.join(remarks)})"


def _listing(lines: list[str]) -> str:
    more = f" and {len(lines) - _LINES_NAMED} more" if len(lines) > _LINES_NAMED else ""
    return ", ".join(lines[:_LINES_NAMED]) + more
