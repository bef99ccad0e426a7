"""The checker's side: it walks through a plan's run order, and looks up each change."""

from __future__ import annotations

import enum
import itertools
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from lsframework import Books, Tally

_MOST_DETOURS_NAMED = 5


class Misplaced(enum.IntEnum):
    """What a stated sequence can get wrong that a run order has no way to hold."""

    OPENING = 1
    REPEATED = 2
    OFF_THE_LINE = 4


_MISPLACED = {
    Misplaced.OPENING: "begins the sequence of {period}, but its line was left on another item",
    Misplaced.REPEATED: "comes twice in the sequence of {period}",
    Misplaced.OFF_THE_LINE: "is in a sequence of {period} on a line that does not make it",
}


class Change(NamedTuple):
    """Rows are in the problem's own order, and periods count from 0."""

    line: int
    period: int
    old: int
    """-1 on a clean line."""
    new: int
    cost: float
    time: float
    allowed: bool


class Lines:
    """What the checker knows of a problem's lines."""

    def __init__(self, books: Books) -> None:
        self.ids, self._groups = books.ids("items"), books.values("items", "setup_group")
        self.resources = books.ids("resources")
        resource = books.references("changeovers", "resource", "resources")
        fields = ("from", "to", "cost", "time", "allowed")
        rows = zip(
            resource.tolist(), *(books.values("changeovers", f) for f in fields), strict=True
        )
        self._rows = {row[:3]: row[3:] for row in rows}
        self.home = np.full(len(self.ids), -1)
        on_a_line = np.isin(books.routed_to, resource)
        self.home[books.routed[on_a_line]] = books.routed_to[on_a_line]
        self.initial = books.references("resources", "initial_setup", "items").tolist()
        self.barring = np.isin(self.home, resource[books.numbers("changeovers", "allowed") == 0])

    def terms(self, old: int, new: int) -> tuple[Any, ...]:
        """The cost and time of a change, and whether it is allowed."""
        if old >= 0:
            names = ([self.ids[item], self._groups[item], "*"] for item in (old, new))
            same_group = self._groups[old] is not None and self._groups[old] == self._groups[new]
            for ends in itertools.product(*names):
                found = self._rows.get((self.home[new], *ends))
                if found and not (same_group and "*" in ends):
                    return found
        return 0.0, 0.0, True

    def changes(self, order: Any) -> Iterator[Change]:
        """By line, and then in the order in which they are made."""
        item, period = np.nonzero(order * (self.home[:, None] >= 0))
        state = list(self.initial)
        for at in np.lexsort((order[item, period], period, self.home[item])).tolist():
            new, line = int(item[at]), int(self.home[item[at]])
            yield Change(line, int(period[at]), state[line], new, *self.terms(state[line], new))
            state[line] = new


_lines: weakref.WeakKeyDictionary[Books, Lines] = weakref.WeakKeyDictionary()


def lines_of(books: Books) -> Lines:
    if books not in _lines:
        _lines[books] = Lines(books)
    return _lines[books]


def take_setups(tally: Tally) -> None:
    """On a line, the setups are the changes, whatever the lots are."""
    lines, order = lines_of(tally.books), tally.decisions["run_order"]
    on = lines.home >= 0
    tally.set_up[on] = order[on] > 0
    tally.setup_paid[on] = (order[on] > 0) & (tally.books.firm[on] == 0)
    for change in lines.changes(order):
        tally.added_load[change.line, change.period] += change.time


def check_sequences(tally: Tally) -> None:
    books, lines, order = tally.books, lines_of(tally.books), tally.decisions["run_order"]
    changes = list(lines.changes(order))
    cost, time, barred, early_return, to_itself = np.zeros((5, *order.shape))
    sequences = []
    for (line, period), group in itertools.groupby(changes, key=lambda change: change[:2]):
        made = list(group)
        for change in made:
            cell = change.new, period
            cost[cell], time[cell], barred[cell] = change.cost, change.time, not change.allowed
            to_itself[cell] = change.new == change.old
            early_return[cell] = change.new == made[0].old != change.old and change != made[-1]
        items = [made[0].old, *(change.new for change in made)]
        named = [lines.ids[item] for item in items if item >= 0]
        sequences.append({"resource": lines.resources[line], "period": period + 1, "items": named})

    on, changed, has_lot = lines.home[:, None] >= 0, order > 0, tally.made > 0
    too_late = (np.arange(1, order.shape[1] + 1) > books.last[:, None]) & (books.firm == 0)
    misplaced = tally.decisions["misplaced"].astype(int)
    for broken, message in (
        *(((misplaced & fault) > 0, words) for fault, words in _MISPLACED.items()),
        (changed & ~on, "is in the run order of {period}, but is not made on a line"),
        (to_itself, "is changed to in {period}, but its line is already set up for it"),
        (early_return, "begins the sequence of {period}, and may come again only as its last"),
        (barred, "may not follow the item before it in {period}: that change is barred"),
        (changed & on & too_late, "is changed to in {period}, too late for any lot to arrive"),
        (
            changed & on & ~has_lot & (books.series("items", "min_lot") > 0),
            "is changed to in {period} with no lot, which its min_lot does not allow",
        ),
        (
            on & has_lot & ~changed & ~_opening(lines, changes, order.shape),
            "has a lot in {period}, but its line's sequence for that period does not hold it",
        ),
    ):
        tally.require("sequence", "items", 1.0 * broken, message)
    tally.charge("changeover", "items", cost)
    tally.show("changeover_time", "items", time)
    tally.add_list("sequences", sequences)
    for note in itertools.islice(_detours(lines, changes, tally), _MOST_DETOURS_NAMED):
        tally.note(note)


def _opening(lines: Lines, changes: list[Change], shape: tuple[int, ...]) -> Any:
    """[item, period]: whether the line begins the period on that item."""
    state = np.repeat(np.array(lines.initial)[:, None], shape[1], axis=1)
    for change in changes:
        state[change.line, change.period + 1 :] = change.new
    return state[lines.home] == np.arange(shape[0])[:, None]


def _detours(lines: Lines, changes: list[Change], tally: Tally) -> Iterator[str]:
    """Where a line comes to an item and leaves it again, with none of it made."""
    seen = set()
    for there, away in itertools.pairwise(changes):
        way = there.old, there.new, away.new
        made = tally.made[there.new, there.period : away.period + 1].any()
        if made or there.line != away.line or there.old < 0 or way in seen:
            continue
        cost, time, allowed = lines.terms(there.old, away.new)
        if not allowed:
            gain = "gets round the barred direct change"
        elif there.cost + away.cost < cost:
            gain = "is cheaper than the direct change"
        elif max(there.time, away.time) < time:
            gain = "is quicker than the direct change"
        else:
            continue
        seen.add(way)
        old, through, new = (lines.ids[item] for item in way)
        yield (
            f"In period {tally.books.problem.labels[there.period]}, {lines.resources[there.line]} "
            f"makes a detour from {old} through {through} to {new}, with no lot of {through}. "
            f"That {gain}. A min_lot for {through} prevents it."
        )
