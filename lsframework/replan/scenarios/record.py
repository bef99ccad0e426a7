"""What `scenarios` returns."""

from __future__ import annotations

from typing import Any, Literal

import attrs

from lsframework.basics.question import Question
from lsframework.basics.wording import money
from lsframework.diagnosis import Diagnosis
from lsframework.engine.result import Result
from lsframework.model.problem import Problem
from lsframework.model.tolerances import SMALLEST_GAP
from lsframework.report.outcome import dated

FORMAT = "lsframework-scenarios/1"


@attrs.frozen
class ChangedLot:
    """A lot that differs from the base's. `start` is a label, and 0 stands for no lot."""

    item: str
    start: str
    base_quantity: float
    quantity: float


@attrs.frozen(kw_only=True)
class Scenario:
    """One input and its plan. A figure is None where a plan or a bound that it needs is missing."""

    name: str
    problem: Problem = attrs.field(repr=False)
    result: Result = attrs.field(repr=False)
    difference: float | None = None
    """Its cost less the base's."""
    difference_range: tuple[float, float] | None = None
    """The least and the most by which the two cheapest plans can differ, from the two bounds."""
    on_time: float | None = None
    """The share of demand that is shipped in its own period."""
    overtime: float | None = None
    """In the resources' own units, over all periods."""
    stock: float | None = None
    """The units of all items at the end of a period, on average."""
    changed_lots: tuple[ChangedLot, ...] = attrs.field(default=(), repr=False)
    diagnosis: Diagnosis | None = attrs.field(default=None, repr=False)
    message: str = attrs.field(default="", repr=False)
    """How it compares with the base, in words."""

    @property
    def cost(self) -> float | None:
        return self.result.cost

    @property
    def bound(self) -> float | None:
        return self.result.bound

    @property
    def difference_proved(self) -> bool:
        """Whether the range leaves out 0."""
        if self.difference_range is None:
            return False
        low, high = self.difference_range
        return max(low, -high) > SMALLEST_GAP * (self.cost or 0)

    def against(self, base: Scenario) -> Scenario:
        """With the figures and the words that compare it with `base`."""
        if self.cost is None:
            proved = self.result.status == "infeasible"
            words = "No plan exists." if proved else "No plan was found within the limits."
            return attrs.evolve(self, message=words)
        if self is base:
            words = "The others are compared with this one."
            return attrs.evolve(self, difference=0.0, difference_range=(0.0, 0.0), message=words)
        if base.cost is None:
            return attrs.evolve(self, message="It has a plan, and the base has none.")
        # No plan costs less than nothing, so 0 stands in for a missing bound.
        span = (self.bound or 0.0) - base.cost, self.cost - (base.bound or 0.0)
        found = attrs.evolve(self, difference=self.cost - base.cost, difference_range=span)
        words = _in_words(self.cost - base.cost, span, found.difference_proved, base.cost)
        if (self.result.missed or None) != (base.result.missed or None):
            words += " The two miss different amounts of demand or safety stock, at no cost."
        return attrs.evolve(found, message=words)

    def to_dict(self) -> dict[str, Any]:
        result = self.result
        shared = ("status", "cost", "bound", "gap", "seconds", "costs", "missed")
        whole = result.to_dict()
        return {
            "name": self.name,
            **{key: whole[key] for key in shared},
            "difference": self.difference,
            "difference_range": self.difference_range and list(self.difference_range),
            "difference_proved": self.difference_proved,
            "message": self.message,
            "on_time": self.on_time,
            "overtime": self.overtime,
            "stock": self.stock,
            "changed_lots": [attrs.asdict(lot) for lot in self.changed_lots],
            "periods": list(self.problem.labels),
            "lots": dated(self.problem, result.plan) if result.plan else [],
            **{key: whole[key] for key in ("decisions", "causes", "questions", "notes")},
            "diagnosis": self.diagnosis and self.diagnosis.to_dict(),
        }


@attrs.frozen(kw_only=True)
class Scenarios:
    """The base, and then each variant."""

    scenarios: tuple[Scenario, ...]
    status: Literal["complete", "interrupted", "failure"] = "complete"
    message: str = ""
    """What cut the run short, if anything did."""

    @property
    def questions(self) -> tuple[Question, ...]:
        """Those of all the inputs, each once."""
        return tuple({q: None for one in self.scenarios for q in one.result.questions})

    def to_dict(self) -> dict[str, Any]:
        """As plain values, as `scenarios --json` prints them."""
        return {
            "format": FORMAT,
            "status": self.status,
            "message": self.message,
            "questions": [question.to_dict() for question in self.questions],
            "scenarios": [one.to_dict() for one in self.scenarios],
        }


def _in_words(difference: float, span: tuple[float, float], proved: bool, scale: float) -> str:
    def said(amount: float) -> str:
        if abs(amount) <= SMALLEST_GAP * scale:
            return "the same"
        return f"{money(abs(amount))} {'more' if amount > 0 else 'less'}"

    low, high = map(said, span)
    found = said(difference)
    opening = f"It costs {found} {'as' if found == 'the same' else 'than'} the base"
    if low == high:
        return f"{opening}, and both plans are proved to be the cheapest."
    between = f"the cheapest plan costs between {low} and {high}"
    if proved:
        return f"{opening}. By the bounds, {between}."
    return f"{opening}, but the difference is not proved: by the bounds, {between}."
