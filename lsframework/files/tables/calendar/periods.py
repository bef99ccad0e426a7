"""Finds an instance's periods, and the one that each label in each table stands for."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.basics.limits import require_size
from lsframework.files.settings import ReaderSettings, how_to_set
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.calendar import dates, mentions, timeline
from lsframework.files.tables.calendar.grid import PLAUSIBLE_DAYS, TYPICAL_DAYS, Grid
from lsframework.files.tables.calendar.horizon import Horizon, iso, with_calendar
from lsframework.files.tables.calendar.labels import Kind, Label, parse_label
from lsframework.files.tables.calendar.mentions import Mention
from lsframework.files.tables.calendar.timeline import LIST_THEM, Timeline
from lsframework.files.tables.cells.options import Options
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Log, cell_text, some

_BEFORE = re.compile(r"(?:<|before |prior to )\D{0,12}\d.*|prior|earlier|past|late", re.IGNORECASE)
_YEARLESS = {"week of no year": "week", "month of no year": "month"}


def is_arrears(label: str) -> bool:
    """Whether a label stands for all that was due before the first period."""
    bare = re.sub(r"(?i)\b(?:qty|quantity|demand|orders|receipts|pcs|units)\b", "", label)
    return (
        schema.is_among(bare, vocabulary.LISTS["arrears"]) or _BEFORE.fullmatch(label) is not None
    )


def day_of_today(settings: ReaderSettings, tables: Iterable[Table], from_1904: bool) -> int | None:
    """The ordinal of the setting `today`. The tables' dates may show if its day comes first."""
    if settings.today is None:
        return None
    if cell_text(settings.today).lower() in ("today", "now"):
        return datetime.date.today().toordinal()
    label = parse_label(settings.today, from_1904=from_1904)
    days = dict(label.by_order)
    usual = {days[order] for order in ("dmy", "mdy") if order in days}
    order = settings.date_order or ("dmy" if "." in label.text else None)
    if not order and len(usual) > 1:
        found = mentions.collect((cell for table in tables for cell in _cells(table)), None)
        orders = dates.possible_orders([mention.label for mention in found])
        if len(orders) != 1:
            spellings = " or ".join(map(iso, sorted(usual)))
            advice = f"write it as {spellings}, or {how_to_set('date_order', 'dmy', 'mdy')}"
            raise InputError(f"today: {brief(label.text)} is ambiguous; {advice}")
        order = orders[0]
    day = label.first_day or (days.get(order) if order else min(usual, default=None))
    if day is None or day not in PLAUSIBLE_DAYS:
        raise InputError(f"today must be a date such as 2027-03-01, not {brief(label.text)}")
    return day


def find_periods(
    tables: Sequence[Table],
    listed: Table | None,
    options: Options,
    today: int | None,
    exceptions: Collection[str],
    log: Log,
) -> Timeline | None:
    """The timeline, or None after an error. Each table gets its `positions` and `days`."""
    settings = options.reading
    cells = (cell for table in (*filter(None, [listed]), *tables) for cell in _cells(table))
    found = mentions.collect(cells, settings.period_length)
    if options.verbatim:
        for mention in found:
            mention.label = Label(mention.label.text)
    if not mentions.settle_dates(found, settings, log):
        return None
    used = [mention for mention in found if mention.table is not listed]
    if not listed and settings.period_length:
        used += _ends_of_spans(tables, settings)
    if listed:
        result = _listed(listed, [m.label for m in found if m.table is listed], settings, log)
    elif options.periods:
        require_size(options.periods)
        numbers = [parse_label(number) for number in range(1, options.periods + 1)]
        result = Timeline.listed(numbers, iso_dates=False)
    else:
        result = _inferred(used, settings, today, exceptions, log)
    if result and listed and options.periods not in (None, len(result.labels)):
        log.error(options.places["periods"], f"the periods table lists {len(result.labels)}")
    if result and today is not None:
        result = _from_today(result, today, settings, options.places.get("today", ""), log)
    if result:
        _place(used, result)
    return result


def periods_in(
    table: Table, name: str, found: Timeline, settings: ReaderSettings, log: Log
) -> dict[int, int]:
    """Each row's period, from 1, in a column of a main table. It never lengthens the horizon."""
    column, count = table.columns[name], len(found.labels)
    cells = ((table, number, column, row[column]) for number, row in table.rows.items())
    used = mentions.collect(cells, found.length)
    known = [day for kind, day in found.by_meaning if kind == "date"]
    for mention in used if table.verbatim else ():
        mention.label = Label(mention.label.text)
    if not mentions.settle_dates(used, settings, log, known):
        return {}
    _place(used, found)
    numbered = any(kind == "number" for kind, _ in found.by_meaning)
    for label in (mention.label for mention in used):
        if label.kind == "number" and label.index and not numbered:
            table.positions.setdefault(label.text, label.index - 1)
    periods = {}
    for number, row in table.rows.items():
        if 0 <= (position := table.positions.get(cell_text(row[column]), -1)) < count:
            periods[number] = position + 1
        elif row[column] is not None:
            table.error(number, column, found.outside(cell_text(row[column])), log)
    return periods


def _cells(table: Table) -> Iterator[tuple[Table, int, int, Any]]:
    if "period" in table.columns:
        column = table.columns["period"]
        return ((table, number, column, row[column]) for number, row in table.rows.items())
    return ((table, table.header_row, c, table.header[c]) for c in table.period_columns)


def _ends_of_spans(tables: Iterable[Table], settings: ReaderSettings) -> list[Mention]:
    columns = ((table, table.columns["until"]) for table in tables if "until" in table.columns)
    return [m for table, column in columns for m in mentions.dated(table, column, settings) or ()]


def _listed(
    table: Table, labels: list[Label], settings: ReaderSettings, log: Log
) -> Timeline | None:
    require_size(len(table.rows))
    meaning = {label.text: label.index if label.kind == "date" else label.text for label in labels}
    seen = set()
    for row in table.rows:
        if (text := table.text(row, "period", log)) is None:
            continue
        if meaning[text] in seen:
            log.error(
                table.place(row, table.columns["period"]), f"the period {brief(text)} is repeated"
            )
        seen.add(meaning[text])
    if not labels:
        log.error(table.place(), "lists no periods")
        return None
    return with_calendar(Timeline.listed(labels, iso_dates=True), labels, settings)


def _inferred(
    used: list[Mention],
    settings: ReaderSettings,
    today: int | None,
    exceptions: Collection[str],
    log: Log,
) -> Timeline | None:
    arrears = [m for m in used if m.label.kind == "name" and is_arrears(m.label.text)]
    if len(arrears) < len(used) and _kind([m for m in used if m not in arrears]) != "name":
        used = [mention for mention in used if mention not in arrears]
    else:
        # Among names, only the usual words are arrears: periods may be called Early and Late.
        used = [m for m in used if not schema.is_among(m.label.text, vocabulary.LISTS["arrears"])]
    if not used:
        log.error("", f"no table shows the periods: add a demand table, or {LIST_THEM}")
        return None
    if (kind := _kind(used)) in ("date", "week", "month"):
        return Horizon(used, kind, settings, today, log).timeline(exceptions)
    return timeline.infer(used, kind, settings.period_length, log)


def _kind(used: Sequence[Mention]) -> Kind:
    """The kind of label that the periods have. Dates can fall into those of another kind."""
    demand = [mention for mention in used if mention.table.name == "demand"]
    headings = [mention for mention in used if mention.is_heading]
    deciding = (
        [mention for mention in demand if mention.is_heading]
        or [mention for mention in headings if mention.label.kind != "date"]
        or demand
        or headings
        or used
    )
    return Counter(mention.label.kind for mention in deciding).most_common(1)[0][0]


def _from_today(
    found: Timeline, today: int, settings: ReaderSettings, place: str, log: Log
) -> Timeline | None:
    """The periods from the one that holds today."""
    found = found if found.bounds else _anchored(found, today, settings)
    span = f"{brief(found.labels[0])} to {brief(found.labels[-1])}"
    if not found.bounds:
        kinds = {kind for kind, _ in found.by_meaning}
        if kinds & {"date", *_YEARLESS}:
            advice = "give the periods their years, or set period_length"
            log.error(place, f"today, {iso(today)}, has no place in the periods {span}; {advice}")
            return None
        log.note(place, "today has no effect, as the periods have no dates")
        return found
    position = found.holding(today)
    if position >= len(found.labels):
        log.error(place, f"today, {iso(today)}, is after all the periods, {span}")
        return None
    if position < 0:
        log.note(place, f"today, {iso(today)}, is before the periods, which stay {span}")
    elif position:
        log.note(place, f"the plan begins today, and leaves out {some(found.labels[:position])}")
    return found.after(max(position, 0))


def _anchored(found: Timeline, today: int, settings: ReaderSettings) -> Timeline:
    """Periods that have no year or no date, laid on the calendar by where today is."""
    when, kinds = datetime.date.fromordinal(today), {kind for kind, _ in found.by_meaning}
    length, position = settings.period_length, None if "date" in kinds else 0
    for kind in kinds & _YEARLESS.keys():
        length = _YEARLESS[kind]
        number = when.isocalendar().week if length == "week" else when.month
        position = found.by_meaning.get((kind, number))
    if found.by_meaning.get(("date", today)) == 0:
        length, position = length or "day", 0
    if position is None or length not in TYPICAL_DAYS:
        return found
    grid = Grid(length, weekdays=settings.weekdays)
    bounds = grid.bounds(grid.index(today) - position, len(found.labels))
    return attrs.evolve(found, bounds=bounds, length=length)


def _span(label: Label, found: Timeline) -> tuple[int, int] | None:
    """The first and last day of a week or month that is longer than a period."""
    period_days = TYPICAL_DAYS.get(found.length or "")
    if not found.bounds or not period_days or label.kind not in ("week", "month"):
        return None
    following = attrs.evolve(label, index=(label.index or 0) + 1)
    span = label.first_day or 0, (following.first_day or 0) - 1
    return span if TYPICAL_DAYS[label.kind] > period_days else None


def _place(used: Sequence[Mention], found: Timeline) -> None:
    for mention in used:
        table, label = mention.table, mention.label
        position = found.locate(label)
        if position is None and table.name in ("demand", "receipts") and is_arrears(label.text):
            position = -1
        if table.is_forecast and (span := _span(label, found)):
            table.spans[label.text], position = span, found.holding(span[0])
        if position is not None:
            table.positions[label.text] = position
        if label.kind == "date" and label.index:
            table.days[label.text] = label.index
