"""Converts lengths of time to periods, and times of work to the unit of capacity."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings, how_to_set
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.headings import Match
from lsframework.files.tables.cells.numerals import Numerals
from lsframework.files.tables.cells.options import AS_IT_IS
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.units import DAYS, SECONDS, TIME_UNITS
from lsframework.files.tables.problem.conversions import Conversions
from lsframework.files.tables.schema import TIMES, plain
from lsframework.files.tables.sources.sheet import (
    Log,
    Measured,
    cell_text,
    is_dash,
)
from lsframework.model.schema import Field

_DAYS_IN_MONTH = Fraction(365, 12)


class Times:
    def __init__(
        self,
        tables: Collection[Table],
        timeline: Timeline | None,
        numerals: Numerals,
        conversions: Conversions,
        settings: ReaderSettings,
        log: Log,
    ) -> None:
        self._timeline, self._numerals, self._conversions = timeline, numerals, conversions
        self._settings, self._log = settings, log
        self._time_unit = settings.time_unit or _unit_of_capacity(tables)
        self._clocks_show_hours = any(
            units.is_clock(table.cell(row, "capacity"))
            for table in tables
            if table.name == "resources"
            for row in table.rows
        )

    def periods(self, table: Table, row: int, column: int, field: Field) -> Any:
        """A duration in whole periods. One with no unit is left for the validation to judge."""
        duration = self.duration(table, row, column)
        if not isinstance(duration, Fraction):
            return duration
        # Goods must be neither early nor stale.
        way, rounded = ("down", math.floor) if field.name == "shelf_life" else ("up", math.ceil)
        self._log.note(table.place(None, column), f"rounded {way} to whole periods")
        return rounded(duration)

    def duration(self, table: Table, row: int, column: int, *, extra: bool = False) -> Any:
        """In periods. It is a `Fraction` if it was converted."""
        if (stated := table.rows[row][column]) is None or is_dash(stated):
            return 0
        shown = isinstance(stated, Measured)
        cell, word = (stated, "") if shown and column in table.answered else units.split(stated)
        value = self._numerals.number(table, row, column, cell)
        unit = TIME_UNITS.get(plain(word), word) or table.matches.get(column, Match()).unit
        if shown and not word:
            self._conversions.doubt_format(table, column, stated)
        if not unit or not value:
            return value
        length, per_week = self._length(), len(self._settings.weekdays)
        days: dict[str, Fraction | int] = {
            **DAYS,
            **{name: Fraction(seconds, 24 * 3600) for name, seconds in SECONDS.items()},
            "workday": Fraction(7, per_week),
        }
        period = days.get(length or "") or self._even_days()
        if unit not in days:
            table.error(row, column, f"{brief(unit)} is not a unit of time", self._log)
        elif not period and (extra or (shown and word)):
            cause = f"this is in {unit}s, but the length of a period is not known, so it is "
            cause += "left out" if extra else "read as periods"
            lengths = [("period_length", length) for length in ("day", "week", "month")]
            table.ask(column, cause, [*lengths, "ignore" if extra else AS_IT_IS], self._log)
            return 0 if extra else value
        elif not period:
            self._ask_length(table, row, column)
        else:
            return Fraction(str(value)) * days[unit] / period
        return 0

    def _length(self) -> str | None:
        known = self._timeline and self._timeline.length
        return known or self._settings.period_length

    def _even_days(self) -> int | None:
        bounds = self._timeline.bounds if self._timeline else ()
        gaps = {later - day for day, later in itertools.pairwise(bounds)}
        return gaps.pop() if len(gaps) == 1 else None

    def _ask_length(self, table: Table, row: int, column: int) -> None:
        if self._timeline:
            advice = how_to_set("period_length", "day", "workday", "week", "month")
            table.error_once(row, column, f"this needs the length of a period; {advice}", self._log)

    def doubt_clock(self, table: Table, row: int, column: int, field: Field) -> None:
        """With no unit, 1:30 may be hours or minutes, unless capacity is written so too."""
        cell = table.rows[row][column]
        if table.name != "routing" or self._clocks_show_hours or not units.is_clock(cell):
            return
        if units.split(cell) != units.split(cell, "minute"):
            cause = f"{brief(cell)} is read as hours and minutes, but may be minutes and seconds"
            answers = [f"{field.name} ({unit})" for unit in ("hours", "minutes")]
            table.ask(column, cause, answers, self._log)

    def in_time_unit(self, table: Table, row: int, column: int, word: str) -> Fraction:
        """What turns a time in the unit `word` into the unit of capacity."""
        unit = TIME_UNITS.get(plain(word))
        if unit not in SECONDS:
            # On a resource that counts pieces or kilograms, a time is in those too.
            if table.name == "routing" and (unit or self._time_unit):
                table.error_once(
                    row, column, f"{brief(word)} is not hours, minutes or seconds", self._log
                )
            return Fraction(1)
        if self._time_unit is None and unit != "hour":
            advice = how_to_set("time_unit", *SECONDS)
            table.error_once(
                row, column, f"this is in {unit}s, but capacity has no unit; {advice}", self._log
            )
        target = self._time_unit or "hour"
        if unit != target:
            self._log.note(table.place(None, column), f"converted {unit}s to {target}s")
        return Fraction(SECONDS[unit], SECONDS[target])

    def per_period(self, table: Table, row: int, column: int, field: Field) -> Fraction:
        """What turns a value per day, week or hour into one per period, or per unit of capacity."""
        per, length = table.matches[column].per, self._length()
        if per in SECONDS:
            return 1 / self.in_time_unit(table, row, column, per)
        if per == length or (per == "day" and "period" in table.columns):
            return Fraction(1)
        days: dict[str, Fraction | int] = {
            **DAYS,
            "month": _DAYS_IN_MONTH,
            "workday": Fraction(7, len(self._settings.weekdays)),
        }
        period = days.get(length or "") or self._even_days()
        if not period or table.name != field.table:
            self._ask_length(table, row, column)
            return Fraction(1)
        # Machines work on working days only, but stock is held on all.
        factor = Fraction(period) / days["workday" if per == "day" and field.name in TIMES else per]
        self._log.note(
            table.place(None, column), f"multiplied by {float(factor):.4g}, to be for one period"
        )
        return factor


def _unit_of_capacity(tables: Iterable[Table]) -> str | None:
    """The unit that the resources or the capacity table first state."""
    for table in tables:
        name = {"resources": "capacity", "capacity": "quantity"}.get(table.name)
        if name is None:
            continue
        stated = [table.matches[table.columns[name]].unit] if name in table.columns else []
        for row in table.rows:
            cell = table.cell(row, name)
            # A capacity of 8:00 is in hours, and so is the cost of its overtime.
            stated += ["hour" if units.is_clock(cell) else units.split(cell)[1]]
            stated += [cell_text(table.cell(row, "unit"))]
        for word in dict.fromkeys(stated):
            if (unit := TIME_UNITS.get(plain(word))) in SECONDS:
                return unit
    return None
