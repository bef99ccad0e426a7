"""Solves several problems, and gives each the others' plans until none gains.

Searches that stop at a limit differ by luck, often by more than the problems do. Handing plans
round takes that luck out of the differences.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import attrs

from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.engine.config import Config
from lsframework.engine.misses import Misses, rounded
from lsframework.engine.result import Result, relative_gap
from lsframework.engine.solver import search, search_seconds
from lsframework.files.matching import Matched, match
from lsframework.files.plan_files import Previous
from lsframework.files.tables.plans.decisions import labelled
from lsframework.model import caps
from lsframework.model.checker import Check, Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST
from lsframework.model.verdict import Missed
from lsframework.replan.repair import repair

_FIRST_SHARE, _LATER_SHARE = 0.31, 0.23
"""Of a problem's time limit, for its first search and for each later one."""
_REPAIR_SHARE = 0.4
"""The most of a search's time that goes to repairing the plans that it might start from."""
_LAST_SHARE = 0.08
"""With less than this share of its time left, a problem only takes plans as they stand."""
_MOST_ROUNDS = 12
_SECONDS_FOR_A_BOUND = 0.2
"""For a plan that needs wider caps and comes when the time is up: the old bound does not hold."""
FROM_ANOTHER = "another scenario"


def as_seen_by(problem: Problem, plan: Plan, owner: Problem) -> Matched:
    """The plan of `owner` on the items and calendar of `problem`."""
    labels = owner.labels
    previous = Previous(
        lots={(lot.item, labels[lot.period - 1]): lot.quantity for lot in plan.lots},
        decisions=labelled(plan.decisions, labels),
        periods=labels,
    )
    return match(previous, problem, strict=False)


class Entrant:
    """One problem, its best result, and the time that it has left."""

    def __init__(self, problem: Problem, config: Config, run: Clock) -> None:
        self.problem, self._config, self._run = problem, config, run
        self._widened = problem
        """The problem with the caps for which the result's bound holds."""
        self._limit = search_seconds(problem, config.settings.time_limit)
        self._seconds = 0.0
        self._offered: list[Plan] = []
        self.result: Result | None = None
        self.failure: PluginError | None = None

    def search_from(self, others: Sequence[Entrant]) -> bool:
        """Search from the best of the plans that are new to it. False if there was no search."""
        settled = self.result is not None and self.result.reason == "proved"
        if (
            settled
            or self.failure
            or (self.result and self._seconds >= (1 - _LAST_SHARE) * self._limit)
        ):
            return False
        new = self._new_plans(others)
        # A search that found no plan would fare no better with less time.
        share = _FIRST_SHARE if self.result is None else _LATER_SHARE if self._plan else 1.0
        clock = self._run.beside(min(self._left, share * self._limit))
        starts = []
        for turn, plan in enumerate(new):
            widened = caps.allowing(self._widened, plan)
            if not self._judged(widened, plan):
                repairing = clock.share(_REPAIR_SHARE / len(new))
                plan = repair(widened, plan, self._config.settings, repairing) or plan
            if verdict := self._judged(widened, plan):
                starts.append((_measures(verdict), turn, plan))
        if self.result and not starts and self.result.reason != "time-limit":
            return False
        self._search(min(starts)[2] if starts else self._plan, clock)
        return True

    def take_from(self, others: Sequence[Entrant]) -> bool:
        """Take any plan that is better as it stands. True if one was."""
        took = False
        for plan in self._plans_of(others):
            assert self.result is not None
            widened = caps.allowing(self._widened, plan)
            verdict = self._judged(widened, plan)
            if verdict and _is_better(verdict, self.result):
                if not _same_caps(widened, self._widened) or self.result.status == "infeasible":
                    self._search(plan, self._run.beside(_SECONDS_FOR_A_BOUND))
                if _is_better(verdict, self.result):
                    self.result = self._with_plan(self.result, plan, verdict)
                took = True
        return took

    @property
    def _plan(self) -> Plan | None:
        return self.result.plan if self.result else None

    @property
    def _left(self) -> float:
        return max(0.0, self._limit - self._seconds)

    def _plans_of(self, others: Sequence[Entrant]) -> list[Plan]:
        return [
            as_seen_by(self.problem, other.result.plan, other.problem).plan
            for other in others
            if other is not self and other.result and other.result.plan is not None
        ]

    def _new_plans(self, others: Sequence[Entrant]) -> list[Plan]:
        new = []
        for plan in self._plans_of(others):
            own = self._plan
            if plan not in self._offered and not (own and set(plan.lots) == set(own.lots)):
                self._offered.append(plan)
                new.append(plan)
        return new

    def _judged(self, problem: Problem, plan: Plan) -> Check | None:
        """The verdict on a plan that a solver could have given for this problem."""

        def verdict_of(checker: Checker) -> Check | None:
            verdict = checker.check(checker.table(plan), checker.decisions(plan), strict=True)
            return verdict if verdict.feasible and not verdict.warnings else None

        verdict = verdict_of(Checker(problem))
        if not self._config.settings.allow_late:
            return verdict
        if verdict:
            return attrs.evolve(verdict, missed=Missed())
        misses = Misses(problem)
        verdict = verdict_of(Checker(misses.relaxed()))
        return verdict and attrs.evolve(verdict, missed=rounded(misses.count(verdict)))

    def _search(self, start: Plan | None, clock: Clock) -> None:
        widened = caps.allowing(self._widened, start or Plan())
        # Another seed for each search, or one from the same plan would only repeat itself.
        config = self._config = self._config.limited(
            seed=self._config.settings.seed + bool(self.result)
        )
        try:
            found = search(widened, config, clock, start)
        except PluginError as error:
            if error.result is None:
                raise
            found, self.failure = error.result, error
        self._seconds += clock.elapsed
        before, best = self.result, found
        if before is not None and before.plan is not None:
            best = found if _is_better(found, before) else before
            # A bound holds only for its own caps, and for plans that miss no more than its own.
            holds = _same_caps(widened, self._widened) and before.missed == best.missed
            bounds = (
                before.bound if holds else None,
                found.bound if found.missed == best.missed else None,
            )
            bound = max((bound for bound in bounds if bound is not None), default=None)
            best = attrs.evolve(best, reason=found.reason, nodes=before.nodes + found.nodes)
            best = self._with_bound(best, bound)
        self._widened, self.result = widened, attrs.evolve(best, seconds=self._seconds)

    def _with_plan(self, result: Result, plan: Plan, verdict: Check) -> Result:
        same = result.plan is None or result.missed == verdict.missed
        taken = attrs.evolve(
            result,
            plan=plan,
            cost=verdict.cost,
            costs=verdict.costs,
            missed=verdict.missed,
            proved_least=result.proved_least if same else (),
            found_by=FROM_ANOTHER,
        )
        return self._with_bound(taken, result.bound if same else None)

    def _with_bound(self, result: Result, bound: float | None) -> Result:
        assert result.cost is not None
        bound = None if bound is None else min(bound, result.cost)
        gap = relative_gap(result.cost, bound)
        unproved_misses = result.missed and len(result.proved_least) < len(attrs.fields(Missed))
        if gap is not None and gap <= self._config.settings.gap and not unproved_misses:
            return attrs.evolve(result, bound=bound, status="optimal", reason="proved")
        reason = "exhausted" if result.reason == "proved" else result.reason
        return attrs.evolve(result, bound=bound, status="feasible", reason=reason)


def exchange(entrants: Sequence[Entrant], run: Clock) -> None:
    """Afterwards each has a result, even if `run` was stopped before its turn."""
    for _ in range(_MOST_ROUNDS):
        searched = False
        for entrant in entrants:
            if entrant.result is None or not run.stopped:
                searched |= entrant.search_from(entrants)
        if not searched:
            break
    # Every gain lowers a cost, and there are only so many plans, so this ends.
    while sum(entrant.take_from(entrants) for entrant in entrants):
        pass


def _measures(found: Check | Result) -> tuple[float, ...]:
    """What is missed comes before the cost."""
    if found.cost is None:
        return (math.inf,) * (len(attrs.fields(Missed)) + 1)
    return *attrs.astuple(found.missed or Missed()), found.cost


def _is_better(new: Check | Result, old: Result) -> bool:
    pairs = zip(_measures(new), _measures(old), strict=True)
    return next((a < b for a, b in pairs if not math.isclose(a, b, rel_tol=COST / 1e3)), False)


def _same_caps(wider: Problem, other: Problem) -> bool:
    pairs = (
        (wider.data.max_total, other.data.max_total),
        (wider.data.max_output, other.data.max_output),
    )
    return all((new <= old * (1 + COST)).all() for new, old in pairs)
