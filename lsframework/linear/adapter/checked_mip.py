"""Runs any solver's own search on a scaled model, and decides how much of its answer to believe."""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs
import numpy as np

from lsframework.arrays import Floats1
from lsframework.basics.budget import Budget, Clock
from lsframework.linear.adapter import certificates, load_backend
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.adapter.ranges import (
    DEAREST_COST,
    LARGEST_COUNT,
    NARROW,
    TIGHT_TOLERANCE,
    TOO_WIDE,
    neighbourhood,
    spread,
    visible_costs,
)
from lsframework.linear.adapter.scaling import Scaling
from lsframework.linear.adapter.simplex import SolverError

Search = Callable[[LinearModel, MipRequest], Solution]

_NOISE = 1e-7
"""The share of a solution's cost that a solver's tolerances may explain."""
_LEAST_TOTAL = 2.0**7
"""A solution whose scaled cost is lower was found in too coarse a unit of money."""
_PRICINGS = 3
"""The most units of money that are tried."""
_FIRST_SHARE = 0.8
"""Of the time, for the first search where a second must confirm it."""
_ROUNDING_NODES = 200
"""Making huge counts whole again is easy or hopeless."""
_CONTRADICTED = "The solver's verdict contradicted a known solution, so its bound is not used."


def solve_scaled(
    search: Search, model: LinearModel, request: MipRequest, clock: Clock, backend: str = "highs"
) -> Solution:
    """Solve `model` by `search`, which gets it scaled, and may be asked for a second opinion.

    The request and the answer are in the model's own units. `backend` solves any plain LP.
    """
    budget = Budget(clock, request.seconds)
    if not model.integer.any() or not model.matrix.nnz:
        return _relaxation(model, clock, budget, backend)
    checked = _CheckedSearch(search, model, request, budget)
    fallback = -math.inf
    # A quick search is wanted for its solution alone.
    if checked.doubt and request.effort != "quick":
        fallback = _relaxation(model, clock, budget, backend).bound
        if fallback == math.inf:
            return Solution(bound=math.inf, finished=True)
    try:
        solution = checked.solve()
    except SolverError as error:
        solution = Solution(doubt=error.doubt)
    if solution.doubt:
        solution = attrs.evolve(solution, bound=fallback)
    relaxed = model.integer & ~checked.scaling.integer
    if solution.values is not None and (solution.values[relaxed] % 1).any():
        centre, nearby = neighbourhood(model, solution.values)
        rounding = MipRequest(
            seconds=budget.remaining, gap=request.gap, node_limit=_ROUNDING_NODES, effort="quick"
        )
        steps = solve_scaled(search, nearby, rounding, clock, backend).values
        solution = attrs.evolve(solution, values=None if steps is None else centre + steps)
    return solution


def _relaxation(model: LinearModel, clock: Clock, budget: Budget, backend: str) -> Solution:
    lower = np.where(model.integer, np.ceil(model.lower), model.lower)
    upper = np.where(model.integer, np.floor(model.upper), model.upper)
    session = load_backend(backend).Session(attrs.evolve(model, lower=lower, upper=upper), clock)
    solution: Solution = session.solve(budget.remaining, exact=True)
    session.release()
    return solution


class _CheckedSearch:
    def __init__(
        self, search: Search, model: LinearModel, request: MipRequest, budget: Budget
    ) -> None:
        self._search, self._model, self._budget = search, model, budget
        self.scaling = Scaling.of(model, whole_up_to=LARGEST_COUNT)
        self._scaled, _ = self.scaling.apply(model)
        width = max(spread(self._scaled), 1 / model.finest)
        self.doubt = None
        if width > TOO_WIDE:
            self.doubt = (
                f"Numbers in one rule of this problem differ by a factor of {width:.0e}. That is "
                "too wide for a MIP solver's bound to be sure, so its bound is not used."
            )
        self._wide = width > NARROW or self._scaled.cost.max() > DEAREST_COST
        self._reportable = -math.inf if self._wide else math.inf
        """The highest bound that may be passed on while a search is still running."""
        self._request = request
        self._start = request.start
        self._ceiling = math.inf
        """No true bound is above this, since a solution is known that costs less."""
        self._nodes = self._iterations = 0
        if request.start is not None:
            self._witness(request.start)

    def solve(self) -> Solution:
        # Presolve has cut off the optimum of wide models, so their bounds need two searches.
        confirm = self._wide and not self.doubt and self._request.effort != "quick"
        solution = self._in_suitable_money(_FIRST_SHARE if confirm else 1.0)
        surprising = solution.bound == math.inf or solution.bound > self._ceiling
        if confirm or (surprising and not self.doubt):
            solution = self._with_second_opinion(solution)
        elif self._wide:
            solution = attrs.evolve(solution, bound=-math.inf)
        doubt = self.doubt or (_CONTRADICTED if solution.bound > self._ceiling else None)
        return attrs.evolve(
            solution,
            nodes=self._nodes,
            iterations=self._iterations,
            finished=solution.finished and not (doubt and solution.values is None),
            doubt=doubt,
        )

    def _with_second_opinion(self, first: Solution) -> Solution:
        """The lower of two bounds, but for one that a known solution refutes."""
        limit = first.bound if first.bound <= self._ceiling else math.inf
        self._reportable = limit
        self._start = self._start if first.values is None else first.values
        second = self._run(1.0, second_opinion=True)
        found = [values for values in (second.values, first.values) if values is not None]
        return attrs.evolve(
            second,
            bound=min(limit, second.bound),
            values=min(found, key=self._model.objective, default=None),
        )

    def _in_suitable_money(self, share: float) -> Solution:
        """Search, and again if the solution shows that the unit of money was a poor guess."""
        model = self._model
        solution = self._run(share)
        for _ in range(_PRICINGS - 1):
            values = solution.values
            if values is None or not solution.finished:
                break
            costs, scaled = self.scaling.cost(model), values / self.scaling.columns
            total = np.abs(costs) @ np.abs(scaled)
            hidden = (costs - visible_costs(self._scaled, costs)) @ scaled
            better = self.scaling.priced_for(model, values)
            suitable = total >= _LEAST_TOTAL and hidden <= _NOISE * total
            if suitable or better.money == self.scaling.money:
                break
            self.scaling, self._start = better, values
            again = self._run(share)
            solution = attrs.evolve(again, values=values) if again.values is None else again
        return solution

    def _run(self, share: float, *, second_opinion: bool = False) -> Solution:
        """One search, in a `share` of the time that is left."""
        if self._budget.remaining <= 0:
            return Solution()
        request, columns, money = self._request, self.scaling.columns, self.scaling.money
        cost = visible_costs(self._scaled, self.scaling.cost(self._model))
        model = attrs.evolve(self._scaled, cost=cost, offset=self._model.offset / money)
        if second_opinion:
            model = model.loosened(certificates.rounding(model))

        def on_solution(values: Floats1) -> None:
            self._witness(values * columns)
            request.on_solution(values * columns)

        def on_bound(bound: float) -> None:
            bound = min(bound * money, self._reportable)
            if math.isfinite(bound) and bound <= self._ceiling:
                request.on_bound(bound)

        scaled = attrs.evolve(
            request,
            seconds=share * self._budget.remaining,
            start=None if self._start is None else self._start / columns,
            presolve=request.presolve and not second_opinion,
            tolerance=TIGHT_TOLERANCE if second_opinion else request.tolerance,
            on_solution=on_solution,
            on_bound=on_bound,
        )
        solution = self._search(model, scaled)
        self._nodes += solution.nodes
        self._iterations += solution.iterations
        values = None if solution.values is None else solution.values * columns
        if values is not None:
            self._witness(values)
        return Solution(bound=solution.bound * money, values=values, finished=solution.finished)

    def _witness(self, values: Floats1) -> None:
        """Lower the ceiling, if `values` keep every rule but for rounding."""
        model, scaled = self._model, self._scaled
        point = np.where(model.integer, np.rint(values), values) / self.scaling.columns
        point = np.clip(point, scaled.lower, scaled.upper)
        if (scaled.violation(point) <= certificates.rounding(scaled)).all():
            values = point * self.scaling.columns
            noise = _NOISE * (np.abs(model.cost) @ np.abs(values) + self.scaling.money)
            self._ceiling = min(self._ceiling, model.objective(values) + noise)
