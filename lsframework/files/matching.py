"""Puts an earlier plan on today's calendar and items."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import attrs
import numpy as np

from lsframework.arrays import Flags2
from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.basics.wording import counted
from lsframework.files.plan_files import Previous
from lsframework.files.tables.calendar.labels import parse_label
from lsframework.model import rulebook, structure
from lsframework.model.plan import Decision, Lot, Plan
from lsframework.model.problem import Problem

Why = Literal["past", "firm", "window", "beyond", "unknown item", "unknown period"]
_NAMED = 3
"""How many lots a note names."""
_SUGGESTIONS = 10


class LeftOut(NamedTuple):
    """A lot of the earlier plan that cannot be a new lot today."""

    item: str
    start: str
    quantity: float
    why: Why


@attrs.frozen(kw_only=True, eq=False)
class Matched:
    """An earlier plan as today's problem sees it."""

    plan: Plan
    """The lots, decisions and ticks that lie inside today's windows."""
    covered: Flags2
    """[item, period] in the problem's order: where the earlier plan could have had a lot."""
    left_out: tuple[LeftOut, ...] = ()
    periods: Mapping[str, int] = attrs.field(factory=dict)
    """Today's period, counted from 1, for each earlier label that has one."""
    notes: tuple[str, ...] = ()
    previous: Previous | None = None

    @property
    def name(self) -> str:
        return self.previous.name if self.previous else "the previous plan"


def match(previous: Previous, problem: Problem, *, strict: bool = True) -> Matched:
    """Match periods by label, or by number where one side has no labels.

    With `strict`, a lot that is still ahead and names an unknown item or period is an error. An
    item that the plan's own problem had is no mistake: it is no longer made.
    """
    calendar, inside = _Calendar(previous, problem), windows(problem)
    rows = {item.id: row for row, item in enumerate(problem.items)}

    def sorted_out(given: Mapping[tuple[str, str], float]) -> tuple[list[Lot], list[LeftOut]]:
        kept, left_out = [], []
        for (item, start), quantity in given.items():
            period = calendar.periods.get(start)
            if period and item in rows and inside[rows[item], period - 1]:
                kept.append(Lot(item, period, quantity))
            elif period and item in rows:
                firm = np.broadcast_to(problem.items[rows[item]].firm, problem.horizon)[period - 1]
                left_out.append(LeftOut(item, start, quantity, "firm" if firm else "window"))
            else:
                why = "unknown item" if period else calendar.why_not(start)
                left_out.append(LeftOut(item, start, quantity, why))
        return kept, left_out

    lots, left_out = sorted_out({key: size for key, size in previous.lots.items() if size})
    pins, unpinned = sorted_out(previous.pins)
    retired = [lot for lot in left_out if lot.why == "unknown item" and _had(previous, lot.item)]
    doubtful = [*(set(left_out) - set(retired)), *unpinned]
    if strict and (faults := list(_faults(sorted(doubtful), problem))):
        raise InputError.listing(dict.fromkeys(faults), previous.name)
    decisions = (
        Decision(name, subject, calendar.periods[label], value)
        for name, subject, label, value in previous.decisions
        if label in calendar.periods
    )
    listed = set(rows if previous.items is None else previous.items)
    covered = inside & calendar.covered(inside) & np.array([[item in listed] for item in rows])
    for lot in lots:
        covered[rows[lot.item], lot.period - 1] = True
    notes = [
        *calendar.notes,
        *_retired_note(previous.name, retired),
        *_window_note(previous.name, "lot", left_out),
        *_window_note(previous.name, "ticked lot", unpinned),
    ]
    return Matched(
        plan=Plan(lots, _known_decisions(decisions, problem), pins=pins),
        covered=covered,
        left_out=tuple(left_out),
        periods=calendar.periods,
        notes=tuple(notes),
        previous=previous,
    )


def matched(plan: Plan, problem: Problem, covered: Flags2 | None = None) -> Matched:
    """The same for a plan whose periods already count today's calendar."""
    labels = dict(enumerate(problem.labels, start=1))

    def by_label(lots: tuple[Lot, ...]) -> dict[tuple[str, str], float]:
        totals: dict[tuple[str, str], float] = {}
        for lot in lots:
            key = lot.item, labels.get(lot.period, f"number {lot.period}")
            totals[key] = totals.get(key, 0.0) + lot.quantity
        return totals

    given = Previous(name="the plan", lots=by_label(plan.lots), pins=by_label(plan.pins))
    found = match(given, problem)
    decisions = _known_decisions((d for d in plan.decisions if d.period in labels), problem)
    return attrs.evolve(
        found,
        plan=attrs.evolve(found.plan, decisions=decisions),
        covered=found.covered if covered is None else found.covered & covered,
        notes=tuple(_window_note(given.name, "lot", list(found.left_out))),
        previous=None,
    )


def windows(problem: Problem) -> Flags2:
    """[item, period] in the problem's order: where a new lot may start."""
    parents = structure.parents_of(problem)
    first, last = np.array(structure.windows(problem, parents, structure.parents_first(parents))).T
    period = np.arange(1, problem.horizon + 1)
    return np.asarray((period >= first[:, None]) & (period <= last[:, None]))


class _Calendar:
    """Where the earlier plan's periods lie today."""

    def __init__(self, previous: Previous, problem: Problem) -> None:
        self._problem, self._own = problem, previous.periods or ()
        labels, own = problem.labels, self._own
        self.periods = {label: period for period, label in enumerate(labels, start=1)}
        by_number = not previous.labelled or _are_numbers(labels)
        if own and self.periods.keys().isdisjoint(own) and (by_number or _are_numbers(own)):
            by_number = True
            self.periods = {old: period for period, old in enumerate(own[: len(labels)], start=1)}
        self._shared = [position for position, label in enumerate(own) if label in self.periods]
        self.notes = []
        if by_number:
            self.notes.append(
                f"The periods of {previous.name} are matched by number, as there are no labels to "
                "match: its period 1 is taken for today's period 1."
            )
        elif own and not self._shared:
            self.notes.append(f"{previous.name} has none of today's periods, so nothing is kept.")

    def why_not(self, label: str) -> Why:
        """For a label that today's calendar lacks."""
        if label in self._own and self._shared:
            position = self._own.index(label)
            if not self._shared[0] < position < self._shared[-1]:
                return "past" if position < self._shared[0] else "beyond"
        start, first = parse_label(label), parse_label(self._problem.labels[0])
        dated = start.kind == first.kind and start.index is not None and first.index is not None
        earlier = dated and (start.index or 0) < (first.index or 0)
        return "past" if earlier else "unknown period"

    def covered(self, inside: Flags2) -> Flags2:
        """The earlier windows, taken to have ended as far before its last period as today's do."""
        if not self._own:
            return inside
        horizon = self._problem.horizon
        shared = [self.periods[self._own[position]] for position in self._shared]
        if not shared:
            return np.zeros_like(inside)
        ended = shared[-1] + len(self._own) - 1 - self._shared[-1]
        last = horizon - np.argmax(inside[:, ::-1], axis=1) - (horizon - ended)
        period = np.arange(1, horizon + 1)
        return np.asarray(np.isin(period, shared) & (period <= last[:, None]))


def _had(previous: Previous, item: str) -> bool:
    """A file with a cost, but no list of items, is one that an earlier version wrote."""
    return previous.cost is not None if previous.items is None else item in previous.items


def _are_numbers(labels: tuple[str, ...]) -> bool:
    return labels == tuple(map(str, range(1, len(labels) + 1)))


def _known_decisions(decisions: Iterator[Decision], problem: Problem) -> list[Decision]:
    """Decisions follow from the lots, so one that names nothing in today's data is dropped."""
    layouts = rulebook.schema_of(problem).tables
    subjects = {
        name: {layouts[table].id(layouts[table].key(row)) for row in problem.rows(table)}
        for rule in rulebook.in_force(problem)
        for name, table in rule.decisions.items()
    }
    return [found for found in decisions if found.subject in subjects.get(found.name, ())]


def _faults(left_out: list[LeftOut], problem: Problem) -> Iterator[Fault]:
    ids, labels = [item.id for item in problem.items], problem.labels
    for number, item in enumerate({lot.item: 0 for lot in left_out if lot.why == "unknown item"}):
        hint = suggestion(item, ids) if number < _SUGGESTIONS else ""
        advice = hint or "; if it is no longer made, delete its lots from the plan"
        yield Fault(f"{brief(item)} has a lot, but is not in items{advice}")
    for lot in (lot for lot in left_out if lot.why == "unknown period"):
        yield Fault(
            f"a lot of {brief(lot.item)} starts in period {brief(lot.start)}, but the periods are "
            f"{brief(labels[0])} to {brief(labels[-1])}"
        )


def _retired_note(name: str, retired: list[LeftOut]) -> Iterator[str]:
    if ids := list(dict.fromkeys(lot.item for lot in retired)):
        more = f" and {len(ids) - _NAMED:,} more" if len(ids) > _NAMED else ""
        named = ", ".join(map(brief, ids[:_NAMED]))
        yield f"Left out of {name}, as today's items do not include them: {named}{more}."


def _window_note(name: str, noun: str, left_out: list[LeftOut]) -> Iterator[str]:
    outside = [f"{lot.item} in {lot.start}" for lot in left_out if lot.why in ("window", "beyond")]
    if outside:
        more = f" and {len(outside) - _NAMED:,} more" if len(outside) > _NAMED else ""
        yield (
            f"Left out of {name}, as no new lot may start then: {counted(len(outside), noun)} "
            f"({', '.join(outside[:_NAMED])}{more})."
        )
