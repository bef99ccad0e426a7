"""The plan as a CSV file. Every row below the header is a lot."""

from __future__ import annotations

from lsframework.files.cells import csv_text
from lsframework.files.plan_seal import seal_of
from lsframework.files.tables.plans import decisions, ticks
from lsframework.model.checker import Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.report.outcome import lot_rows


def text(problem: Problem, plan: Plan, checker: Checker | None = None) -> str:
    """Rows have a fifth cell only where some lot is ticked, as programs may count on four."""
    barred = [pin for pin in plan.pins if not pin.quantity]
    header, *rows = lot_rows(problem, Plan([*plan.lots, *barred]))
    if plan.pins:
        ticked = {(pin.item, problem.labels[pin.period - 1]) for pin in plan.pins}
        rows = [(*row, ticks.TICK if row[:2] in ticked else None) for row in rows]
    seal = seal_of(plan, checker or Checker(problem))
    if plan.pins or seal:
        decided = decisions.labelled(plan.decisions, problem.labels)
        stored = decisions.as_headings(decisions.Header(problem.labels, decided, seal))
        header = (*header, ticks.HEADING, *stored)
    return csv_text([header, *rows])
