"""What a plan's files hold for being read back, and not for people."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from lsframework.files.plan_seal import seal_of
from lsframework.files.tables.plans import as_written, decisions
from lsframework.files.tables.plans.as_written import Inputs, inputs_to_dict
from lsframework.model.plan import Plan
from lsframework.report.outcome import Outcome, dated


def in_json(outcome: Outcome) -> dict[str, Any]:
    problem, plan = outcome.problem, outcome.complete_plan
    return {
        "cost": outcome.verdict.cost if outcome.result is None else outcome.result.cost,
        "periods": list(problem.labels),
        "lots": dated(problem, plan),
        **{name: list(rows) for name, rows in outcome.verdict.lists.items()},
        "decisions": [attrs.asdict(decision) for decision in plan.decisions],
        "seal": seal_of(plan, outcome.checker),
        "pins": dated(problem, Plan(plan.pins)),
        "item_ids": [item.id for item in problem.items],
        "inputs": inputs_to_dict(inputs(outcome)),
    }


def in_workbook(outcome: Outcome) -> as_written.AsWritten:
    flows = outcome.flows
    names = list(flows.row)

    def listed(*, firm: bool) -> as_written.Lots:
        due = (action for action in outcome.actions if action.firm == firm)
        return as_written.totals((names[a.way], flows.label(a.start), a.quantity) for a in due)

    lots = np.argwhere(flows.lots).tolist()
    return as_written.AsWritten(
        periods=outcome.problem.labels,
        lots=as_written.totals((names[way], flows.label(t), flows.lots[way, t]) for way, t in lots),
        released=listed(firm=False),
        firm=listed(firm=True),
        cost=outcome.verdict.cost,
        decisions=decisions.labelled(outcome.complete_plan.decisions, outcome.problem.labels),
        seal=seal_of(outcome.complete_plan, outcome.checker),
        items=tuple(names),
        inputs=inputs(outcome),
    )


def inputs(outcome: Outcome) -> Inputs:
    """What the next plan compares its own data with, to say what has changed."""
    flows, checker = outcome.flows, outcome.checker
    tables = {
        "demand": ("items", flows.demand),
        "receipts": ("items", flows.receipts),
        "capacity": ("resources", checker.capacity),
        "stock": ("items", flows.stock),
    }
    return {
        (field, subject): tuple(row.tolist())
        for field, (table, values) in tables.items()
        for subject, row in zip(checker.ids(table), values, strict=True)
        if row.any() and np.isfinite(row).all()
    }
