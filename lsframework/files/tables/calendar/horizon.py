"""Works out the horizon from dates, weeks or months, where no table lists the periods."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date

import attrs

from lsframework.basics.errors import brief
from lsframework.basics.limits import MAX_PERIODS
from lsframework.files.settings import CHOICES, ReaderSettings, how_to_set
from lsframework.files.tables.calendar import dates, outliers, timeline
from lsframework.files.tables.calendar.grid import PLAUSIBLE_DAYS, TYPICAL_DAYS, Grid, weekday
from lsframework.files.tables.calendar.labels import Label
from lsframework.files.tables.calendar.mentions import Mention
from lsframework.files.tables.calendar.timeline import LIST_THEM, Timeline
from lsframework.files.tables.sources.sheet import Log, some

SET_TODAY = how_to_set("today", "a date in the first period")
_REACH = 2
"""Other tables lengthen the demand's horizon by steps of at most this many periods."""


def iso(day: int) -> str:
    return date.fromordinal(day).isoformat()


def with_calendar(found: Timeline, labels: Sequence[Label], settings: ReaderSettings) -> Timeline:
    """Listed periods with the days that each holds, if their labels show that."""
    starts = [day for label in labels if (day := label.first_day or 0) in PLAUSIBLE_DAYS]
    kinds = {label.kind for label in labels}
    if len(starts) < len(labels) or len(kinds) > 1 or starts != sorted(set(starts)):
        return found
    stated = settings.period_length if settings.period_length in TYPICAL_DAYS else None
    length: str | None = labels[0].kind if kinds != {"date"} else None
    length = length or (len(starts) > 1 and dates.evident_length(starts)) or stated
    if length:
        grid = _grid_of_columns(length, labels, starts, settings)
        indices = [grid.index(day) for day in starts]
        if len(set(indices)) == len(indices):
            bounds = (*map(grid.first_day, indices), grid.first_day(indices[-1] + 1))
            return attrs.evolve(found, bounds=bounds, length=length)
    if len(starts) == 1:
        return found
    gaps = [later - day for day, later in itertools.pairwise(starts)]
    if Counter(gaps).most_common(1)[0][0] == 1:
        return attrs.evolve(found, bounds=(*starts, starts[-1] + 1), length="workday")
    return attrs.evolve(found, bounds=(*starts, starts[-1] + gaps[-1]))


def _grid_of_columns(
    length: str, labels: Sequence[Label], days: Sequence[int], settings: ReaderSettings
) -> Grid:
    if length == "week" and all(label.ends_week for label in labels):
        return Grid(length, weekday(days[0] + 1), 6)
    return Grid.of_columns(length, days, settings.weekdays)


class Horizon:
    """The demand sets the horizon. Other tables may lengthen it, but no stray date does."""

    def __init__(
        self,
        mentions: Sequence[Mention],
        kind: str,
        settings: ReaderSettings,
        today: int | None,
        log: Log,
    ) -> None:
        self._kind, self._settings, self._today, self._log = kind, settings, today, log
        self._coarse = {m.label.kind for m in mentions} & {"week", "month"}
        self._days = {
            mention: day
            for mention in mentions
            if mention.label.kind in (kind, "date")
            and (day := mention.label.first_day or 0) in PLAUSIBLE_DAYS
        }
        self._leading = [m for m in self._days if m.table.name == "demand"] or list(self._days)
        self._length = kind if kind != "date" else settings.period_length

    def timeline(self, exceptions: Collection[str]) -> Timeline | None:
        """`exceptions` are the tables that only amend a usual value."""
        if not self._days:
            self._log.error("", f"no table has a date that can be planned for; {LIST_THEM}")
            return None
        errors = self._log.errors
        core = self._core()
        if self._log.errors > errors:
            return None
        headings = [m for m in self._leading if m.is_heading]
        header = sorted({self._days[mention] for mention in headings})
        if len(header) > 1 and not dates.evident_length(header):
            # An overdue column need not keep step with the others.
            header = [day for day in header if day in core]
        if self._length == "listed":
            return self._each_a_period(self._near(core))
        length = self._length or self._evident_length(core, header)
        if not length:
            columns = self._columns(core, header)
            if len(columns) > 1:
                if len({b - a for a, b in itertools.pairwise(columns)}) > 1:
                    self._log.note(
                        "", "the dates in the header are unevenly spaced; each is one period"
                    )
                return self._each_a_period(columns)
            self._ask_length(core)
            return None
        grid = self._grid(length, core, header)
        span = self._span(grid, core, bool(headings), exceptions)
        return span and self._labelled(grid, *span)

    def _core(self) -> list[int]:
        """The demand's dates, without those that are overdue or stray."""
        days = sorted({self._days[mention] for mention in self._leading})
        period_days = TYPICAL_DAYS.get(self._length or "")
        if self._today is not None:
            days = [day for day in days if day >= self._today]
            if len(days) == 2 and outliers.early_count(days, period_days):
                days = days[:1]
        kept = outliers.without_late(outliers.without_far(days), period_days)
        for mention in self._leading:
            day = self._days[mention]
            if mention.is_heading and kept and day not in kept and day >= (self._today or 0):
                cause = f"{brief(mention.label.text)} is far from the other periods"
                self._log.error(mention.place, f"{cause}; correct it, or {LIST_THEM}")
        if self._today is None and (count := outliers.early_count(kept, period_days)):
            self._ask_today(next(m for m in self._leading if self._days[m] == kept[0]), kept[count])
        return kept

    def _ask_today(self, mention: Mention, later: int) -> None:
        cause = f"{brief(mention.label.text)} comes before the demand of {iso(later)}"
        advice = f"{SET_TODAY}, or {LIST_THEM}"
        self._log.error(
            mention.place, f"{cause}: is it overdue, or does the plan begin there? {advice}"
        )

    def _near(self, core: list[int]) -> list[int]:
        """The dates of all tables that are within a period or so of the demand's."""
        if not core:
            return []
        reach = TYPICAL_DAYS["week"] * _REACH
        first = max(core[0] - reach, self._today or 0)
        return sorted({*core, *(d for d in self._days.values() if first <= d <= core[-1] + reach)})

    def _columns(self, core: list[int], header: list[int]) -> list[int]:
        """The demand's header, or else the widest other one."""
        headings = [m for m in self._days if m.is_heading]
        own = [m for m in headings if m in self._leading] if len(header) > 1 else None
        days = sorted({self._days[m] for m in own or timeline.widest(headings)})
        return [day for day in days if not (own and core) or day <= core[-1]]

    def _evident_length(self, core: list[int], header: list[int]) -> str | None:
        if len(header) > 1:
            return dates.evident_length(header)
        if len(self._coarse) == 1:
            return min(self._coarse)
        today = [] if self._today is None else [self._today]
        near = self._near(core)
        if len(near) < 2:
            return dates.evident_length(sorted({*near, *today}))
        columns = self._columns(core, header)
        lengths = [dates.evident_length(days) for days in (columns, near, core) if len(days) > 1]
        # Weekly demand beside daily capacity is a weekly plan.
        longer = [length for length in lengths if length not in (None, "day")]
        if longer and "day" in lengths:
            advice = how_to_set("period_length", "day")
            self._log.note("", f"a period is a {longer[0]}, as the dates show; if not, {advice}")
        return next(filter(None, (*longer, *lengths)), None)

    def _ask_length(self, core: list[int]) -> None:
        days = self._near(core)
        usual = Counter(map(weekday, days)).most_common(1)[0][0]
        odd = next((m for m, day in self._days.items() if weekday(day) != usual), self._leading[0])
        advice = how_to_set("period_length", *CHOICES["period_length"])
        cause = f"the length of a period is unclear from the dates {some(map(iso, days), 6)}"
        self._log.error(odd.place, f"{cause}; {advice}, or {LIST_THEM}")

    def _each_a_period(self, days: list[int]) -> Timeline | None:
        by_day = {day: m.label for m, day in self._days.items() if m.label.kind == self._kind}
        labels = [by_day[day] for day in days if day in by_day]
        if not labels:
            self._log.error("", f"every date is before today; {LIST_THEM}")
            return None
        return with_calendar(Timeline.listed(labels, iso_dates=True), labels, self._settings)

    def _grid(self, length: str, core: list[int], header: list[int]) -> Grid:
        weekdays = self._settings.weekdays
        if self._kind != "date":
            return Grid(length)
        if columns := header or self._columns(core, header):
            labels = [m.label for m, day in self._days.items() if m.is_heading and day in columns]
            return _grid_of_columns(length, labels, columns, self._settings)
        grid = Grid.of_lines(length, self._near(core) or [self._today or 1], weekdays)
        if length == "week" and self._today is not None and weekday(self._today) == 0:
            return Grid(length)
        return grid

    def _span(
        self, grid: Grid, core: list[int], wide: bool, exceptions: Collection[str]
    ) -> tuple[int, int] | None:
        """The first and last period."""
        start = core[0] if self._today is None else self._today
        first = grid.index(start)
        last = max(first, grid.index(core[-1])) if core else first
        others = {
            grid.index(day): mention
            for mention, day in sorted(self._days.items(), key=lambda m: not _is_receipt(m[0]))
            if mention.table.name != "demand"
            and (mention.is_heading or not (wide or mention.table.name in exceptions))
        }
        while ahead := [i for i in range(last + 1, last + _REACH + 1) if i in others]:
            last = ahead[-1]
        while self._today is None and (
            back := [i for i in range(first - _REACH, first) if i in others]
        ):
            first = back[0]
        if self._today is None and first < grid.index(start):
            earliest = others[first]
            if _is_receipt(earliest):
                self._ask_today(earliest, start)
                return None
            self._log.note(
                earliest.place, f"the plan begins here, before any demand; if not, {SET_TODAY}"
            )
        if last - first >= MAX_PERIODS:
            latest = max(self._leading, key=self._days.__getitem__)
            cause = f"this makes {last - first + 1:,} periods, over the limit of {MAX_PERIODS:,}"
            self._log.error(latest.place, cause)
            return None
        return first, last

    def _labelled(self, grid: Grid, first: int, last: int) -> Timeline:
        every = range(first, last + 1)
        if self._kind == "date":
            meanings = [grid.named_day(index) for index in every]
            labels = tuple(map(iso, meanings))
            named = set(meanings)
            if any(day not in named and grid.index(day) in every for day in self._days.values()):
                self._log.note("", f"dates were gathered into periods of a {grid.length}")
        else:
            meanings = list(every)
            alike = (m.label for m in reversed(self._days) if m.label.kind == self._kind)
            labels = timeline.spelt(every, {label.index or 0: label for label in alike})
        used = {grid.index(day) for day in self._days.values()}
        unused = [label for index, label in zip(every, labels, strict=True) if index not in used]
        timeline.note_unmentioned(unused, self._log)
        by_meaning = {(self._kind, meaning): number for number, meaning in enumerate(meanings)}
        return Timeline(labels, by_meaning, {}, grid.bounds(first, len(every)), grid.length)


def _is_receipt(mention: Mention) -> bool:
    return mention.table.name == "receipts" and not mention.is_heading
