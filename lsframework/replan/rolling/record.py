"""What a rolling run returns."""

from __future__ import annotations

from typing import Any, Literal

import attrs
import numpy as np

from lsframework.basics.question import Question
from lsframework.diagnosis import Diagnosis
from lsframework.files.reading import Reading
from lsframework.model.checker import Costs, Table
from lsframework.model.churn import differ
from lsframework.model.plan import Decision, Lot, Plan
from lsframework.model.problem import Problem
from lsframework.model.verdict import Missed
from lsframework.report.outcome import dated

FORMAT = "lsframework-roll/1"
Ending = Literal["complete", "infeasible", "unknown", "interrupted", "failure"]


@attrs.frozen(kw_only=True)
class Change:
    """How a plan differs from the one before, in the periods where both could start lots."""

    lots_added: int
    lots_dropped: int
    lots_resized: int
    quantity: float
    """The sum of the differences in quantity, up or down."""
    share: float
    """`quantity` over the two plans' totals: 0 for the same lots, 1 for none in common."""

    @classmethod
    def between(cls, before: Table, after: Table) -> Change:
        moved = np.abs(after - before) * differ(before, after)
        return cls(
            lots_added=int(((before == 0) & (after > 0)).sum()),
            lots_dropped=int(((before > 0) & (after == 0)).sum()),
            lots_resized=int(((before > 0) & (after > 0) & (moved > 0)).sum()),
            quantity=float(moved.sum()),
            share=float(moved.sum() / ((before + after).sum() or 1)),
        )


@attrs.frozen(kw_only=True)
class Period:
    """One step: the solve, and the period that then elapsed."""

    period: int
    label: str
    status: str
    """`optimal` or `feasible`, for the periods in view."""
    gap: float | None
    seconds: float
    planned_cost: float
    """Of the step's whole plan."""
    cost: float
    """The true cost of this one period."""
    change: Change | None
    churn: float | None = None
    """The sum of 1/t over the lots that differ from the step before. None for the first step."""


@attrs.frozen(kw_only=True)
class Rollout:
    """The steps that were carried out. Periods are those of the original problem."""

    status: Ending
    message: str
    """Why the run ended."""
    costs: Costs
    lots: tuple[Lot, ...] = attrs.field(repr=False)
    """The new lots that started in the elapsed periods."""
    committed: tuple[Lot, ...] = attrs.field(repr=False)
    """The lots that were made firm, and have yet to start."""
    steps: tuple[Period, ...] = attrs.field(repr=False)
    diagnosis: Diagnosis | None = attrs.field(repr=False)
    notes: tuple[str, ...] = attrs.field(repr=False)
    problem: Problem = attrs.field(repr=False)
    next_problem: Problem | None = attrs.field(repr=False)
    """The rest of the calendar after the last step, or None if there is no more."""
    decisions: tuple[Decision, ...] = attrs.field(default=(), repr=False)
    """What was late, lost or carried over in the elapsed periods."""
    missed: Missed | None = attrs.field(default=None, repr=False)
    """What `allow_late` gave up in those periods."""
    fill_rate: float | None = None
    """The share of their demand that was shipped in its own period. None if they had none."""
    churn: float | None = None
    """The mean over the steps after the first."""
    questions: tuple[Question, ...] = attrs.field(default=(), repr=False)
    """What the input holds that was not read, and that could change the plan."""

    @property
    def cost(self) -> float:
        return self.costs.total

    def with_reading(self, reading: Reading) -> Rollout:
        """With what the reader had to say of the input."""
        return attrs.evolve(self, notes=(*reading.notes, *self.notes), questions=reading.questions)

    def to_dict(self) -> dict[str, Any]:
        """The run as plain values, as `roll --json` prints it."""
        return {
            "format": FORMAT,
            "status": self.status,
            "message": self.message,
            "cost": self.cost,
            "costs": self.costs.parts,
            "fill_rate": self.fill_rate,
            "churn": self.churn,
            "lots": dated(self.problem, Plan(self.lots)),
            "committed": dated(self.problem, Plan(self.committed)),
            "decisions": [attrs.asdict(decision) for decision in self.decisions],
            "missed": None if self.missed is None else attrs.asdict(self.missed),
            "steps": [attrs.asdict(step) for step in self.steps],
            "diagnosis": self.diagnosis.to_dict() if self.diagnosis else None,
            "questions": [question.to_dict() for question in self.questions],
            "notes": list(self.notes),
        }
