"""What a solve returns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

import attrs

from lsframework.basics.cause import Cause
from lsframework.basics.question import Question
from lsframework.model.checker import Costs
from lsframework.model.plan import RESULT_FORMAT, Lot, Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import SMALLEST_GAP
from lsframework.model.verdict import Missed

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Reason = Literal[
    "proved", "time-limit", "node-limit", "interrupted", "exhausted", "failure", "running"
]


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """(cost - bound) / cost, or None without both."""
    if cost is None or bound is None:
        return None
    return max(0.0, (cost - bound) / cost) if cost > 0 else 0.0


@attrs.frozen(kw_only=True)
class Progress:
    """The state of a search at one moment."""

    seconds: float
    nodes: int
    cost: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)


@attrs.frozen(kw_only=True)
class Result:
    """The best checked plan, and what is proved about it."""

    status: Status
    reason: Reason
    """Why the search stopped. `exhausted`: no node is left, but rounding kept the gap open.
    `running` is for what a `Solver` shows on its way."""
    cost: float | None
    bound: float | None
    root_cost: float | None
    root_bound: float | None
    nodes: int
    seconds: float
    plan: Plan | None = attrs.field(repr=False)
    costs: Costs | None = attrs.field(repr=False)
    lot_for_lot_cost: float | None = attrs.field(repr=False)
    """None where lot-for-lot is not feasible, or could not be priced in a short time."""
    found_by: str | None = attrs.field(repr=False)
    """The strategy that found the plan."""
    strategy: Mapping[str, Any] = attrs.field(repr=False)
    """The whole configuration, with every option, in the form of a config file."""
    plugin_seconds: Mapping[str, float] = attrs.field(repr=False)
    rejected_plans: Mapping[str, int] = attrs.field(repr=False)
    declined: Mapping[str, str] = attrs.field(repr=False)
    notes: tuple[str, ...] = attrs.field(repr=False)
    trace: tuple[Progress, ...] = attrs.field(repr=False)
    unavoidable_cost: float = attrs.field(default=0.0, repr=False)
    """The net requirements at their least unit cost, which every plan pays."""
    missed: Missed | None = attrs.field(default=None, repr=False)
    """None without `allow_late`, or without a plan."""
    proved_least: tuple[str, ...] = attrs.field(default=(), repr=False)
    """The fields of `missed` that no plan can better, given the ones before."""
    questions: tuple[Question, ...] = attrs.field(default=(), repr=False)
    """What the input holds that was not read, and that could change the plan."""
    causes: tuple[Cause, ...] = attrs.field(default=(), repr=False)
    """What limits each late or lost order."""
    solver_notes: tuple[str, ...] = attrs.field(default=(), repr=False)
    """Those of `notes` that are about how it was solved, which a planner need not see."""
    churn: float | None = attrs.field(default=None, repr=False)
    """The sum of 1/t over the lots that differ from the previous plan's, if there is one."""
    cheapest_cost: float | None = attrs.field(default=None, repr=False)
    """With `steady`: the cost of the cheapest plan that was found."""
    churn_proved: bool = attrs.field(default=False, repr=False)
    """With `steady`: whether no plan within the allowance has less churn."""
    unfit: tuple[str, ...] = attrs.field(default=(), repr=False)
    """Sentences on where the previous plan no longer fits the data, and why."""
    fence_gave_way: tuple[Lot, ...] = attrs.field(default=(), repr=False)
    """The fenced lots that had to change, as they were. One of 0 had no lot."""
    _problem: Problem | None = attrs.field(default=None, repr=False, eq=False)
    """What was solved, so that the result can be the previous plan of another calendar."""

    @property
    def avoidable_gap(self) -> float | None:
        """Cost less bound, as a share of the cost that is not unavoidable."""
        if self.cost is None or self.bound is None:
            return None
        avoidable, unproved = self.cost - self.unavoidable_cost, self.cost - self.bound
        if min(avoidable, unproved) <= SMALLEST_GAP * self.cost:
            return 0.0
        return min(1.0, unproved / avoidable)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)

    @property
    def lots(self) -> tuple[Lot, ...]:
        return self.plan.lots if self.plan else ()

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        lists = self.plan.lists if self.plan else {}
        return {
            "format": RESULT_FORMAT,
            "status": self.status,
            "reason": self.reason,
            "cost": self.cost,
            "bound": self.bound,
            "gap": self.gap,
            "avoidable_gap": self.avoidable_gap,
            "root_bound": self.root_bound,
            "root_cost": self.root_cost,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "costs": self.costs.parts if self.costs else None,
            "lot_for_lot_cost": self.lot_for_lot_cost,
            "missed": None if self.missed is None else attrs.asdict(self.missed),
            "proved_least": list(self.proved_least),
            "churn": self.churn,
            "cheapest_cost": self.cheapest_cost,
            "churn_proved": self.churn_proved,
            "unfit": list(self.unfit),
            "fence_gave_way": [attrs.asdict(lot) for lot in self.fence_gave_way],
            "found_by": self.found_by,
            "lots": [attrs.asdict(lot) for lot in self.lots],
            **{name: list(rows) for name, rows in lists.items()},
            "decisions": [attrs.asdict(d) for d in self.plan.decisions] if self.plan else [],
            "causes": [cause.to_dict() for cause in self.causes],
            "strategy": dict(self.strategy),
            "plugin_seconds": dict(self.plugin_seconds),
            "rejected_plans": dict(self.rejected_plans),
            "declined": dict(self.declined),
            "questions": [question.to_dict() for question in self.questions],
            "notes": list(self.notes),
            "trace": [attrs.asdict(point) for point in self.trace],
        }
