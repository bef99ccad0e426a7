"""What the contracts require of a bound, a plan and a whole solve."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lsframework.api.solver import solve
from lsframework.basics.errors import InputError
from lsframework.engine.context import keeper_of
from lsframework.model import caps
from lsframework.model.node import FREE, Node, Relaxation
from lsframework.model.problem import Problem
from lsframework.testing.trial import Trial
from lsframework.testing.truth import Truth


def require_valid(trial: Trial, claim: str, value: float, node: Node) -> None:
    if math.isnan(value):
        trial.fail(f"{claim} a bound that is not a number")
    if value > 0 and trial.truth.exceeds(min(value, trial.context.best_cost), trial.optimum(node)):
        trial.fail(f"{claim} {value:.10g}, but the optimum is {trial.optimum(node):.10g}")


def require_relaxation(trial: Trial, answer: Relaxation, node: Node) -> None:
    if not isinstance(answer, Relaxation):
        trial.fail(f"returned {answer!r}, which is not a Relaxation")
    require_valid(trial, "returned", answer.value, node)
    shapes = dict.fromkeys(("setups", "quantities", "if_closed", "if_open"), node.fixings.shape)
    for field, shape in (shapes | {"capacity_prices": trial.context.data.capacity.shape}).items():
        table = getattr(answer, field)
        if table is not None and (np.shape(table) != shape or np.isnan(table).any()):
            trial.fail(f"returned {field} that are not a table of numbers of the shape {shape}")
    if answer.setups is not None and np.abs(answer.setups - 0.5).max() > 0.5 + 1e-6:
        trial.fail("returned setups that are not from 0 to 1")
    for field, opened in (("if_closed", False), ("if_open", True)):
        table = getattr(answer, field)
        for item, period in () if table is None else np.argwhere(node.fixings == FREE).tolist():
            value = table[item, period]
            # What holds for the node holds for its child, and needs no solve.
            if trial.truth.exceeds(min(value, trial.context.best_cost), trial.optimum(node)):
                claim = f"gave {trial.setup_name(item, period)} an {field} of"
                require_valid(trial, claim, value, node.child(item, period, opened=opened))


def require_plan(trial: Trial, proposal: Any) -> None:
    judge = keeper_of(trial.context).judge
    candidate = judge.read(proposal)
    if candidate is None:
        trial.fail(f"proposed {proposal!r}, which is not a plan or a table of lots")
    if trial.context.price(proposal) == math.inf:
        verdict = judge.verdict(candidate)
        # The search itself mends a plan that may break only a rule that its author need not know.
        if judge.may_be_resized(verdict):
            return
        broken = [found.message for found in (*verdict.violations, *verdict.warnings)]
        trial.fail(f"proposed a plan in which {(broken or ['a rule is just missed'])[0]}")


def require_optimum(problem: Problem, **settings: Any) -> bool:
    """False if a strategy declined."""
    keywords: dict[str, Any] = {"gap": 0, "node_limit": math.inf, **settings}
    try:
        result = solve(problem, **keywords)
    except InputError:
        return False
    truth = Truth(problem)
    faults = list(truth.faults(result, keywords["gap"]))
    if faults or (result.reason != "proved" and not caps.in_doubt(problem)):
        raise AssertionError(
            f"the solve ended {result.status}: {'; '.join(faults) or result.reason}. "
            f"The optimum is {truth.answer().cost:.10g}"
        )
    return True
