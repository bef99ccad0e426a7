"""Reads a plan from a table of lots, as a planner may have edited and saved it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import schema
from lsframework.files.tables.calendar import dates, mentions
from lsframework.files.tables.calendar.labels import Label, parse_label
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells.finding import find_table, report_other_columns
from lsframework.files.tables.cells.headings import Headings
from lsframework.files.tables.cells.numerals import Numerals
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import drop_totals
from lsframework.files.tables.plans import ticks
from lsframework.files.tables.sources import csv_source
from lsframework.files.tables.sources.sheet import Log, Sheet, cell_text, some, tidy
from lsframework.files.tables.sources.xlsx_source import Workbook
from lsframework.files.tables.vocabulary import BASIC
from lsframework.model.problem import Problem

_REQUIRED, _OPTIONAL = ("item", "quantity"), ("start", "period", "arrival", "good")
_EXPLANATORY = ("makes", "resource", "hours", "serves")
"""Columns that a workbook adds to its lots, and that are not read back."""
_SUGGESTIONS = 10
NOT_A_LOT = "This is a rule's decision, and not a lot."
"""A row of the action list that has this text is not read back."""


@attrs.frozen
class Names:
    """The periods that a plan may name, and its items with their lead times and scrap."""

    labels: tuple[str, ...]
    lead_time: Mapping[str, int]
    scrap: Mapping[str, float] = attrs.field(factory=dict)
    closed: bool = True
    """Otherwise any other item or period is taken as it is written."""

    @classmethod
    def of(cls, problem: Problem) -> Names:
        lead_time = {item.id: item.lead_time for item in problem.items}
        return cls(problem.labels, lead_time, {item.id: item.scrap for item in problem.items})


class LabelledLot(NamedTuple):
    """A lot whose start is a period's label, so that it means the same in another calendar."""

    item: str
    start: str
    quantity: float
    tick: str = ""
    """The place of the cell that pins it, if one does."""
    by_number: bool = False
    """Whether its row counted the period from 1, and did not give its label."""


def lots_sheet(book: Workbook) -> Sheet:
    """The sheet named `lots`, or the only sheet."""
    names = [name for name in book.names if schema.plain(name) == "lots"] or book.names
    if len(names) != 1 and "summary" in names and "release now" not in names:
        raise InputError("this result has no sheet 'lots', so its solve found no plan")
    if len(names) != 1:
        raise InputError(f"a plan needs one sheet named 'lots', but there are {some(book.names)}")
    return book.sheet(names[0])


def csv_sheet(content: bytes, encoding: str | None, log: Log) -> Sheet:
    sheets = csv_source.read_sheets({"": content}, encoding, log)
    log.raise_errors()
    return sheets[""]


def read_lots(
    sheet: Sheet, names: Names, settings: ReaderSettings, log: Log, *, any_columns: bool = False
) -> list[LabelledLot]:
    """The rows of a table of lots. With `any_columns`, its other columns are not looked at."""
    table, when = _lot_table(sheet, settings, log, any_columns)
    if any_columns:
        table.rows = {number: row for number, row in table.rows.items() if NOT_A_LOT not in row}
    ids = _spellings(list(names.lead_time))
    _restore_exact(table, {"item": names.lead_time, when: names.labels, "arrival": names.labels})
    drop_totals(table, ("item", when), {*ids, *names.labels}, log)
    starts = _starts(table, when, names, settings, log)
    arrivals = _starts(table, "arrival", names, settings, silent())
    position = {label: index for index, label in enumerate(names.labels)}
    numerals = Numerals([table], settings.decimal, log)
    lots, moved, resized = [], [], []
    for row in table.rows:
        name = table.text(row, "item", log)
        if name is not None and name not in ids and names.closed:
            hint = suggestion(name, names.lead_time) if log.errors < _SUGGESTIONS else ""
            log.error(
                table.place(row, table.columns["item"]), f"{brief(name)} is not in items{hint}"
            )
        table.text(row, "quantity", log)
        quantity = numerals.read(table, row, table.columns["quantity"])
        if name is None or row not in starts:
            continue
        start, tick = starts[row], ticks.tick_in(table, row, log)
        by_number = start != cell_text(table.cell(row, when)) == str(position.get(start, -1) + 1)
        lots.append(LabelledLot(ids.get(name, name), start, float(quantity or 0), tick, by_number))
        dated = name in ids and starts[row] in position and arrivals.get(row) in position
        if dated and position[arrivals[row]] - position[starts[row]] != names.lead_time[ids[name]]:
            moved.append(row)
        good, share = table.cell(row, "good"), 1 - names.scrap.get(lots[-1].item, 0)
        if type(good) is float and not math.isclose(good, lots[-1].quantity * share):
            resized.append(row)
    _require_pins_alone(lots, log)
    log.raise_errors()
    for rows, counts, follows in ((moved, when, "arrival"), (resized, "quantity", "good")):
        if rows:
            cause = f"only {counts} counts, and {follows} no longer follows from it"
            log.note(table.place(), f"{cause} in row {some(rows)}")
    return lots


def _require_pins_alone(lots: list[LabelledLot], log: Log) -> None:
    rows = Counter((lot.item, lot.start) for lot in lots)
    for lot in lots:
        if lot.tick and rows[lot.item, lot.start] > 1:
            twice = f"{brief(lot.item)} has another row for period {brief(lot.start)}"
            log.error(lot.tick, f"{twice}, so the pinned quantity is unclear; keep one of them")


def silent() -> Log:
    return Log(lambda notice: None)


def _lot_table(
    sheet: Sheet, settings: ReaderSettings, log: Log, any_columns: bool
) -> tuple[Table, str]:
    """The table, and the heading of the column that says when a lot starts."""
    ignore = (*settings.ignore_columns, *_EXPLANATORY)
    table = find_table("lots", sheet, _REQUIRED, _OPTIONAL, silent()) if any_columns else None
    headings = Headings((*_REQUIRED, *_OPTIONAL, ticks.HEADING), BASIC | ticks.SPELLINGS)
    table = table or find_table(
        "lots", sheet, _REQUIRED, _OPTIONAL, log, ignore=ignore, headings=headings
    )
    if table and not table.columns.keys() & {"start", "period"}:
        log.error(table.place(table.header_row), "the header needs a column 'start' or 'period'")
    log.raise_errors()
    assert table
    when = "start" if "start" in table.columns else "period"
    if when == "start" and "period" in table.columns:
        table.others.append(table.columns.pop("period"))
    if not any_columns:
        report_other_columns(table, (*_REQUIRED, when, ticks.HEADING), log)
    return table, when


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


def _starts(
    table: Table, heading: str, names: Names, settings: ReaderSettings, log: Log
) -> dict[int, str]:
    """The period's label for each row that has one under `heading`."""
    if heading not in table.columns:
        return {}
    column = table.columns[heading]
    labels = [parse_label(label) for label in names.labels]
    timeline = Timeline.listed(labels, iso_dates=False)
    positions = {
        text: timeline.by_text[label] for text, label in _spellings([*names.labels]).items()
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
    numbers = {str(position + 1): position for position in range(len(labels))}
    if heading == "period" and texts <= numbers.keys():
        if not texts <= positions.keys():
            positions = numbers
        elif any(positions[text] != numbers[text] for text in texts):
            log.note(table.place(None, column), "read as the periods' labels, not as counts from 1")
    periods = {}
    for row in cells:
        if (text := table.text(row, heading, log)) in positions:
            periods[row] = names.labels[positions[text]]
        elif text is not None and names.closed:
            log.error(table.place(row, column), timeline.outside(text))
        elif text is not None:
            periods[row] = text
    return periods


def _with_days(timeline: Timeline, labels: list[Label]) -> Timeline:
    """For labels such as 25/01/2027, which a spreadsheet turns into date cells."""
    orders = dates.possible_orders(labels)
    if len(orders) != 1:
        return timeline
    days = [dict(label.by_order).get(orders[0], label.index) for label in labels]
    settled = [attrs.evolve(label, index=day) for label, day in zip(labels, days, strict=True)]
    return Timeline.listed(settled, iso_dates=False)
