"""Reads a plan from a table of lots, as a planner may have edited and saved it."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import csv_source, dates, mentions, schema
from lsframework.files.tables.labels import Label, parse_label
from lsframework.files.tables.numerals import Numerals
from lsframework.files.tables.sheet import Log, Sheet, cell_text, some, tidy
from lsframework.files.tables.table import Table, find_table, report_other_columns
from lsframework.files.tables.timeline import Timeline
from lsframework.files.tables.totals import drop_totals
from lsframework.files.tables.xlsx_source import Workbook
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem

_REQUIRED, _OPTIONAL = ("item", "quantity"), ("start", "period", "arrival")
_SUGGESTIONS = 10


def workbook_sheet(content: bytes) -> Sheet:
    """The sheet named `lots`, or the only sheet."""
    book = Workbook(content)
    names = [name for name in book.names if schema.plain(name) == "lots"] or book.names
    if len(names) != 1:
        raise InputError(f"a plan needs one sheet named 'lots', but there are {some(book.names)}")
    return book.sheet(names[0])


def csv_sheet(content: bytes, encoding: str | None, log: Log) -> Sheet:
    sheets = csv_source.read_sheets({"": content}, encoding, log)
    log.raise_errors()
    return sheets[""]


def read_plan(sheet: Sheet, problem: Problem, settings: ReaderSettings, log: Log) -> Plan:
    table = find_table("lots", sheet, _REQUIRED, _OPTIONAL, log, ignore=settings.ignore_columns)
    if table and not table.columns.keys() & {"start", "period"}:
        log.error(table.place(table.header_row), "the header needs a column 'start' or 'period'")
    if log.errors or not table:
        log.raise_errors()
    assert table
    when = "start" if "start" in table.columns else "period"
    if when == "start" and "period" in table.columns:
        table.others.append(table.columns.pop("period"))
    report_other_columns(table, (*_REQUIRED, when), log)
    items = {item.id: item for item in problem.items}
    ids = _spellings(list(items))
    _restore_exact(table, {"item": items, when: problem.labels, "arrival": problem.labels})
    drop_totals(table, ("item", when), {*ids, *problem.labels}, log)
    starts = _periods(table, when, problem, settings, log)
    arrivals = _periods(table, "arrival", problem, settings, Log(lambda notice: None))
    numerals = Numerals([table], settings.decimal, log)
    lots, moved = [], []
    for row in table.rows:
        name = table.text(row, "item", log)
        if name is not None and name not in ids:
            hint = suggestion(name, items) if log.errors < _SUGGESTIONS else ""
            log.error(
                table.place(row, table.columns["item"]), f"{brief(name)} is not in items{hint}"
            )
        table.text(row, "quantity", log)
        quantity = numerals.read(table, row, table.columns["quantity"])
        if name in ids and row in starts:
            lots.append(Lot(ids[name], starts[row], float(quantity or 0)))
            if arrivals.get(row, 0) not in (0, starts[row] + items[ids[name]].lead_time):
                moved.append(row)
    log.raise_errors()
    if moved:
        cause = f"only {when} counts, and arrival no longer follows from it"
        log.note(table.place(), f"{cause} in row {some(moved)}")
    return Plan(lots)


def _spellings(names: list[str]) -> dict[str, str]:
    return {tidy(name): name for name in names} | {name: name for name in names}


def _restore_exact(table: Table, names: dict[str, Any]) -> None:
    """Undo the tidying of cells that are exactly an id or a label, as ' a ' may be."""
    for heading in names.keys() & table.columns.keys():
        column, exact = table.columns[heading], set(names[heading])
        for number, row in table.rows.items():
            raw = table.sheet.rows[number - table.sheet.first_row][column : column + 1]
            if raw and isinstance(raw[0], str) and raw[0] in exact:
                row[column] = raw[0]


def _periods(
    table: Table, heading: str, problem: Problem, settings: ReaderSettings, log: Log
) -> dict[int, int]:
    """The period, from 1, of each row that has one under `heading`."""
    if heading not in table.columns:
        return {}
    column = table.columns[heading]
    labels = [parse_label(label) for label in problem.labels]
    timeline = Timeline.listed(labels, iso_dates=False)
    positions = {
        text: timeline.by_text[label] for text, label in _spellings([*problem.labels]).items()
    }
    cells = {number: row[column] for number, row in table.rows.items()}
    others = ((table, n, column, c) for n, c in cells.items() if cell_text(c) not in positions)
    found = mentions.collect(others, None)
    known = [label.index for label in labels if label.kind == "date" and label.index]
    if not mentions.settle_dates(found, settings, log, known):
        return {}
    if any(label.by_order for label in labels):
        timeline = _with_days(timeline, labels)
    for mention in found:
        if (position := timeline.position(mention.label)) is not None:
            positions[mention.label.text] = position
    texts = set(map(cell_text, cells.values()))
    numbers = {str(position + 1): position for position in range(problem.horizon)}
    if heading == "period" and texts <= numbers.keys():
        if not texts <= positions.keys():
            positions = numbers
        elif any(positions[text] != numbers[text] for text in texts):
            log.note(table.place(None, column), "read as the periods' labels, not as counts from 1")
    periods = {}
    for row in cells:
        if (text := table.text(row, heading, log)) in positions:
            periods[row] = positions[text] + 1
        elif text is not None:
            log.error(table.place(row, column), timeline.outside(text))
    return periods


def _with_days(timeline: Timeline, labels: list[Label]) -> Timeline:
    """For labels such as 25/01/2027, which a spreadsheet turns into date cells."""
    orders = dates.possible_orders(labels)
    if len(orders) != 1:
        return timeline
    days = [dict(label.by_order).get(orders[0], label.index) for label in labels]
    settled = [attrs.evolve(label, index=day) for label, day in zip(labels, days, strict=True)]
    return Timeline.listed(settled, iso_dates=False)
