"""The true optimum, and what a result gets wrong beside it."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator

import numpy as np

from lsframework.engine.checking import check
from lsframework.engine.result import Result
from lsframework.model import caps
from lsframework.model.node import FREE, OPEN, Node
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.testing.reference import Answer, Reference, unknown_rules
from lsframework.testing.reference.plant import Setup
from lsframework.testing.rows import Rows

TOLERANCE = 1e-6
"""Costs that differ by less than this share are the same."""
_NOISE_MARGIN = 100
"""Strategies may round this many times worse than the reference."""


def optimum(problem: Problem, node: Node | None = None) -> float:
    """The least cost of a small problem or of a node, or `inf`. No strategy's code is used.

    It knows the core's rules and `storage-limit`, and raises `InputError` under any other.
    """
    return Reference(problem).solve({} if node is None else _fixed(problem, node)).cost


def exceeds(value: float, limit: float, noise: float) -> bool:
    """Whether `value` is above `limit` by more than rounding. `noise` is that of a cost of 0."""
    return value > limit + TOLERANCE * abs(limit) + _NOISE_MARGIN * noise


class Truth:
    """Asks the reference or, under a rule that it does not know, that rule's own rows."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        given = {rule.name for rule in problem.rules}
        known = not unknown_rules(problem) and problem.extensions.isdisjoint(given)
        self._judge = Reference(problem) if known else Rows(problem.data)
        self._answers: dict[bytes, Answer] = {}
        self.exceeds = functools.partial(exceeds, noise=self._judge.noise)

    def answer(self, node: Node | None = None) -> Answer:
        key = b"" if node is None else node.fixings.tobytes()
        if key not in self._answers:
            fixed = {} if node is None else _fixed(self.problem, node)
            self._answers[key] = self._judge.solve(fixed)
        return self._answers[key]

    def faults(self, result: Result, gap: float = 0.0) -> Iterator[str]:
        """Each claim of a result that is false. To stop at a limit is not a fault."""
        best = self.answer().cost
        cost = math.inf if result.cost is None else result.cost
        bounds = (result.bound, result.root_bound, *(point.bound for point in result.trace))
        bound = max(filter(None, bounds), default=0.0)
        if self.exceeds(bound, best):
            yield f"the bound {bound:.10g} is too high"
        # Where the cap may not hold, `best` is only that of the plans within it.
        sure = not caps.in_doubt(self.problem)
        if sure and self.exceeds(best, cost):
            yield f"the cost {cost:.10g} is too low"
        proved = result.status in ("optimal", "infeasible")
        if proved and self.exceeds(cost * (1 - gap), best):
            yield f"the status {result.status} is false at the cost {cost:.10g}"
        if sure and not proved and result.reason not in ("time-limit", "node-limit", "interrupted"):
            yield f"it ended {result.status} at no limit, with the reason {result.reason}"
        if result.rejected_plans:
            yield f"the checker rejected plans of {', '.join(result.rejected_plans)}"
        if result.cost is not None:
            verdict = check(self.problem, Plan(result.lots))
            for found in (*verdict.violations, *verdict.warnings)[:1]:
                yield f"by its lots alone, {found.message}"
            if self.exceeds(verdict.cost, cost) or self.exceeds(cost, verdict.cost):
                yield f"its lots alone cost {verdict.cost:.10g}, not {cost:.10g}"


def _fixed(problem: Problem, node: Node) -> dict[Setup, bool]:
    return {
        (problem.data.item_ids[item], period + 1): bool(node.fixings[item, period] == OPEN)
        for item, period in np.argwhere(node.fixings != FREE).tolist()
    }
