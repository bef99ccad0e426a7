"""The optimum of a small problem, from the model's rules alone.

This is the judge of every bound, so it shares no code with what it judges: it reads the
`Problem`, writes each rule as rows of its own, and solves with SciPy.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from lsframework.basics.errors import InputError
from lsframework.model import rulebook
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.testing.reference.capacity import add_resources
from lsframework.testing.reference.lots import Lots
from lsframework.testing.reference.plant import Plant, Setup
from lsframework.testing.reference.program import ROUNDING, Program
from lsframework.testing.reference.stock import add_stocks

KNOWN_RULES = frozenset(
    {"lot-sizes", "scrap", "lateness", "safety-target", "ways", "families", "carry-over"}
    | {"pins", "storage-limit", "changeovers", "shelf-life", "byproducts"}
)


def unknown_rules(problem: Problem) -> list[str]:
    """A plugin that has taken the place of a built-in rule has its own meaning."""
    known = KNOWN_RULES - {*rulebook.schema_of(problem).replaced.values()}
    return sorted(problem.extensions - known)


class Answer(NamedTuple):
    cost: float
    plan: Plan | None


class Reference:
    """One problem, to be solved at any node. It refuses a rule that it was not written for."""

    def __init__(self, problem: Problem) -> None:
        if unknown := unknown_rules(problem):
            raise InputError(f"the reference optimum does not know the rule {', '.join(unknown)}")
        plant, self._program = Plant(problem), Program()
        self._pins, self._lots = plant.pins, Lots(plant, self._program)
        add_stocks(plant, self._lots, self._program)
        add_resources(plant, self._lots, self._program)
        self._solver = self._program.solver()
        self.noise = self._solver.noise
        """Costs that differ by no more than this may both be 0."""

    def solve(self, fixed: Mapping[Setup, bool]) -> Answer:
        """The cheapest plan with these setups open (True) or closed, as `Node` defines them."""
        # A pinned lot's setup is no choice of the search's.
        fixed = {setup: opened for setup, opened in fixed.items() if not self._pins.get(setup)}
        paid = self._lots.paid
        if any(opened and setup not in paid for setup, opened in fixed.items()):
            return Answer(math.inf, None)
        found = self._solver.solve({paid[key].column: fixed[key] for key in fixed if key in paid})
        if found is None:
            return Answer(math.inf, None)
        cost, values = found
        lots = [
            Lot(*setup, lot.at(values))
            for setup, lot in self._lots.new.items()
            if self._lots.making[setup].at(values) and lot.at(values) > ROUNDING * lot.size
        ]
        return Answer(cost, Plan(lots))
