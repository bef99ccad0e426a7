"""Reads the tables that give a field period by period, wide or long."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from lsframework.basics.errors import brief
from lsframework.basics.limits import require_size
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import mentions, schema, timeline
from lsframework.files.tables.labels import Label, parse_label
from lsframework.files.tables.numerals import Numerals
from lsframework.files.tables.sheet import Log, Unreadable, cell_text
from lsframework.files.tables.table import Table
from lsframework.files.tables.timeline import Timeline
from lsframework.files.tables.totals import mentions_total

LONG_COLUMNS = ("period", "quantity")


def is_long(table: Table) -> bool:
    return "period" in table.columns


def find_period_columns(table: Table, listed: Table | None, log: Log) -> bool:
    """Tell a wide table's periods from its other columns. False if it is neither wide nor long."""
    if all(name in table.columns for name in LONG_COLUMNS):
        _report_year_column(table, log)
        return True
    names = {cell_text(listed.cell(row, "period")) for row in listed.rows} if listed else set()
    headings = {c: table.header[c] for c in table.others if type(table.header[c]) is not Unreadable}
    known = [
        column
        for column, heading in headings.items()
        if cell_text(heading) in names or parse_label(heading).kind != "name"
    ]
    doubtful = [c for c in headings if c not in known and _may_be_period(table, c, known)]
    half_long = [name for name in LONG_COLUMNS if name in table.columns]
    if not known and (half_long or not doubtful):
        lacking = " and ".join(repr(name) for name in LONG_COLUMNS if name not in half_long)
        headings_found = ", ".join(brief(cell_text(h)) for h in table.header[:8] if h is not None)
        cause = f"needs a column for each period, or a column {lacking}, but has {headings_found}"
        log.error(table.place(table.header_row), cause)
        return False
    table.others += [table.columns.pop(name) for name in half_long]
    table.period_columns = sorted(known + doubtful)
    return True


def _may_be_period(table: Table, column: int, known: list[int]) -> bool:
    """Whether a column may be a period after all, such as a mistyped date or a foreign month."""
    heading = cell_text(table.header[column])
    if mentions_total(heading):
        return False
    if known and not any(map(str.isdigit, heading)):
        months = parse_label(table.header[known[0]]).kind == "month of no year"
        return (months or known[0] < column < known[-1]) and table.holds_numbers(column)
    return table.holds_numbers(column) or all(row[column] is None for row in table.rows.values())


def _report_year_column(table: Table, log: Log) -> None:
    """To ignore the years beside week numbers would lay one year over another."""
    for column in table.others:
        if schema.plain(table.header[column]) != "year":
            continue
        years = {cell_text(row[column]) for row in table.rows.values()} - {""}
        periods = {table.cell(row, "period") for row in table.rows} - {None}
        kinds = {parse_label(period).kind for period in periods}
        if len(years) > 1 and not kinds & {"date", "week", "month"}:
            cause = "the year must be a part of the period, as in 2027-W01 or 2027-01"
            log.error(table.place(table.header_row, column), cause)


class Periods:
    """The instance's periods, and the one that each cell of each table names."""

    def __init__(self, log: Log) -> None:
        self.timeline: Timeline | None = None
        """None if an error leaves them unknown."""
        self._positions: dict[tuple[Table, str], int | None] = {}
        self._log = log

    def find(
        self,
        tables: Sequence[Table],
        listed: Table | None,
        count: int | None,
        settings: ReaderSettings,
        verbatim: bool,
    ) -> None:
        cells = (cell for table in (*filter(None, [listed]), *tables) for cell in _cells(table))
        found = mentions.collect(cells, settings.period_length)
        if verbatim:
            for mention in found:
                mention.label = Label(mention.label.text)
        if not mentions.settle_dates(found, settings, self._log):
            return
        used = [mention for mention in found if mention.table is not listed]
        if listed:
            labels = [mention.label for mention in found if mention.table is listed]
            self.timeline = self._listed(listed, labels)
        elif count:
            require_size(count)
            numbers = [parse_label(number) for number in range(1, count + 1)]
            self.timeline = Timeline.listed(numbers, iso_dates=False)
        else:
            self.timeline = timeline.infer(used, settings.period_length, self._log)
        if self.timeline:
            self._positions = {
                (m.table, m.label.text): self.timeline.position(m.label) for m in used
            }

    def _listed(self, table: Table, labels: list[Label]) -> Timeline | None:
        require_size(len(table.rows))
        meaning = {
            label.text: label.index if label.kind == "date" else label.text for label in labels
        }
        seen = set()
        for row in table.rows:
            if (text := table.text(row, "period", self._log)) is None:
                continue
            if meaning[text] in seen:
                place = table.place(row, table.columns["period"])
                self._log.error(place, f"the period {brief(text)} is repeated")
            seen.add(meaning[text])
        if not labels:
            self._log.error(table.place(), "lists no periods")
        return Timeline.listed(labels, iso_dates=True) if labels else None

    def position(self, table: Table, row: int, column: int, text: str) -> int | None:
        position = self._positions.get((table, text))
        if position is None and self.timeline:
            advice = "correct it, or list all of them in a periods table"
            if row == table.header_row:
                advice += " (to skip the column, name it in ignore_columns)"
            self._log.error(table.place(row, column), f"{self.timeline.outside(text)}; {advice}")
        return position


def _cells(table: Table) -> Iterator[tuple[Table, int, int, Any]]:
    if is_long(table):
        column = table.columns["period"]
        return ((table, number, column, row[column]) for number, row in table.rows.items())
    return ((table, table.header_row, c, table.header[c]) for c in table.period_columns)


def entries(
    table: Table, periods: Periods, numerals: Numerals, log: Log
) -> Iterator[tuple[int, list[tuple[int, int, float]]]]:
    """Each row's number, with the period, column and value of each number in it."""
    columns: list[tuple[int | None, int]] = []
    taken: dict[int | None, int] = {}
    for column in table.period_columns:
        text = cell_text(table.header[column])
        position = periods.position(table, table.header_row, column, text)
        twin = taken.setdefault(position, column)
        if position is not None and twin != column and cell_text(table.header[twin]) == text:
            log.error(table.place(table.header_row, column), "the period is repeated")
        columns.append((position, column))
    keys = schema.KEYS[schema.OWNER[table.name]]
    for row in table.rows:
        subject = ", ".join(f"{key} {brief(cell_text(table.cell(row, key)))}" for key in keys)
        if is_long(table):
            label, column = table.text(row, "period", log), table.columns["period"]
            position = None if label is None else periods.position(table, row, column, label)
            columns = [(position, table.columns["quantity"])]
            if table.cell(row, "quantity") is None:
                log.note(table.place(), "lines with no quantity were ignored")
        values = [(p, c, numerals.read(table, row, c, subject)) for p, c in columns]
        yield row, [(p, c, value) for p, c, value in values if p is not None and value is not None]
