"""Moves the user's tables along the calendar: elapsed periods go, and added ones come."""

from __future__ import annotations

import calendar
import datetime
from typing import Any

from lsframework.files.tables.calendar import workdays
from lsframework.files.tables.calendar.horizon import iso
from lsframework.files.tables.calendar.labels import parse_label
from lsframework.files.tables.calendar.periods import is_arrears
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.shapes import is_long
from lsframework.files.tables.schema import TIMES
from lsframework.files.tables.sources.sheet import cell_text
from lsframework.replan.rolling.handover.draft import Draft, last_row
from lsframework.replan.rolling.handover.source import unheard

_DATE_FORMATS = (
    *(mark.join(parts) for mark in "/.-" for parts in (("%d", "%m", "%Y"), ("%m", "%d", "%Y"))),
    *("%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%d-%b-%y"),
)


def period_of(table: Table, row: int) -> int:
    """Of a line of a long table."""
    return table.positions[cell_text(table.cell(row, "period"))]


def first_day(draft: Draft, period: int) -> int | None:
    bounds = draft.source.timeline.bounds
    if period < len(bounds):
        return bounds[period]
    return parse_label(draft.labels[period]).first_day if bounds else None


def periods_named(draft: Draft, table: Table) -> dict[str, int]:
    """The period of each label in `table`. One after all the added periods has their count."""
    found = dict(table.positions)
    added = range(draft.horizon, len(draft.labels))
    starts = [first_day(draft, period) or 0 for period in added]
    for label in [label for label in found if added and found[label] >= draft.horizon]:
        day = table.days.get(label) or parse_label(label).first_day or 0
        bounds = draft.source.timeline.bounds
        end = starts[-1] + bounds[-1] - bounds[-2]
        found[label] = draft.horizon - 1 + max(1, sum(day >= start for start in (*starts, end)))
    return found


def spelt(draft: Draft, table: Table | None, period: int) -> Any:
    """A period's label in the manner of `table`."""
    label = draft.labels[period]
    cells = [] if table is None else _label_cells(table)
    dated = [cell for cell in cells if parse_label(cell).kind == "date"]
    parsed = parse_label(label)
    day = parsed.index if parsed.kind == "date" else first_day(draft, period)
    if not (table and dated and day):
        plain_number = label.isdecimal() and label.isascii() and label == str(int(label))
        return int(label) if plain_number and len(label) < 10 else label
    date = datetime.date.fromordinal(day)
    if isinstance(dated[-1], datetime.date):
        return date
    known = {c: datetime.date.fromordinal(table.days[c]) for c in dated if c in table.days}
    for pattern in _DATE_FORMATS if known else ():
        if all(when.strftime(pattern) == text for text, when in known.items()):
            return date.strftime(pattern)
    return date.isoformat()


def _label_cells(table: Table) -> list[Any]:
    """A few of them."""
    if is_long(table):
        return [table.cell(row, "period") for row in list(table.rows)[-20:]]
    return [table.header[column] for column in table.period_columns[-20:]]


def drop_elapsed(draft: Draft, table: Table) -> None:
    """Remove the lines or columns of a series that are past. A column of arrears is emptied."""
    page = draft.page(table)
    if is_long(table):
        page.rows.dropped.update(n - 1 for n in table.rows if period_of(table, n) < draft.elapsed)
        return
    for column in table.period_columns:
        label = table.heading(column)
        if table.positions[label] < 0 and is_arrears(label):
            filled = (n for n, row in table.rows.items() if row[column] is not None)
            page.edits.update({(n - 1, column): None for n in filled})
        elif table.positions[label] < draft.elapsed:
            page.columns.dropped.add(column)
            # A title may begin above this column.
            for row in range(table.header_row - 1):
                title = page.value(row, column)
                if isinstance(title, str) and page.value(row, column + 1) is None:
                    page.edits[row, column + 1] = title


def columns_for(draft: Draft, table: Table, needed: set[int]) -> dict[int, int]:
    """A wide table's column for each period that it has left, and for the `needed` ones."""
    page, periods = draft.page(table), periods_named(draft, table)
    old = {column: periods[table.heading(column)] for column in table.period_columns}
    columns = {period: c for c, period in reversed(old.items()) if period >= draft.elapsed}
    # With no period at all, it would no longer be a table.
    for period in sorted((needed if columns or needed else {draft.elapsed}) - columns.keys()):
        earlier = [column for column in old if old[column] < period]
        after = max(earlier, key=old.__getitem__) if earlier else min(old) - 1
        columns[period] = page.columns.add(max(after, 0), like=max(after, min(old)))
        page.edits[table.header_row - 1, columns[period]] = spelt(draft, table, period)
    return columns


def move_list(draft: Draft, *, needed: bool) -> None:
    """Move the periods table on. If there is none and one is `needed`, add it."""
    if draft.source.options.periods:
        draft.settings["periods"], needed = None, True
    for table in draft.named("periods"):
        page, rows = draft.page(table), list(table.rows)
        page.rows.dropped.update(
            row - 1 for row in rows[: len(rows) - draft.horizon + draft.elapsed]
        )
        for period in range(draft.horizon, len(draft.labels)):
            label = draft.labels[period]
            dated = parse_label(label).kind == "date" or label.isdecimal()
            cell = spelt(draft, table, period) if dated else label
            page.append(last_row(table), [(table.columns["period"], cell)])
        return
    if needed:
        labels = (spelt(draft, None, period) for period in range(draft.elapsed, len(draft.labels)))
        draft.add_page("periods", [["period"], *([label] for label in labels)])
        draft.notes["A table 'periods' was added, since the others no longer show them."] = None


def keep_settings(draft: Draft, *, spell_out: bool) -> None:
    """Make the next instance readable without flags. With `spell_out`, leave less to inference."""
    source, timeline = draft.source, draft.source.timeline
    reading, settings = source.options.reading, draft.settings
    for name, value in source.flags.items():
        if name == "ignore_columns":
            settings.update({f"column {heading}": "ignore" for heading in value or ()})
        elif name == "answers":
            settings.update(value or ())
        elif name == "working_days" and value is not None:
            settings[name] = ", ".join(calendar.day_abbr[day] for day in reading.weekdays)
        elif name not in ("encoding", "strict") and value is not None:
            settings[name] = value
    if timeline.bounds and (reading.today is not None or spell_out):
        settings["today"] = iso(timeline.bounds[draft.elapsed])
    times = [table for name in TIMES for table in draft.named(name) if table.days]
    # The holidays that are left may all be Mondays, which would pass for whole weeks.
    by_day = [workdays.has_days(table, timeline, False, reading, unheard()) for table in times]
    if by_day and all(by_day) and not reading.capacity_rows:
        settings["capacity_rows"] = "days"
    if spell_out:
        inferred = {
            "period_length": timeline.length,
            "date_order": _date_order(draft),
            "decimal": source.decimal,
        }
        settings.update({k: v for k, v in inferred.items() if v and not getattr(reading, k)})
    if told := [f"{key} = {value}" for key, value in settings.items()]:
        draft.notes[f"The settings now have {'; '.join(told)}."] = None
    if draft.target.window != source.options.window:
        settings["window"] = draft.target.window


def _date_order(draft: Draft) -> str | None:
    """The order in which the reader took dates such as 03/04/2027."""
    fitting = [
        {order for order, day in orders if day == read}
        for table in draft.tables.values()
        for label, read in table.days.items()
        if (orders := parse_label(label).by_order)
    ]
    return min(set.intersection(*fitting), default=None) if fitting else None
