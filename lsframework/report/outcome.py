"""What is reported: a solve's result or a planner's own plan, as sentences and as JSON."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import attrs

from lsframework.basics.wording import at_most, counted, money, percent
from lsframework.diagnosis import Diagnosis
from lsframework.engine.result import Result
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

CHECK_FORMAT = "lsframework-check/1"
STOPS = {
    "proved": "the proof is complete",
    "time-limit": "the time limit was reached",
    "node-limit": "the node limit was reached",
    "interrupted": "it was interrupted",
    "exhausted": "nothing was left to search",
    "failure": "a plugin or solver failed",
}


@attrs.frozen(slots=False, eq=False)
class Outcome:
    """A plan, if there is one, and the solve that it came from, if there was one."""

    problem: Problem
    plan: Plan | None
    result: Result | None = None
    diagnosis: Diagnosis | None = None

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.problem)

    @cached_property
    def lots(self) -> Table:
        return self.checker.table(self.plan or Plan())

    @cached_property
    def verdict(self) -> Check:
        return self.checker.check(self.lots)

    @cached_property
    def lot_for_lot_cost(self) -> float | None:
        if self.result is not None:
            return self.result.lot_for_lot_cost
        data = self.problem.data
        verdict = self.checker.check(self.checker.table(data.plan(data.net_requirement)))
        return verdict.cost if verdict.feasible else None

    @property
    def title(self) -> str:
        return self.problem.name or "Production plan"

    @property
    def size(self) -> str:
        problem = self.problem
        counts = len(problem.items), problem.horizon, len(problem.resources)
        return ", ".join(map(counted, counts, ("item", "period", "resource")))

    @property
    def standing(self) -> str:
        """How good the plan is known to be, or why there is none, in plain words."""
        result = self.result
        if result is None:
            if broken := len(self.verdict.violations):
                return f"The plan breaks the rules in {counted(broken, 'place')}."
            return "The plan keeps every rule."
        if result.status == "infeasible":
            return "No plan exists."
        if result.plan is None:
            return f"No plan was found before {STOPS[result.reason]}. One may still exist."
        if result.gap is None or result.bound is None or result.gap >= 1:
            return "The plan keeps every rule. Nothing is proved about cheaper plans."
        if result.gap < 1e-9:
            return "This is the cheapest plan: it is proved that none costs less."
        return (
            f"No plan can be more than {at_most(result.gap)} cheaper: it is proved that every "
            f"plan costs at least {money(result.bound)}."
        )

    @property
    def saving(self) -> float | None:
        """Against lot-for-lot, where both plans keep the rules."""
        if self.plan is None or not self.verdict.feasible or self.lot_for_lot_cost is None:
            return None
        saving = self.lot_for_lot_cost - self.verdict.cost
        return saving if abs(saving) > 1e-9 * self.lot_for_lot_cost else 0.0

    @property
    def comparison(self) -> str:
        """`saving` as a sentence."""
        saving, baseline = self.saving, self.lot_for_lot_cost
        if baseline is None:
            return "Lot-for-lot is not feasible here, so there is no saving to state."
        other = f"lot-for-lot, which costs {money(baseline)}"
        if saving is None:
            return f"It cannot be compared with {other}."
        if saving < 0:
            return f"It costs {money(-saving)} more than {other}."
        return f"It saves {money(saving)} ({percent(saving / (baseline or 1))}) over {other}."

    @property
    def remarks(self) -> list[str]:
        """Warnings, notes, declined strategies and rejected plans."""
        result = self.result
        if result is None:
            return [f"Warning: {warning.message}." for warning in self.verdict.warnings]
        return [
            *result.notes,
            *(f"{name} declined this problem: {why}" for name, why in result.declined.items()),
            *(
                f"The checker rejected {counted(count, 'plan')} from {name}."
                for name, count in result.rejected_plans.items()
            ),
        ]

    def to_dict(self) -> dict[str, Any]:
        """The JSON document. Each lot also has the labels of its start and arrival."""
        if self.result is not None:
            document = self.result.to_dict()
            document["diagnosis"] = self.diagnosis.to_dict() if self.diagnosis else None
        else:
            verdict = self.verdict
            document = {
                "format": CHECK_FORMAT,
                "feasible": verdict.feasible,
                "cost": verdict.cost,
                "costs": attrs.asdict(verdict.costs),
                "violations": [attrs.asdict(violation) for violation in verdict.violations],
                "warnings": [attrs.asdict(warning) for warning in verdict.warnings],
            }
        return document | {"lots": dated(self.problem, self.plan or Plan())}


def dated(problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    """The lots with their periods' labels. `arrival` is None past the end of the calendar."""
    labels = dict(enumerate(problem.labels, start=1))
    lead_time = {item.id: item.lead_time for item in problem.items}
    return [
        {
            "item": lot.item,
            "period": int(lot.period),
            "quantity": float(lot.quantity),
            "start": labels[lot.period],
            "arrival": labels.get(lot.period + lead_time[lot.item]),
        }
        for lot in plan.lots
    ]


def lot_rows(problem: Problem, plan: Plan) -> list[tuple[Any, ...]]:
    """The table that `load_plan` reads back, with its header, earliest lots first."""
    columns = "item", "start", "arrival", "quantity"
    lots = sorted(dated(problem, plan), key=lambda lot: lot["period"])
    return [columns, *(tuple(lot[column] for column in columns) for lot in lots)]
