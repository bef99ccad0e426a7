"""Runs a solver on a scaled LP until its answer can be checked."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator

import attrs
import numpy as np

from lsframework.arrays import Floats1
from lsframework.basics.budget import Budget, Clock
from lsframework.linear.adapter import certificates
from lsframework.linear.adapter.model import LinearModel, Solution
from lsframework.linear.adapter.scaling import TYPICAL
from lsframework.linear.adapter.simplex import Run, Simplex

_EXACT = 1e-13
"""The share of a row's own terms by which an exact solution may miss it."""
_LAST_DIGITS = 1e-15 * TYPICAL
"""It may always miss by this much, as a side of 0 can be a difference of typical numbers."""
_ZOOM = 2.0**20
"""Refinement magnifies errors by this, which takes a solver's tolerance under `_LAST_DIGITS`."""
_REFINEMENTS = 4
_STOP_MARGIN = 1e-3
"""A solver stops this share late, as the duals of an unfinished run prove less than it thinks."""
_SECOND_OPINION_SLACK = 4
"""In units of rounding. An LP that is infeasible even then has a certificate to spare."""

_INFEASIBLE = Solution(bound=math.inf, finished=True)
_UNSURE = Solution(
    doubt="A linear programme was too close to rounding error for a sure answer, "
    "so nothing is proved by it."
)


class CheckedLP:
    """One solve of `model`, which `simplex` holds. Its answers are scaled, and have no offset."""

    def __init__(self, simplex: Simplex, model: LinearModel, clock: Clock, seconds: float) -> None:
        self.model = model
        self.iterations = 0
        self._simplex = simplex
        self._clock = clock
        self._budget = Budget(clock, seconds)

    def solve(self, *, cold: bool) -> Solution:
        model = self.model
        if (model.lower > model.upper + _LAST_DIGITS).any():
            return _INFEASIBLE
        return self._judge(self._run(cold=cold), certificates.rounding(model))

    def solve_until(self, enough: float) -> Solution:
        """As `solve`, but it may end with only a bound and duals, if they nearly prove `enough`."""
        if (self.model.lower > self.model.upper + _LAST_DIGITS).any():
            return _INFEASIBLE
        self._simplex.stop_at(enough + _STOP_MARGIN * abs(enough))
        try:
            run = self._run(cold=False)
        finally:
            if self._simplex.usable:
                self._simplex.stop_at(math.inf)
        if run.status == "enough" and run.duals is not None:
            bound, duals, _ = certificates.dual_bound(self.model, run.duals)
            if bound >= enough:
                return Solution(bound=bound, duals=duals)
            run = self._run(cold=False)
        return self._judge(run, certificates.rounding(self.model))

    def solve_again(self) -> Solution:
        """A second opinion: afresh, with care, and with the rows loosened by rounding."""
        slack = certificates.rounding(self.model)
        with self._holding(self.model.loosened(_SECOND_OPINION_SLACK * slack)):
            run = self._run(cold=True, careful=True)
        return self._judge(run, slack)

    def refine(self, solution: Solution) -> Solution:
        """Solve for the error of a solution, magnified, until next to none is left."""
        model, loosen = self.model, False
        terms = abs(model.matrix)
        for attempt in range(_REFINEMENTS + 1):
            assert solution.values is not None
            values = np.clip(solution.values, model.lower, model.upper)
            slack = _EXACT * (terms @ np.abs(values)) + _LAST_DIGITS
            if (model.violation(values) <= slack).all():
                return attrs.evolve(solution, values=values)
            if attempt == _REFINEMENTS:
                break
            errors = _magnified(model.around(values).loosened(loosen * slack / 2))
            with self._holding(errors):
                run = self._run(cold=attempt >= 2, careful=attempt >= 2)
            if run.values is not None:
                run = attrs.evolve(run, values=values + run.values / _ZOOM)
            answer = self._judge(run, slack / 4, errors)
            if answer.values is not None:
                solution = answer
            elif answer is not _UNSURE:
                return answer
            loosen = loosen or answer is _UNSURE
        return attrs.evolve(_UNSURE, bound=solution.bound)

    def _judge(self, run: Run, slack: Floats1, solved: LinearModel | None = None) -> Solution:
        if run.status == "stopped":
            return Solution()
        if run.status == "optimal" and run.duals is not None:
            bound, duals, reduced = certificates.dual_bound(self.model, run.duals)
            return Solution(
                bound=bound, values=run.values, duals=duals, reduced_costs=reduced, finished=True
            )
        # A run that fails has often met an infeasible LP, and could not convince itself.
        for ray in self._rays(run, solved or self.model):
            if certificates.proves_infeasible(self.model, ray, slack):
                return _INFEASIBLE
        return _UNSURE if self._budget.remaining > 0 else Solution()

    def _rays(self, run: Run, solved: LinearModel) -> Iterator[Floats1]:
        if run.duals is not None:
            yield run.duals
        if self._budget.remaining > 0 and len(solved.row_lower):
            least_miss = type(self._simplex)(certificates.elastic(solved), self._clock)
            with contextlib.closing(least_miss):
                run = least_miss.run(self._budget.remaining)
            self.iterations += run.iterations
            if run.duals is not None:
                yield run.duals

    def _run(self, *, cold: bool, careful: bool = False) -> Run:
        seconds = self._budget.remaining
        if seconds <= 0 or not self._simplex.usable:
            return Run("stopped")
        if not self.model.matrix.nnz:
            return _without_terms(self.model)
        run = self._simplex.run(seconds, cold=cold, careful=careful)
        self.iterations += run.iterations
        return run

    @contextlib.contextmanager
    def _holding(self, other: LinearModel) -> Iterator[None]:
        """Give the solver the bounds and sides of `other` for a while. It keeps its basis."""

        def hold(model: LinearModel) -> None:
            if self._simplex.usable:
                self._simplex.set_bounds(np.arange(len(model.cost)), model.lower, model.upper)
                self._simplex.set_sides(model.row_lower, model.row_upper)

        hold(other)
        try:
            yield
        finally:
            hold(self.model)


def _magnified(model: LinearModel) -> LinearModel:
    limits = ("lower", "upper", "row_lower", "row_upper")
    return attrs.evolve(model, **{name: _ZOOM * getattr(model, name) for name in limits})


def _without_terms(model: LinearModel) -> Run:
    """HiGHS gives no answer for an empty matrix, and CBC crashes."""
    missed = (model.row_lower > 0).astype(float) - (model.row_upper < 0)
    if missed.any():
        return Run("infeasible", duals=missed)
    best = np.where(model.cost == 0, 0.0, np.copysign(np.inf, -model.cost))
    values = np.clip(best, model.lower, model.upper)
    return (
        Run("optimal", values=values, duals=missed) if np.isfinite(values).all() else Run("failed")
    )
