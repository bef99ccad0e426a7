"""Puts what solvers propose before the checker, and fills in what it leaves open."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.budget import Clock
from lsframework.engine.checking import Order
from lsframework.engine.state import Checked
from lsframework.model import rulebook
from lsframework.model.checker import Check, Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST, DUST

START = "start"
_TIDY_DIGITS = 8
"""A quantity all but equal to a number of this many significant digits becomes that number."""
_COMPLETING_SHARE, _LEAST_COMPLETING_SECONDS = 0.05, 0.5
"""What a solver may spend on completing one candidate, as a share of the time limit. It
doubles whenever it is too short to find anything."""
_BUILDING_SECONDS_PER_CELL = 3e-5


class Candidate(NamedTuple):
    """A plan as tables in the order of `Data`.

    Decisions of None are still to be filled in. So are empty ones, if the lots need any.
    """

    quantities: Floats2
    decisions: dict[str, Floats2] | None = None


class Judge:
    """Takes tables in the order of `Data`, and checks them in the order of the problem."""

    def __init__(self, problem: Problem, clock: Clock, backend: str) -> None:
        self._data, self._clock, self._backend = problem.data, clock, backend
        self.checker = Checker(problem)
        self.order = Order(self.checker)
        self._last_filled: Candidate | None = None
        self._allowance = max(_COMPLETING_SHARE * clock.limit, _LEAST_COMPLETING_SECONDS)
        self._outside_rules = any(
            not rule.restricts and rulebook.CORE.rules.get(rule.name) is not rule
            for rule in self.checker.rules
        )

    @property
    def completing_seconds(self) -> float:
        return min(self._allowance, self._clock.remaining)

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

    def verdict(self, candidate: Candidate) -> Check:
        """The strict verdict on a solver's plan."""
        lots, decisions = candidate
        if decisions is not None or not self.checker.owners:
            stated = self._check(lots, decisions)
            # Its author may have stated the decisions of only those rules that it knows.
            complete = decisions and not self._outside_rules
            if stated.feasible or complete or not self.checker.owners:
                return stated
        # A plan is often priced and then offered.
        last = self._last_filled
        if last is None or not np.array_equal(last.quantities, lots):
            seconds = self.completing_seconds
            # Building the programme cannot be interrupted, so it is not begun in vain.
            clock = self._clock.beside(seconds * (seconds > _BUILDING_SECONDS_PER_CELL * lots.size))
            last, finished = self._filled(lots, clock, quick=True)
            self._last_filled = last
            if last.decisions is None and not finished:
                self._allowance *= 2
        return self._check(lots, last.decisions)

    def vet(self, candidate: Candidate, source: str) -> Checked | None:
        """The plan, if it keeps every rule and makes nothing needlessly."""
        return passed(candidate, self.verdict(candidate), source)

    def may_be_resized(self, verdict: Check) -> bool:
        """Whether a plan may have failed only for a rule that its author need not know."""
        return self._outside_rules or self.checker.only_restricted(verdict)

    def decisions(self, plan: Checked) -> dict[str, Floats2]:
        figures = plan.verdict.figures
        own = {name: figures[name].values for name in self.checker.owners if name in figures}
        return self.order.decisions_for_solvers(own)

    def plan(self, plan: Checked) -> Plan:
        """With its lots in the problem's order of items."""
        return self.checker.plan(self.order.for_checker(plan.quantities), plan.verdict)

    def tidied(self, plan: Checked, clock: Clock) -> Checked:
        """Turn 69.99999999999997 into 70, and decide the rest as `check` would from lots alone."""

        def cheaper(candidate: Candidate, margin: float) -> Checked:
            other = passed(candidate, self._check(*candidate), plan.found_by)
            return other if other and other.cost <= plan.cost * (1 + margin) else plan

        if self.checker.owners and clock.remaining > 0:
            plan = cheaper(self._filled(plan.quantities, clock, quick=False)[0], -COST)
        lots = plan.quantities if plan.found_by == START else _tidied(plan.quantities)
        decisions = {name: _tidied(table) for name, table in self.decisions(plan).items()}
        return cheaper(Candidate(lots, decisions), DUST)

    def _check(self, lots: Floats2, decisions: dict[str, Floats2] | None) -> Check:
        own = self.order.decisions_for_checker(decisions or {})
        return self.checker.check(self.order.for_checker(lots), own, strict=True, limit=1)

    def _filled(self, lots: Floats2, clock: Clock, *, quick: bool) -> tuple[Candidate, bool]:
        from lsframework.linear.completion import fill_in, guesses

        guessed = guesses(self._data, lots) if quick else {}
        if guessed and self.checker.owners.keys() <= self.checker.listed:
            return Candidate(lots, guessed), True
        decisions, finished = fill_in(
            self._data, lots, clock, self._backend, quick=quick, held=guessed
        )
        return Candidate(lots, decisions), finished


def passed(candidate: Candidate, verdict: Check, source: str) -> Checked | None:
    if not verdict.feasible or verdict.warnings or not verdict.cost < math.inf:
        return None
    candidate.quantities.flags.writeable = False
    return Checked(candidate.quantities, verdict, verdict.cost, source)


def _tidied(table: Floats2) -> Floats2:
    tidied, values = table.copy(), table[table > 0]
    digits = _TIDY_DIGITS - 1 - np.floor(np.log10(values))
    power = 10.0 ** np.minimum(np.abs(digits), 300)
    rounded = np.where(digits > 0, np.rint(values * power) / power, np.rint(values / power) * power)
    tidied[table > 0] = np.where(np.abs(rounded - values) <= 10 * DUST * values, rounded, values)
    return tidied
