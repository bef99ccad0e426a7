"""Works out the periods of an instance from the labels in its tables."""

from __future__ import annotations

import bisect
import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import attrs

from lsframework.basics.errors import brief
from lsframework.basics.limits import MAX_PERIODS
from lsframework.files.tables.calendar.labels import Kind, Label
from lsframework.files.tables.calendar.mentions import Mention
from lsframework.files.tables.sources.sheet import Log, some

LIST_THEM = "list the periods in order in a periods table"
_FIRST_YEAR = 1900
"""Numbers from here on are years or codes, which do not count from 1."""


@attrs.frozen
class Timeline:
    """The periods in order, and the position that each spelling stands for."""

    labels: tuple[str, ...]
    by_meaning: dict[tuple[str, int], int]
    by_text: dict[str, int]
    bounds: tuple[int, ...] = ()
    """The ordinal of each period's first day, and of the day after the last, where known."""
    length: str | None = None
    """A day, workday, week or month, if every period is one."""

    @classmethod
    def listed(cls, labels: Sequence[Label], *, iso_dates: bool) -> Timeline:
        """These periods and no others. A number also stands for a position, if no label is one."""
        meanings = Counter((label.kind, label.index) for label in labels)
        by_meaning: dict[tuple[str, int], int] = {}
        if not any(label.kind == "number" for label in labels):
            by_meaning = {("number", position + 1): position for position in range(len(labels))}
        texts = []
        for position, label in enumerate(labels):
            texts.append(label.text)
            if label.index is not None and meanings[label.kind, label.index] == 1:
                by_meaning[label.kind, label.index] = position
                if label.kind == "date" and iso_dates:
                    texts[-1] = label.spell(label.index)
        return cls(tuple(texts), by_meaning, {label.text: n for n, label in enumerate(labels)})

    def position(self, label: Label) -> int | None:
        """The period that `label` stands for, from 0."""
        if label.text in self.by_text and not label.by_order:
            return self.by_text[label.text]
        if label.index is None:
            return self.by_text.get(label.text)
        meanings = [(label.kind, label.index)]
        if label.kind == "date":
            day = date.fromordinal(label.index)
            meanings += [("week", (label.index - 1) // 7), ("month", 12 * day.year + day.month - 1)]
        elif label.kind == "week":
            meanings += [("date", 7 * label.index + weekday) for weekday in range(1, 8)]
        found = {self.by_meaning[meaning] for meaning in meanings if meaning in self.by_meaning}
        return found.pop() if len(found) == 1 else self.by_text.get(label.text)

    def locate(self, label: Label) -> int | None:
        """As `position`, but a date falls into its period. It is -1 or the count outside them."""
        position, day = self.position(label), label.first_day
        if position is not None or day is None or not self.bounds:
            return position
        position = self.holding(day)
        # A week or month may span several periods.
        return position if label.kind == "date" or not 0 <= position < len(self.labels) else None

    def holding(self, day: int) -> int:
        return bisect.bisect_right(self.bounds, day) - 1

    def after(self, count: int) -> Timeline:
        """Without the first `count` periods, whose positions become negative."""
        return Timeline(
            self.labels[count:],
            {meaning: position - count for meaning, position in self.by_meaning.items()},
            {text: position - count for text, position in self.by_text.items()},
            self.bounds[count:],
            self.length,
        )

    def outside(self, text: str) -> str:
        """The cause of an error for a label that is none of these periods."""
        span = f"{brief(self.labels[0])} to {brief(self.labels[-1])}"
        return f"{brief(text)} is not one of the {len(self.labels)} periods, {span}"


def infer(mentions: Sequence[Mention], kind: Kind, length: str | None, log: Log) -> Timeline | None:
    """The periods from the first that is mentioned to the last, for labels with no date."""
    if kind == "name":
        return _named(mentions, log)
    alike = [mention for mention in mentions if mention.label.kind == kind]
    seen = {mention.label.index or 0: mention.label for mention in reversed(alike)}
    headings = widest([mention for mention in mentions if mention.is_heading])
    header = [m.label.index or 0 for m in headings if m.label.kind == kind]
    every = _counted(alike, sorted(seen), header, log)
    if length == "listed":
        every = [index for index in every if index in seen]
    if not every:
        return None
    labels = spelt(every, seen)
    note_unmentioned([text for i, text in zip(every, labels, strict=True) if i not in seen], log)
    return Timeline(labels, {(kind, index): number for number, index in enumerate(every)}, {})


def spelt(indices: Iterable[int], seen: Mapping[int, Label]) -> tuple[str, ...]:
    """Each period's label: as the tables have it, or else in their manner."""
    # A padded label shows best how to spell the missing ones.
    model = min(seen.values(), key=lambda label: (":0" not in label.template, len(label.text)))
    return tuple(seen[index].text if index in seen else model.spell(index) for index in indices)


def note_unmentioned(labels: Sequence[str], log: Log) -> None:
    if labels:
        log.note("", f"no table mentions {some(labels)}; counted as periods, with no demand")


def widest(headings: Sequence[Mention]) -> list[Mention]:
    """The header that has the most periods."""
    groups = itertools.groupby(headings, key=lambda mention: mention.table)
    return max((list(group) for _, group in groups), key=len, default=[])


def _named(mentions: Sequence[Mention], log: Log) -> Timeline | None:
    header = widest([mention for mention in mentions if mention.is_heading])
    if not header:
        first = next(mention for mention in mentions if mention.label.kind == "name")
        cause = f"{brief(first.label.text)} is no number, date or week, so its turn is unknown"
        log.error(first.place, f"{cause}; {LIST_THEM}")
        return None
    texts = list(dict.fromkeys(mention.label.text for mention in header))
    log.note(header[0].table.place(), f"took these columns as the periods, in order: {some(texts)}")
    return Timeline.listed([Label(text) for text in texts], iso_dates=False)


def _counted(mentions: list[Mention], seen: list[int], header: list[int], log: Log) -> list[int]:
    """Every number, week or month from the first to the last."""
    label, first, last = mentions[0].label, seen[0], seen[-1]
    cycle = {"week of no year": max(52, last), "month of no year": 12}.get(label.kind)
    turns = [(before, after) for before, after in itertools.pairwise(header) if after < before]
    rotated = len(turns) == 1 and header[-1] < header[0] and (len(header) > 2 or bool(cycle))
    if rotated and not cycle and (turns[0] == (12, 1) or turns[0][0] in (52, 53)):
        cycle = turns[0][0]
    start = header[0] if rotated else first
    if not header and len(seen) > 1:
        # Without years, the horizon begins after a long stretch that nothing mentions.
        gap, after = max((b - a, b) for a, b in itertools.pairwise(seen))
        # Bare numbers are weeks of the year only if the table itself begins with the late ones.
        if label.kind == "number" and last in (52, 53) and gap > 26 and (label.index or 0) >= after:
            cycle = last
        if cycle and gap > cycle / 2:
            start = after
    if cycle and start != first:
        end = max(index for index in seen if index < start)
        turn = f"{brief(label.spell(cycle))} is followed by {brief(label.spell(1))}"
        log.note("", f"the periods cross the end of a year: {turn}; if not, {LIST_THEM}")
        return [*range(start, cycle + 1), *range(1, end + 1)]
    if label.kind == "number" and not header and first < _FIRST_YEAR:
        first = min(first, 1)
    elif cycle and not header and (first > 1 or last >= cycle):
        span = f"from {brief(label.spell(first))} to {brief(label.spell(last))}"
        log.note("", f"the periods have no year, and were taken {span}; if not, {LIST_THEM}")
    if last - first >= MAX_PERIODS:
        latest = next(mention for mention in mentions if mention.label.index == last)
        cause = f"this makes {last - first + 1:,} periods, over the limit of {MAX_PERIODS:,}"
        log.error(latest.place, cause)
        return []
    return list(range(first, last + 1))
