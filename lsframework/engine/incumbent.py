"""The best plan so far. Nothing becomes it without passing the checker."""

from __future__ import annotations

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.budget import Clock
from lsframework.engine.checking import Order
from lsframework.model.checker import Check, Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST, DUST

START = "start"
_GAIN = 1e-12
"""A plan must be cheaper by this share to replace the best, so that rounding alone never does."""
_TIDY_DIGITS = 8
"""A quantity all but equal to a number of this many significant digits becomes that number."""


class Candidate(NamedTuple):
    """A plan as tables in the order of `Data`.

    Decisions of None are still to be filled in. So are empty ones, if the lots need any.
    """

    quantities: Floats2
    decisions: dict[str, Floats2] | None = None


class Incumbent:
    """Takes tables in the order of `Data`, and checks them in the order of the problem."""

    def __init__(self, problem: Problem, clock: Clock, backend: str) -> None:
        self._data, self._clock, self._backend = problem.data, clock, backend
        self.checker = Checker(problem)
        self.order = Order(self.checker)
        self.quantities: Floats2 | None = None
        self.verdict: Check | None = None
        self.cost = math.inf
        self.recent: deque[Floats2] = deque(maxlen=6)
        self.found_by: str | None = None
        self._last_filled: Candidate | None = None
        self.lot_for_lot_cost: float | None = None
        self.least_exact_cost = math.inf
        """Of any plan that passed the strict check, kept or not. No bound may be above it."""

    def price_lot_for_lot(self) -> None:
        if baseline := self.vet(Candidate(self._data.lot_for_lot)):
            self.lot_for_lot_cost = baseline.cost
            self.least_exact_cost = min(self.least_exact_cost, baseline.cost)

    @property
    def decisions(self) -> dict[str, Floats2]:
        figures = self.verdict.figures if self.verdict else {}
        own = {name: figures[name].values for name in self.checker.owners if name in figures}
        return self.order.decisions_for_solvers(own)

    def read(self, proposal: Any) -> Candidate | None:
        """A private copy of what a plugin proposed, or None if it is not even a table of lots."""
        try:
            if isinstance(proposal, Plan):
                decisions = self.order.decisions_for_solvers(self.checker.decisions(proposal))
                lots = self.order.for_solvers(self.checker.table(proposal))
                return Candidate(lots, decisions)
            table = np.array(proposal, dtype=np.float64, order="C")
        except (TypeError, ValueError, AttributeError):
            return None
        fits = table.shape == self._data.spare.shape and np.isfinite(table).all()
        return Candidate(table) if fits and table.min() >= 0 else None

    def judge(self, candidate: Candidate, clock: Clock | None = None) -> Check:
        """The strict verdict on a solver's plan."""
        lots, decisions = candidate

        def verdict(decided: dict[str, Floats2] | None) -> Check:
            own = self.order.decisions_for_checker(decided or {})
            return self.checker.check(self.order.for_checker(lots), own, strict=True, limit=1)

        if decisions or not self.checker.owners:
            return verdict(decisions)
        if decisions is not None and (undecided := verdict(None)).feasible:
            return undecided
        return verdict(self._fill_in(lots, clock or self._clock))

    def vet(self, candidate: Candidate, clock: Clock | None = None) -> Check | None:
        """The verdict, if the plan keeps every rule and makes nothing needlessly."""
        verdict = self.judge(candidate, clock)
        return verdict if verdict.feasible and not verdict.warnings else None

    def consider(self, quantities: Floats2, verdict: Check, source: str) -> bool:
        """Keep a vetted plan if it is the cheapest."""
        self.least_exact_cost = min(self.least_exact_cost, verdict.cost)
        quantities.flags.writeable = False
        if self.recent and np.array_equal(self.recent[-1] > 0, quantities > 0):
            self.recent.pop()
        self.recent.append(quantities)
        better = verdict.cost < self.cost * (1 - _GAIN)
        if better:
            self._keep(quantities, verdict, source)
        return better

    def tidy(self, clock: Clock) -> None:
        """Turn 69.99999999999997 into 70, and decide the rest as `check` would from lots alone."""
        if self.quantities is None or self.found_by is None:
            return
        if self.checker.owners:
            filled = self.vet(Candidate(self.quantities), clock)
            if filled is not None and filled.cost < self.cost * (1 - COST):
                self._keep(self.quantities, filled, self.found_by)
        lots = self.quantities if self.found_by == START else _tidied(self.quantities)
        decisions = {name: _tidied(table) for name, table in self.decisions.items()}
        verdict = self.vet(Candidate(lots, decisions))
        if verdict is not None and verdict.cost <= self.cost * (1 + DUST):
            self._keep(lots, verdict, self.found_by)

    def plan(self) -> Plan | None:
        """The best plan, with its lots in the problem's order of items."""
        if self.quantities is None or self.verdict is None:
            return None
        return self.checker.plan(self.order.for_checker(self.quantities), self.verdict)

    def _fill_in(self, lots: Floats2, clock: Clock) -> dict[str, Floats2] | None:
        from lsframework.linear.completion import fill_in

        # A plan is often priced and then offered.
        last = self._last_filled
        if last is None or not np.array_equal(last.quantities, lots):
            last = Candidate(lots, fill_in(self._data, lots, clock, self._backend))
            self._last_filled = last if clock.remaining > 0 else None
        return last.decisions

    def _keep(self, quantities: Floats2, verdict: Check, source: str) -> None:
        quantities.flags.writeable = False
        self.quantities, self.verdict = quantities, verdict
        self.cost, self.found_by = verdict.cost, source


def _tidied(table: Floats2) -> Floats2:
    tidied, values = table.copy(), table[table > 0]
    digits = _TIDY_DIGITS - 1 - np.floor(np.log10(values))
    power = 10.0 ** np.minimum(np.abs(digits), 300)
    rounded = np.where(digits > 0, np.rint(values * power) / power, np.rint(values / power) * power)
    tidied[table > 0] = np.where(np.abs(rounded - values) <= 10 * DUST * values, rounded, values)
    return tidied
