"""Puts a cure before the checker, which says what it breaks and what it costs under every rule."""

from __future__ import annotations

import attrs
import numpy as np

from lsframework.basics.cause import Limit
from lsframework.diagnosis.lateness.cure import Cure
from lsframework.diagnosis.lateness.limits import full
from lsframework.diagnosis.lateness.room import Room
from lsframework.engine.misses import Misses
from lsframework.model.checker import Check, Checker, Table, Violation
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST

LATENESS = ("backlog", "lost")
_ROUNDS_OF_UNDOING = 6


class Trials:
    """A plan, against which cures are tried. It may miss demand as under `allow_late`."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.checker = strict = Checker(problem)
        lots, self._misses = strict.table(plan), None
        self.verdict = strict.check(lots, strict.decisions(plan))
        if not self.verdict.feasible:
            self._misses = Misses(problem)
            self.checker = Checker(self._misses.relaxed())
            self.verdict = self.checker.check(lots, self.checker.decisions(plan))
        self.decisions = {name: self.verdict.figures[name].values for name in self.checker.owners}
        self.room = Room(self.checker, lots, self.verdict, strict.floor)
        backlog, lost = (self.decisions.get(name, 0) for name in LATENESS)
        waits_free = (backlog == 0) | (strict.series("items", "backlog_cost") == 0)
        self.is_free = waits_free & ((lost == 0) | (strict.series("items", "lost_sale_cost") == 0))
        """[item, period]: where what the plan misses has a price of 0."""
        self._broken_before = set(map(_place, self.verdict.violations))

    def checked(
        self, cure: Cure, decisions: dict[str, Table], checker: Checker | None = None
    ) -> tuple[list[Limit], Check]:
        """All that must be lifted for the cured plan to keep the rules, and the verdict on it."""
        checker, lots = checker or self.checker, cure.lots()
        for _ in range(_ROUNDS_OF_UNDOING):
            verdict = checker.check(lots, decisions)
            broken = [v for v in verdict.violations if _place(v) not in self._broken_before]
            if (fewer := _undone(checker, decisions, broken)) is None:
                break
            decisions = fewer
        resources = {id: row for row, id in enumerate(checker.ids("resources"))}
        limits = cure.limits + [
            full(self.room, resources[found.subject], (found.period or 1) - 1, found.amount)
            for found in broken
            if found.rule == "capacity"
        ]
        named = {limit.subject for limit in limits}
        for found in broken:
            if found.subject not in named:
                named.add(found.subject)
                limits.append(_of_a_rule(found))
        return limits, verdict

    def is_better(self, verdict: Check) -> bool:
        """Whether a cured plan misses less, or else costs less."""

        def measures(verdict: Check) -> tuple[float, ...]:
            missed = attrs.astuple(self._misses.count(verdict)) if self._misses else ()
            return *missed, verdict.cost

        pairs = zip(measures(verdict), measures(self.verdict), strict=True)
        return next((new < old for new, old in pairs if abs(new - old) > COST * old), False)

    def dearest_part(self, verdict: Check) -> str:
        """The charge that a cure raises most, in words."""
        rises = {
            part: (charge.values - self.verdict.charges[part].values).sum(axis=1)
            for part, charge in verdict.charges.items()
            if charge.values.size
        }
        part = max(rises, key=lambda part: rises[part].max())
        subject = self.checker.ids(verdict.charges[part].table)[int(rises[part].argmax())]
        return f"the {part.replace('_', ' ')} cost of {subject}"


def _place(found: Violation) -> tuple[str, str, int | None]:
    return found.rule, found.subject, found.period


def _of_a_rule(found: Violation) -> Limit:
    return Limit(
        kind=found.rule,
        subject=found.subject,
        period=found.period,
        amount=found.amount,
        message=f"To ship it would break the rule {found.rule}: {found.message}.",
    )


def _undone(
    checker: Checker, decisions: dict[str, Table], broken: list[Violation]
) -> dict[str, Table] | None:
    """Drop the decisions that the cure upsets, such as a carried setup. None if none is."""
    changed = {}
    upset = [v for v in broken if v.period and v.rule not in ("stock", "capacity")]
    for name in decisions.keys() - set(LATENESS) if upset else ():
        rows = {id: row for row, id in enumerate(checker.ids(checker.owners[name]))}
        kept = decisions[name].copy()
        for found in upset:
            if found.subject in rows:
                cell = rows[found.subject], (found.period or 1) - 1
                # A lot that its line's sequence lacks goes in at the front.
                kept[cell] = 0.5 * (
                    name == "run_order" and found.rule == "sequence" and not kept[cell]
                )
        if not np.array_equal(kept, decisions[name]):
            changed[name] = kept
    return decisions | changed if changed else None
