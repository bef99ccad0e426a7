"""What is reported: a solve's result or a planner's own plan, and all that follows from it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import attrs

from lsframework.basics.budget import Clock
from lsframework.basics.cause import Cause
from lsframework.basics.question import Question
from lsframework.basics.wording import counted
from lsframework.diagnosis import Diagnosis, causes_of
from lsframework.engine.checking import check, filled_in
from lsframework.engine.misses import Misses
from lsframework.engine.result import Result
from lsframework.files.oddities import oddities
from lsframework.files.plan_files import Previous
from lsframework.files.reading import Reading
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Decision, Plan
from lsframework.model.problem import Problem
from lsframework.model.verdict import Missed
from lsframework.report.actions import Action, Task, actions_now, tasks_now
from lsframework.report.changes import Changes, compare, cut_short
from lsframework.report.exceptions import alerts
from lsframework.report.flows import Flows
from lsframework.report.hours import CELLS_PER_SECOND, MOST_SECONDS, Hour, worth_of_hours
from lsframework.report.orders import OrderBook
from lsframework.report.pegging import Pegging
from lsframework.report.ranking import Alert, Prices, folded
from lsframework.report.schedule import Schedule
from lsframework.report.setups import Setup, setups

_GRACE_SECONDS = 0.5
"""What an estimate may still take when all of the time is used."""
_QUICK_SECONDS = 2.0
"""The most for each of the causes, lot-for-lot's cost and the previous plan's."""
STOPS = {
    "proved": "the proof is complete",
    "time-limit": "the time limit was reached",
    "node-limit": "the node limit was reached",
    "interrupted": "it was interrupted",
    "exhausted": "nothing was left to search",
    "failure": "a plugin or solver failed",
    "running": "The search goes on",
}


@attrs.frozen(slots=False, eq=False)
class Outcome:
    """A plan, if there is one, and the solve that it came from, if there was one."""

    problem: Problem
    plan: Plan | None
    result: Result | None = None
    diagnosis: Diagnosis | None = None
    reading: Reading = attrs.field(kw_only=True)
    previous: Previous | None = attrs.field(default=None, kw_only=True)
    allow_late: bool = attrs.field(default=False, kw_only=True)
    time_limit: float = attrs.field(default=60.0, kw_only=True)
    """For the solve or the check, and the estimates that follow."""
    backend: str = attrs.field(default="highs", kw_only=True)
    _clock: Clock = attrs.field(init=False)

    @_clock.default
    def _time_left(self) -> Clock:
        if self.result and self.result.reason in ("interrupted", "running"):
            return Clock(0.0)
        return Clock(self.time_limit - (self.result.seconds if self.result else 0))

    def _seconds(self, most: float = _QUICK_SECONDS) -> float:
        """For one estimate."""
        return min(max(self._clock.remaining, _GRACE_SECONDS), most)

    @reading.default
    def _bare_reading(self) -> Reading:
        return Reading(self.problem, tuple(oddities(self.problem)))

    @cached_property
    def checker(self) -> Checker:
        """For the problem with the planner's ticks, which free a lot of its sizes."""
        return Checker(self.problem.with_pins(self.plan.pins if self.plan else ()))

    @cached_property
    def lots(self) -> Table:
        return self.checker.table(self.plan or Plan())

    @cached_property
    def verdict(self) -> Check:
        """A solver's plan is complete. For any other, what it leaves open is filled in."""
        plan = self.plan or Plan()
        if self.result is None:
            return check(self.problem, plan, allow_late=self.allow_late, time_limit=self.time_limit)
        checker = Checker(Misses(self.checker.problem).relaxed()) if self.missed else self.checker
        return checker.check(self.lots, checker.decisions(plan))

    @property
    def missed(self) -> Missed | None:
        return self.verdict.missed if self.result is None else self.result.missed

    @cached_property
    def complete_plan(self) -> Plan:
        """The plan with the decisions that it was priced with, which every file must carry."""
        plan, decided = self.plan or Plan(), {*self.checker.owners, "backlog", "lost"}
        decisions = (
            decision
            for name, figure in self.verdict.figures.items()
            if name in decided
            for decision in Decision.from_table(name, self.checker.ids(figure.table), figure.values)
        )
        return attrs.evolve(plan, decisions=decisions, settled=not cut_short(self.verdict))

    @cached_property
    def flows(self) -> Flows:
        return Flows(self.checker, self.lots, self.verdict)

    @cached_property
    def pegging(self) -> Pegging:
        return Pegging(self.flows, OrderBook(self.reading.orders, self.flows))

    @cached_property
    def actions(self) -> list[Action]:
        return actions_now(self.flows)

    @cached_property
    def tasks(self) -> list[Task]:
        return tasks_now(self.checker, self.verdict)

    @cached_property
    def causes(self) -> tuple[Cause, ...]:
        if self.result is not None or not self.verdict.feasible:
            return self.result.causes if self.result else ()
        return causes_of(self.checker.problem, self.complete_plan, seconds=self._seconds())

    @cached_property
    def alerts(self) -> list[Alert]:
        """All of them, the most pressing first."""
        reasons = {(cause.item, cause.period - 1): cause.reason for cause in self.causes}
        prices = Prices(self.checker)
        return alerts(self.flows, self.reading, prices, reasons, lambda: self.pegging)

    @cached_property
    def folded_alerts(self) -> list[Alert]:
        return folded(self.alerts, self.flows)

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(self.checker, self.flows)

    @cached_property
    def setups(self) -> list[Setup]:
        return setups(self.flows)

    @cached_property
    def changes(self) -> Changes | None:
        if self.previous is None or self.plan is None:
            return None
        # Beside a plan that has to miss demand, any other would only be said to break the rules.
        seconds = None if self.missed else self._seconds()
        return compare(self.flows, self.verdict.cost, self.previous, seconds)

    @cached_property
    def hours(self) -> list[Hour]:
        if not self.verdict.feasible:
            return []
        return worth_of_hours(self.flows, self.missed, self._seconds(MOST_SECONDS), self.backend)

    @cached_property
    def lot_for_lot_cost(self) -> float | None:
        if self.result is not None:
            # With misses, the solver's figure is for a lot-for-lot plan that has them too.
            return None if self.missed else self.result.lot_for_lot_cost
        checker, seconds = self.checker, self._seconds()
        if checker.owners and self.lots.size > CELLS_PER_SECOND * seconds:
            return None
        data = checker.problem.data
        lots = checker.table(data.plan(data.lot_for_lot))
        verdict = filled_in(checker, lots, clock=Clock(seconds))
        return verdict.cost if verdict.feasible and not cut_short(verdict) else None

    @property
    def questions(self) -> list[Question]:
        asked = self.result.questions if self.result else ()
        return list(dict.fromkeys([*self.reading.questions, *asked]))

    @property
    def title(self) -> str:
        return self.problem.name or "Production plan"

    @property
    def size(self) -> str:
        problem = self.problem
        counts = len(problem.items), problem.horizon, len(problem.resources)
        return ", ".join(map(counted, counts, ("item", "period", "resource")))

    @property
    def saving(self) -> float | None:
        """Against lot-for-lot, where both plans keep the rules."""
        if self.plan is None or not self.verdict.feasible or self.missed:
            return None
        if self.lot_for_lot_cost is None:
            return None
        saving = self.lot_for_lot_cost - self.verdict.cost
        return saving if abs(saving) > 1e-9 * self.lot_for_lot_cost else 0.0

    @property
    def remarks(self) -> list[str]:
        """Warnings and notes for a planner. Those on solvers stay in the JSON and the log."""
        if self.result is None:
            warnings = [f"Warning: {warning.message}." for warning in self.verdict.warnings]
            return [*warnings, *self.verdict.notes, *(self.changes.notes if self.changes else ())]
        return [note for note in self.result.notes if note not in self.result.solver_notes]

    @property
    def notes(self) -> list[str]:
        """What the reader assumed, and then the `remarks`."""
        return list(dict.fromkeys([*self.reading.notes, *self.remarks]))


def dated(problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    """The lots with their periods' labels. `arrival` is None past the end of the calendar."""
    labels = dict(enumerate(problem.labels, start=1))
    items = {item.id: item for item in problem.items}
    has_scrap = any(item.scrap for item in problem.items)
    has_further_ways = any(item.makes is not None for item in problem.items)
    lots = []
    for lot in plan.lots:
        item = items[lot.item]
        row = {
            "item": lot.item,
            "period": int(lot.period),
            "quantity": float(lot.quantity),
            "start": labels[lot.period],
            "arrival": labels.get(lot.period + item.lead_time),
        }
        if has_scrap:
            row["good"] = float(lot.quantity) * (1 - item.scrap)
        if has_further_ways:
            row["makes"] = item.makes or item.id
        lots.append(row)
    return lots


def lot_rows(problem: Problem, plan: Plan) -> list[tuple[Any, ...]]:
    """The table that `load_plan` reads back, with its header, earliest lots first."""
    columns = "item", "start", "arrival", "quantity"
    lots = sorted(dated(problem, plan), key=lambda lot: lot["period"])
    return [columns, *(tuple(lot[column] for column in columns) for lot in lots)]
