"""The best plan so far. Nothing becomes it without passing the checker."""

from __future__ import annotations

import math
from collections import deque
from typing import Any

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.errors import Fault, InputError
from lsframework.model.checker import Check, Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

START = "start"


class Incumbent:
    """Takes tables in the order of `Data`, and checks them in the order of the problem."""

    def __init__(self, problem: Problem) -> None:
        self._data = problem.data
        self._checker = Checker(problem)
        self._own_row = np.array([self._checker.row[name] for name in self._data.item_ids])
        self._data_row = np.argsort(self._own_row)
        self.quantities: Floats2 | None = None
        self.verdict: Check | None = None
        self.cost = math.inf
        self.recent: deque[Floats2] = deque(maxlen=6)
        self.found_by: str | None = None
        baseline = self.vet(self._data.net_requirement)
        self.lot_for_lot_cost = None if baseline is None else baseline.cost
        self.least_exact_cost = math.inf if baseline is None else baseline.cost
        """Of any plan that passed the strict check, kept or not. No bound may be above it."""

    def table(self, candidate: Any) -> Floats2 | None:
        """A private copy of what a plugin proposed, or None if it is not even a table of lots."""
        try:
            if isinstance(candidate, Plan):
                return self._checker.table(candidate)[self._own_row]
            table = np.array(candidate, dtype=np.float64, order="C")
        except (TypeError, ValueError, AttributeError):
            return None
        fits = table.shape == self._data.spare.shape and np.isfinite(table).all()
        return table if fits and table.min() >= 0 else None

    def vet(self, quantities: Floats2) -> Check | None:
        """The verdict on a solver's plan, if it keeps all three rules."""
        verdict = self._checker.check(quantities[self._data_row], strict=True, limit=1)
        return verdict if verdict.feasible and not verdict.warnings else None

    def consider(self, quantities: Floats2, verdict: Check, source: str) -> bool:
        """Keep a vetted plan if it is the cheapest."""
        self.least_exact_cost = min(self.least_exact_cost, verdict.cost)
        quantities.flags.writeable = False
        if self.recent and np.array_equal(self.recent[-1] > 0, quantities > 0):
            self.recent.pop()
        self.recent.append(quantities)
        better = verdict.cost < self.cost * (1 - 1e-12)
        if better:
            self._keep(quantities, verdict, source)
        return better

    def begin_with(self, plan: Plan) -> None:
        """Keep a user's plan, less any needless production, which comes off the last lots."""
        lots = self._checker.table(plan)
        verdict = self._checker.check(lots)
        if not verdict.feasible:
            faults = (Fault(violation.message) for violation in verdict.violations)
            raise InputError.listing(faults, "the start plan breaks the rules")
        if verdict.warnings:
            room = self._checker.most[:, None] - (np.cumsum(lots, axis=1) - lots)
            lots = np.where(room > 1e-9, np.minimum(lots, room), 0.0)
            verdict = self._checker.check(lots)
        if verdict.feasible:
            self._keep(lots[self._own_row], verdict, START)

    def tidy(self) -> None:
        """Turn 69.99999999999997 into 70, where the plan is as good for it."""
        if self.quantities is None or self.found_by in (None, START):
            return
        rounded = np.round(self.quantities, 6)
        near = np.abs(rounded - self.quantities) <= 1e-11 * np.maximum(rounded, 100)
        tidied = np.where(near, rounded, self.quantities)
        verdict = self.vet(tidied)
        if verdict is not None and verdict.cost <= self.cost * (1 + 1e-11):
            self._keep(tidied, verdict, str(self.found_by))

    def plan(self) -> Plan | None:
        """The best plan, with its lots in the problem's order of items."""
        if self.quantities is None:
            return None
        return Plan.from_table(list(self._checker.row), self.quantities[self._data_row])

    def _keep(self, quantities: Floats2, verdict: Check, source: str) -> None:
        quantities.flags.writeable = False
        self.quantities, self.verdict = quantities, verdict
        self.cost, self.found_by = verdict.cost, source
