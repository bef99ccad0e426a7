"""Reads the tables of demand, receipts and firm lots, whose lines add up."""

from __future__ import annotations

import attrs

from lsframework.basics.errors import brief
from lsframework.basics.wording import quantity
from lsframework.files.order_line import OrderLine
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.calendar import mentions
from lsframework.files.tables.calendar.grid import PLAUSIBLE_DAYS
from lsframework.files.tables.calendar.horizon import SET_TODAY, iso
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.options import IGNORE
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.problem import forecasts
from lsframework.files.tables.problem.entries import Entries, Entry
from lsframework.files.tables.problem.records import Record, note_repeats
from lsframework.files.tables.problem.shapes import is_long
from lsframework.files.tables.sources.sheet import cell_text
from lsframework.model.schema import Field

_DEDUCTED = ("delivered", "cancelled", "closed", "open_quantity")
"""The columns that may say how much of a line is no longer open."""
_CONVERTING = ("unit", "factor", "divisor")
_LINES_NAMED = 20
_STARTED = (
    "this lot starts before the first period; if it has started, list it in receipts; "
    f"if not, move it, or {SET_TODAY}"
)


@attrs.frozen
class Amounts:
    source: Entries
    today: int | None
    settings: ReaderSettings
    has_orders: bool
    """Whether a forecast stands beside orders, and is not itself the demand."""
    is_listed: bool
    """Whether the user has fixed the horizon."""

    def read(self, table: Table, field: Field) -> list[OrderLine]:
        """Add a table to its records, and return its lines. What is overdue is due at once."""
        note_repeats(table, self.source.log)
        if forecasts.FORECAST in table.columns:
            kept = (name for name in ("item", "period", "until", "unit") if name in table.columns)
            columns: dict[str, int] = {name: table.columns[name] for name in kept}
            columns["quantity"] = table.columns[forecasts.FORECAST]
            self._add(attrs.evolve(table, columns=columns, is_forecast=True), field)
        return self._add(table, field)

    def _add(self, table: Table, field: Field) -> list[OrderLine]:
        source, name, long = self.source, field.name, is_long(table)
        labels, log, today = source.labels, source.log, self.today
        horizon, adjusted = len(labels), table.columns.keys() & {*_DEDUCTED, *_CONVERTING}
        past = {label for label, period in table.positions.items() if period < 0}
        past.update(label for label, day in table.days.items() if long and today and day < today)
        overdue, beyond, lapsed, lines = [], [], [], []
        ends = self._ends(table)
        for row, record, found in source.of(table, field):
            if not found:
                continue
            if record.values.get(name):
                cause = f"{name} is given in {record.table.place(record.row)} too; keep one"
                table.error(row, None, cause, log)
            is_forecast = self.has_orders and (table.is_forecast or row in table.forecast_rows)
            amounts = record.amounts_of(forecasts.FORECAST if is_forecast else name, horizon)
            order, customer = (cell_text(table.cell(row, c)) for c in ("order", "customer"))
            entries = (
                _open(table, row, record, found, source) if adjusted or table.scale != 1 else found
            )
            if row in ends or table.spans:
                entries = self._spread(table, row, entries, ends.get(row))
            for label, position, column, value in entries:
                if not value:
                    continue
                late = position < 0 or (label in past and row not in ends and not is_forecast)
                period, due = max(position, 0), _date(table, label) if late else ""
                if position >= horizon:
                    beyond.append(_described(table, record, order, label, value))
                elif position < 0 and (is_forecast or label in table.spans):
                    lapsed.append(_described(table, record, order, label, value))
                elif position < 0 and name == "firm":
                    table.error(row, column, _STARTED, log)
                else:
                    if name == "firm":
                        record.cells[name, period + 1] = table.place(row, column)
                    elif due:
                        overdue.append(_described(table, record, order, label, value))
                    amounts[period] += value
                    if long and not is_forecast:
                        lines.append(
                            OrderLine(record.key[0], period + 1, value, order, due, customer)
                        )
        if overdue:
            first = f"overdue, and counted in the first period, {brief(labels[0])}"
            advice = "" if today else f"; if the plan begins elsewhere, {SET_TODAY}"
            log.note(table.place(), f"{first}: {_listing(overdue)}{advice}")
        if beyond:
            last = f"left out, as it is after the last period, {brief(labels[-1])}"
            log.note(table.place(), f"{last}: {_listing(beyond)}")
        if lapsed:
            log.note(table.place(), f"left out, as a forecast of the past: {_listing(lapsed)}")
        return lines

    def _ends(self, table: Table) -> dict[int, int]:
        """The last day of each line that is for a span of days."""
        if (column := table.columns.get("until")) is None:
            return {}
        timeline, ends = self.source.timeline, mentions.days_in(table, column, self.settings)
        if ends is None or (ends and timeline and not timeline.bounds):
            cause = "these ends cannot be placed in the periods, so each line is due at its start"
            orders = [("date_order", order) for order in ("dmy", "mdy") if ends is None]
            table.ask(column, cause, [*orders, IGNORE], self.source.log)
            return {}
        # An end such as 9999-12-31 stands for none.
        return {row: day for row, day in ends.items() if day in PLAUSIBLE_DAYS}

    def _spread(self, table: Table, row: int, entries: list[Entry], end: int | None) -> list[Entry]:
        timeline, shares = self.source.timeline, []
        assert timeline
        last = len(timeline.labels) - 1
        for entry in entries:
            label, _, column, value = entry
            span = table.spans.get(label) or (table.days.get(label), end)
            if not span[0] or not span[1] or span[1] < span[0]:
                shares.append(entry)
                continue
            parts = list(forecasts.spread(value, span[0], span[1], timeline))
            if not self.is_listed and not table.spans:
                # The lines' starts made the horizon, so the last period holds all that follows.
                parts = [(min(position, last), share) for position, share in parts]
            if len({position for position, _ in parts}) > 1:
                self.source.log.note(table.place(), "each quantity is spread evenly over its days")
                shares += [(label, position, column, share) for position, share in parts]
            else:
                shares.append((label, parts[0][0], column, value))
        return shares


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
    if (factor := values.conversions.of_line(table, row, record.key[0])) != 1:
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
