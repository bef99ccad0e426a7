"""Adds up a capacity that is given day by day."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings, how_to_set
from lsframework.files.tables.calendar.grid import PLAUSIBLE_DAYS, Grid, weekday, working_days
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Log


def has_days(
    table: Table, timeline: Timeline, usual: bool, settings: ReaderSettings, log: Log
) -> bool:
    """Whether the dates in a table are single days. If each begins a period, they are periods."""
    if not table.days or not timeline.bounds or settings.capacity_rows:
        return bool(timeline.bounds) and settings.capacity_rows == "days"
    odd = {text: day for text, day in table.days.items() if not _begins_period(day, timeline)}
    named = {day for (kind, day) in timeline.by_meaning if kind == "date"}
    if odd and named.issuperset(odd.values()):
        # These name their periods without beginning them, as Fridays or the ends of months may.
        if usual and timeline.length == "week" and "period" in table.columns:
            cause = f"{brief(next(iter(odd)))} may be that one day or its whole week"
            log.error(table.place(), f"{cause}; {how_to_set('capacity_rows', 'days', 'periods')}")
        return False
    if odd:
        log.note(table.place(), "each date is one day, and the days of a period add up")
    elif usual and "period" in table.columns and timeline.length in ("week", "month"):
        advice = how_to_set("capacity_rows", "days")
        log.note(
            table.place(), f"each date stands for its whole {timeline.length}; if not, {advice}"
        )
    return bool(odd)


def _begins_period(day: int, timeline: Timeline) -> bool:
    position = timeline.holding(day)
    if 0 <= position < len(timeline.labels):
        return timeline.bounds[position] == day
    if timeline.length not in ("week", "month") or day not in PLAUSIBLE_DAYS:
        return True
    named = [day for kind, day in timeline.by_meaning if kind == "date"][:1]
    grids = (
        Grid.of_columns(timeline.length, [first], ()) for first in (timeline.bounds[0], *named)
    )
    return any(grid.named_day(grid.index(day)) == day for grid in grids)


def total(
    days: Mapping[int, float],
    usual: float | None,
    period: int,
    timeline: Timeline,
    weekdays: tuple[int, ...],
) -> float:
    """A period's time. Each working day replaces its share of the usual, and other days add."""
    working = working_days(timeline.bounds[period], timeline.bounds[period + 1], weekdays)
    replaced = sum(weekday(day) in weekdays for day in days)
    left = units.scaled(usual or 0, Fraction(working - replaced, working) if working else 0)
    return units.exact_sum([left, *days.values()])
