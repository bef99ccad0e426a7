"""Takes an earlier plan in any of the forms that a caller may have it."""

from __future__ import annotations

import numbers
import os

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.engine.result import Result
from lsframework.files.plan_files import Previous, load_previous
from lsframework.files.tables.plans import decisions
from lsframework.model.checker import Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.report import stored
from lsframework.report.outcome import Outcome

EarlierPlan = str | os.PathLike[str] | Result | Plan | Previous


def as_previous(given: EarlierPlan, problem: Problem) -> Previous:
    """A `Result` knows its own calendar and data. A bare `Plan` counts the periods of `problem`."""
    if isinstance(given, Previous):
        return given
    if isinstance(given, Plan):
        Checker(problem).table(Plan((*given.lots, *given.pins)))
        return attrs.evolve(_by_label(given, problem), labelled=False)
    if isinstance(given, Result):
        if given.plan is None:
            raise InputError("previous: this result has no plan")
        if (solved := given._problem) is None:
            return as_previous(given.plan, problem)
        return attrs.evolve(
            _by_label(given.plan, solved),
            periods=solved.labels,
            cost=given.cost,
            items=tuple(item.id for item in solved.items),
            inputs=stored.inputs(Outcome(solved, given.plan, given)),
        )
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"previous: must be a path, a Result or a Plan, not {brief(given)}")
    return load_previous(given, problem)


def fence_periods(fence: object) -> int:
    if fence is None:
        return 0
    if isinstance(fence, bool) or not isinstance(fence, numbers.Integral) or int(fence) < 0:
        raise InputError(f"fence: must be a whole number of periods, not {brief(fence)}")
    return int(fence)


def _by_label(plan: Plan, problem: Problem) -> Previous:
    labels, lots = problem.labels, dict[tuple[str, str], float]()
    for lot in plan.lots:
        key = lot.item, labels[lot.period - 1]
        lots[key] = lots.get(key, 0.0) + lot.quantity
    pins = {(pin.item, labels[pin.period - 1]): pin.quantity for pin in plan.pins}
    return Previous(lots=lots, pins=pins, decisions=decisions.labelled(plan.decisions, labels))
