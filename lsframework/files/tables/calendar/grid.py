"""Periods of one length, laid over the calendar."""

from __future__ import annotations

import bisect
from collections.abc import Collection, Sequence
from datetime import date

import attrs

from lsframework.files.tables.calendar import dates

TYPICAL_DAYS = {"day": 1, "workday": 1, "week": 7, "month": 28}
"""The least that a period of each length lasts."""
PLAUSIBLE_DAYS = range(date(1901, 1, 1).toordinal(), date(9000, 1, 1).toordinal())
"""Systems write dates outside these for "at once" and "never"."""
_SUNDAY = 6
_MONTH_END = 28
"""A date this late in its month names the month that it ends."""


def weekday(day: int) -> int:
    return (day - 1) % 7


@attrs.frozen
class Grid:
    """Numbers the periods. Days are ordinals, and weeks and months are numbered as in labels."""

    length: str
    begins: int = 0
    """The day of the week or month on which a period begins, from 0."""
    named_by: int = 0
    """The days from its beginning to the date that names it. In a month, at most to its end."""
    weekdays: tuple[int, ...] = (0, 1, 2, 3, 4)

    @classmethod
    def of_columns(cls, length: str, days: Sequence[int], weekdays: tuple[int, ...]) -> Grid:
        """For dates that each begin a period, or end a month. Scattered ones get the usual grid."""
        if length == "week" and len(set(map(weekday, days))) == 1:
            return cls(length, weekday(days[0]))
        if length == "month" and (anchor := dates.day_of_month(days)):
            return cls(length, 0, anchor - 1) if anchor >= _MONTH_END else cls(length, anchor - 1)
        return cls(length, weekdays=weekdays)

    @classmethod
    def of_lines(cls, length: str, days: Sequence[int], weekdays: tuple[int, ...]) -> Grid:
        """For due dates. All on Fridays, they name the weeks, but these still begin on Monday."""
        grid = cls.of_columns(length, days, weekdays)
        if length == "week" and grid.begins == _SUNDAY:
            return grid
        return attrs.evolve(grid, begins=0, named_by=grid.begins + grid.named_by)

    def index(self, day: int) -> int:
        if self.length == "week":
            return (day - 1 - self.begins) // 7
        if self.length == "month":
            return dates.month_of(day) - (date.fromordinal(day).day <= self.begins)
        if self.length == "workday":
            passed = bisect.bisect_right(self.weekdays, weekday(day))
            return (day - 1) // 7 * len(self.weekdays) + passed - 1
        return day

    def first_day(self, index: int) -> int:
        if self.length == "week":
            return 7 * index + 1 + self.begins
        if self.length == "month":
            return dates.day_in(index, self.begins + 1)
        if self.length == "workday":
            week, turn = divmod(index, len(self.weekdays))
            return 7 * week + 1 + self.weekdays[turn]
        return index

    def named_day(self, index: int) -> int:
        return min(self.first_day(index) + self.named_by, self.first_day(index + 1) - 1)

    def bounds(self, first: int, count: int) -> tuple[int, ...]:
        return tuple(map(self.first_day, range(first, first + count + 1)))


def working_days(first: int, stop: int, weekdays: Collection[int]) -> int:
    weeks, rest = divmod(stop - first, 7)
    return weeks * len(weekdays) + sum(weekday(first + step) in weekdays for step in range(rest))
