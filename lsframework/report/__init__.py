"""Writes a plan for people and for other programs."""

from __future__ import annotations

import math
import os
from pathlib import Path

from lsframework.basics.errors import InputError
from lsframework.basics.text import write_text
from lsframework.diagnosis import Diagnosis
from lsframework.engine.result import Result
from lsframework.files.json_format import dumps
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.report import plan_csv
from lsframework.report.document import document
from lsframework.report.outcome import Outcome

SUFFIXES = (".xlsx", ".csv", ".json", ".html")


def save_plan(
    plan: Result | Plan,
    path: str | os.PathLike[str],
    problem: Problem,
    *,
    diagnosis: Diagnosis | None = None,
) -> None:
    """Write a result or a bare plan as .xlsx, .csv, .json or .html, which `load_plan` reads back.

    A result with no plan is written with its `diagnosis`, except as CSV, whose rows are lots.
    """
    if isinstance(plan, Result):
        write(Outcome(problem, plan.plan, plan, diagnosis, time_limit=math.inf), Path(path))
    else:
        write(Outcome(problem, plan), Path(path))


def write(outcome: Outcome, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}")
    # This refuses a plan that belongs to another problem.
    outcome.checker.table(outcome.plan or Plan())
    if suffix == ".json":
        write_text(path, dumps(document(outcome)))
    elif suffix == ".html":
        from lsframework.report.page import render

        write_text(path, render(outcome))
    elif suffix == ".xlsx":
        from lsframework.report.workbook import write_plan

        write_plan(outcome, path)
    elif outcome.plan is None:
        raise InputError(f"{path}: not written, because there is no plan")
    else:
        write_text(path, plan_csv.text(outcome.problem, outcome.complete_plan, outcome.checker))
