"""What changed since another plan."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, Literal

import attrs

from lsframework.basics.wording import counted, money
from lsframework.engine.checking import check
from lsframework.files.matching import match
from lsframework.files.plan_files import Previous
from lsframework.model.checker import Check
from lsframework.model.plan import Lot, Plan
from lsframework.report.flows import Flows
from lsframework.report.hours import CELLS_PER_SECOND

Kind = Literal["added", "dropped", "moved", "resized"]
KINDS: tuple[Kind, ...] = ("added", "dropped", "moved", "resized")
_SAME = 1e-6
"""Quantities that differ by less than this share are the same."""
_NEAR_PERIODS, _NEAR_SHARE = 2, 0.25
"""A lot that changed both its start and its size is still the same lot within these."""


@attrs.frozen(kw_only=True)
class Change:
    """One lot, as it is and as it was. Starts are labels."""

    change: Kind
    item: str
    start: str | None = None
    quantity: float | None = None
    previous_start: str | None = None
    previous_quantity: float | None = None


@attrs.frozen(kw_only=True)
class Changes:
    previous: Previous
    lots: list[Change]
    unchanged: int
    outside: int
    """The previous lots that start in a period which this calendar does not have."""
    cost: float
    kept: Check | None
    """The verdict on the previous lots under today's data, if their items and periods are its."""
    same_periods: bool
    notes: tuple[str, ...] = ()
    """On how the periods were matched."""

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(lot.change for lot in self.lots)
        return {kind: counts[kind] for kind in KINDS}

    def sentences(self) -> list[str]:
        name, counts = self.previous.name, self.counts
        told = ", ".join(f"{number:,} {kind}" for kind, number in counts.items())
        lines = [f"Since {name}, lots: {told}, {self.unchanged:,} unchanged."]
        if self.outside:
            lines.append(
                f"Not compared: {counted(self.outside, 'lot')} of it, in periods that are not in "
                "this calendar."
            )
        if (before := self.previous.cost) is not None:
            caveat = "" if self.same_periods else " The two plans cover different periods."
            lines.append(f"The cost was {money(before)}, and {self._against(before)}.{caveat}")
        if self.kept is None:
            return lines
        if not self.kept.feasible:
            places = counted(len(self.kept.violations), "place")
            lines.append(f"Kept as it was, that plan would now break the rules in {places}.")
        elif before is None or not math.isclose(before, self.kept.cost, rel_tol=1e-9):
            kept = self.kept.cost
            lines.append(
                f"Kept as it was, that plan would now cost {money(kept)}. "
                f"The cost {self._against(kept)}."
            )
        return lines

    def to_dict(self) -> dict[str, Any]:
        before, kept = self.previous.cost, self.kept
        return {
            "previous": self.previous.name,
            **self.counts,
            "unchanged": self.unchanged,
            "not_compared": self.outside,
            "previous_cost": before,
            "cost_change": None if before is None else self.cost - before,
            "previous_cost_now": kept.cost if kept and kept.feasible else None,
            "lots": [attrs.asdict(lot) for lot in self.lots],
        }

    def _against(self, other: float) -> str:
        if math.isclose(self.cost, other, rel_tol=1e-9):
            return "is the same now"
        direction = "more" if self.cost > other else "less"
        return f"is now {money(self.cost)}: {money(abs(self.cost - other))} {direction}"


def compare(flows: Flows, cost: float, previous: Previous, seconds: float | None) -> Changes:
    """The previous lots are priced on today's data only if there are `seconds` for that."""
    problem = flows.problem
    matched = match(previous, problem, strict=False)
    position = {label: period for period, label in enumerate(problem.labels)}
    before: dict[str, dict[int, float]] = defaultdict(dict)
    now: dict[str, dict[int, float]] = defaultdict(dict)
    still_new = []
    for (item, start), quantity in previous.lots.items():
        if start not in matched.periods:
            continue
        period = matched.periods[start] - 1
        before[item][period] = quantity
        # A lot that has since been made firm is still there.
        if item in flows.row and (firm := float(flows.firm[flows.row[item], period])):
            now[item][period] = firm
        else:
            still_new.append(Lot(item, period + 1, quantity))
    for lot in Plan.from_table(list(flows.row), flows.lots).lots:
        now[lot.item][lot.period - 1] = lot.quantity
    found = [
        change
        for item in dict.fromkeys([*flows.row, *before])
        for change in _of_item(item, before[item], now[item], problem.labels)
    ]
    found.sort(key=lambda lot: min(position[t] for t in (lot.start, lot.previous_start) if t))
    compared = sum(map(len, before.values()))
    outside = len(previous.lots) - compared
    own = previous.periods or problem.labels
    same_periods = not outside and list(map(matched.periods.get, own)) == [
        *range(1, len(position) + 1)
    ]
    kept = None
    if seconds and same_periods and all(lot.item in flows.row for lot in still_new):
        kept = _priced(flows, attrs.evolve(matched.plan, lots=still_new, settled=False), seconds)
    return Changes(
        previous=previous,
        lots=found,
        unchanged=compared - sum(lot.change != "added" for lot in found),
        outside=outside,
        cost=cost,
        kept=kept,
        same_periods=same_periods,
        notes=matched.notes,
    )


def cut_short(verdict: Check) -> bool:
    """Whether a time limit stopped the filling in, so that the cost is only an upper bound."""
    return any(warning.rule == "time-limit" for warning in verdict.warnings)


def _priced(flows: Flows, plan: Plan, seconds: float) -> Check | None:
    if flows.has_decisions and flows.lots.size > CELLS_PER_SECOND * seconds:
        return None
    verdict = check(flows.problem, plan, time_limit=seconds)
    return None if cut_short(verdict) else verdict


def _of_item(
    item: str, before: dict[int, float], now: dict[int, float], labels: tuple[str, ...]
) -> Iterator[Change]:
    def change(kind: Kind, old: int | None, new: int | None) -> Change:
        return Change(
            change=kind,
            item=item,
            start=None if new is None else labels[new],
            quantity=None if new is None else now[new],
            previous_start=None if old is None else labels[old],
            previous_quantity=None if old is None else before[old],
        )

    def alike(old: int, new: int, share: float) -> bool:
        return math.isclose(before[old], now[new], rel_tol=share)

    for period in sorted(before.keys() & now.keys()):
        if not alike(period, period, _SAME):
            yield change("resized", period, period)
    gone, come = before.keys() - now.keys(), now.keys() - before.keys()
    pairs = sorted(
        (not alike(old, new, _SAME), abs(old - new), old, new)
        for old in gone
        for new in come
        if alike(old, new, _NEAR_SHARE if abs(old - new) <= _NEAR_PERIODS else _SAME)
    )
    for *_, old, new in pairs:
        if old in gone and new in come:
            gone.remove(old)
            come.remove(new)
            yield change("moved", old, new)
    yield from (change("dropped", old, None) for old in sorted(gone))
    yield from (change("added", None, new) for new in sorted(come))
