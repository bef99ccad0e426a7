"""Works out the periods of an instance from the labels in its tables."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from datetime import date

import attrs

from lsframework.basics.errors import brief
from lsframework.basics.limits import MAX_PERIODS, require_size
from lsframework.files.settings import CHOICES, how_to_set
from lsframework.files.tables import dates
from lsframework.files.tables.labels import Label
from lsframework.files.tables.mentions import Mention
from lsframework.files.tables.sheet import Log, some

_LIST_THEM = "list the periods in order in a periods table"
_FIRST_YEAR = 1900
"""Numbers from here on are years or codes, which do not count from 1."""


@attrs.frozen
class Timeline:
    """The periods in order, and the position that each spelling stands for."""

    labels: tuple[str, ...]
    by_meaning: dict[tuple[str, int], int]
    by_text: dict[str, int]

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

    def outside(self, text: str) -> str:
        """The cause of an error for a label that is none of these periods."""
        span = f"{brief(self.labels[0])} to {brief(self.labels[-1])}"
        return f"{brief(text)} is not one of the {len(self.labels)} periods, {span}"


def infer(mentions: Sequence[Mention], length: str | None, log: Log) -> Timeline | None:
    """The periods from the first that is mentioned to the last, with those between."""
    if not mentions:
        log.error("", f"no table shows the periods: add a demand table, or {_LIST_THEM}")
        return None
    headings = [mention for mention in mentions if mention.is_heading]
    kind = Counter(mention.label.kind for mention in headings or mentions).most_common(1)[0][0]
    if kind == "name":
        return _named(mentions, log)
    alike = [mention for mention in mentions if mention.label.kind == kind]
    seen = {mention.label.index or 0: mention.label for mention in reversed(alike)}
    header = [m.label.index or 0 for m in _widest(headings) if m.label.kind == kind]
    belongs = {index: index for index in seen}
    if kind != "date":
        every = _counted(alike, sorted(seen), header, log)
    elif length == "listed":
        every = sorted(seen)
    else:
        every, belongs = _dated(alike, sorted(seen), sorted(set(header)), length, log)
    if not every:
        return None
    if length == "listed":
        every = [index for index in every if index in seen]
    # A padded label shows best how to spell the missing ones.
    model = min(seen.values(), key=lambda label: (":0" not in label.template, len(label.text)))
    labels = tuple(
        seen[index].text if index in seen and kind != "date" else model.spell(index)
        for index in every
    )
    used = set(belongs.values())
    if added := [label for index, label in zip(every, labels, strict=True) if index not in used]:
        log.note("", f"no table mentions {some(added)}; counted as periods, with no demand")
    position = {index: number for number, index in enumerate(every)}
    by_meaning: dict[tuple[str, int], int] = {(kind, i): position[i] for i in every}
    by_meaning |= {(kind, i): position[belongs[i]] for i in seen if belongs[i] in position}
    return Timeline(labels, by_meaning, {})


def _widest(headings: Sequence[Mention]) -> list[Mention]:
    """The header that has the most periods."""
    groups = itertools.groupby(headings, key=lambda mention: mention.table)
    return max((list(group) for _, group in groups), key=len, default=[])


def _named(mentions: Sequence[Mention], log: Log) -> Timeline | None:
    header = _widest([mention for mention in mentions if mention.is_heading])
    if not header:
        first = next(mention for mention in mentions if mention.label.kind == "name")
        cause = f"{brief(first.label.text)} is no number, date or week, so its turn is unknown"
        log.error(first.place, f"{cause}; {_LIST_THEM}")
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
        log.note("", f"the periods cross the end of a year: {turn}; if not, {_LIST_THEM}")
        return [*range(start, cycle + 1), *range(1, end + 1)]
    if label.kind == "number" and not header and first < _FIRST_YEAR:
        first = min(first, 1)
    elif cycle and not header and (first > 1 or last >= cycle):
        span = f"from {brief(label.spell(first))} to {brief(label.spell(last))}"
        log.note("", f"the periods have no year, and were taken {span}; if not, {_LIST_THEM}")
    if last - first >= MAX_PERIODS:
        latest = next(mention for mention in mentions if mention.label.index == last)
        cause = f"this makes {last - first + 1:,} periods, over the limit of {MAX_PERIODS:,}"
        log.error(latest.place, cause)
        return []
    return list(range(first, last + 1))


def _dated(
    mentions: list[Mention], seen: list[int], header: list[int], length: str | None, log: Log
) -> tuple[list[int], dict[int, int]]:
    spell = mentions[0].label.spell
    if length:
        every, belongs = dates.periods_of(seen, length)
        if any(day != start for day, start in belongs.items()):
            log.note("", f"dates were gathered into periods of a {length}, named by the first day")
        return every, belongs
    itself = {day: day for day in seen}
    basis = header if len(header) > 1 else seen
    length = dates.evident_length(basis)
    if length:
        # A date beyond the header extends it only if it keeps step. Others are reported later.
        beyond = [day for day in seen if not basis[0] <= day <= basis[-1]]
        wider = sorted({*basis, *beyond})
        days = wider if dates.evident_length(wider) == length else basis
        if days != basis:
            log.note("", f"periods added for dates beyond the columns: {some(map(spell, beyond))}")
        return dates.periods_of(days, length)[0], itself
    if basis is header:
        if len({b - a for a, b in itertools.pairwise(header)}) > 1:
            log.note("", "the dates in the header are unevenly spaced; each is one period")
        return header, itself
    require_size(len(seen))
    weekday = Counter(day % 7 for day in seen).most_common(1)[0][0]
    odd = next((m for m in mentions if (m.label.index or 0) % 7 != weekday), mentions[0])
    advice = how_to_set("period_length", *CHOICES["period_length"])
    cause = f"the length of a period is unclear from the dates {some(map(spell, seen), 6)}"
    log.error(odd.place, f"{cause}; {advice}, or {_LIST_THEM}")
    return [], itself
