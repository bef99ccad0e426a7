"""The linear programme that all strategies of one solve share."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Fixings, Flags2, Floats1, Floats2
from lsframework.basics.budget import Clock
from lsframework.linear.adapter import load_backend
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.completion import holding_lots
from lsframework.linear.exact import rounded_bounds, solve_exactly
from lsframework.linear.formulation import formulate, lookup
from lsframework.model.data import Data
from lsframework.model.node import FREE, Limits, Relaxation
from lsframework.model.tolerances import SMALLEST_GAP

# Past this size, presolve gains more than a warm start does.
_COLD_ABOVE_COLUMNS = 3_000
_SHORT_SEARCH_NODES = 100
"""For a MIP that only has to give a good plan."""
_SLACK_CUT = 1e-6
"""A cut with more room than this share of its terms is not touched."""


class _Kept:
    """A solver session that is told only of the bounds which changed."""

    def __init__(self, session: Any, model: LinearModel) -> None:
        self.session = session
        self._bounds = model.lower, model.upper

    def move_to(self, lower: Floats1, upper: Floats1) -> bool:
        changed = np.flatnonzero((lower != self._bounds[0]) | (upper != self._bounds[1]))
        if len(changed):
            self.session.set_bounds(changed, lower[changed], upper[changed])
            self._bounds = lower, upper
        return bool(len(changed))


class SharedLP:
    """The relaxation with its cuts, kept across nodes and re-solved warm."""

    def __init__(self, data: Data, clock: Clock, backend: str) -> None:
        self.formulation = formulate(data)
        self.iterations = 0
        """Simplex iterations so far: a measure of work that does not depend on the clock."""
        self.doubt: str | None = None
        """The latest reason for not believing a solver's bound or verdict."""
        self._clock = clock
        self._backend = load_backend(backend)
        self._lock = threading.RLock()
        self._relaxed: _Kept | None = None
        self._fixed: _Kept | None = None
        self._latest: Solution | None = None
        self._cuts = sparse.csr_array((0, len(self.formulation.model.cost)))
        self._cut_sides = np.zeros(0)

    @property
    def n_cuts(self) -> int:
        return len(self._cut_sides)

    def solve(
        self, fixings: Fixings, seconds: float = math.inf, *, limits: Limits | None = None
    ) -> Solution:
        """The relaxation under a node's `fixings` and `limits`. Asking twice costs nothing."""
        with self._lock:
            kept = self._relaxation()
            moved = kept.move_to(*self._bounds(fixings, limits))
            if moved or self._latest is None or not self._latest.finished:
                self._latest = kept.session.solve(min(seconds, self._clock.remaining))
                self._record(self._latest)
            return self._latest

    def add_cuts(self, matrix: sparse.csr_array, at_least: Floats1) -> None:
        """Add the rows `matrix @ columns >= at_least`. They stay, so every plan must obey them."""
        with self._lock:
            self._relaxation().session.add_rows(matrix, at_least)
            self._cuts = sparse.vstack([self._cuts, matrix], format="csr")
            self._cut_sides = np.concatenate([self._cut_sides, at_least])
            self._latest = None

    def drop_slack_cuts(self) -> None:
        """Remove the cuts that the latest solution does not touch."""
        with self._lock:
            if self._latest is None or self._latest.values is None:
                return
            room = self._cuts @ self._latest.values - self._cut_sides
            slack = room > _SLACK_CUT * (abs(self._cuts) @ np.abs(self._latest.values))
            if slack.any():
                first = len(self.formulation.model.row_lower)
                self._relaxation().session.delete_rows(first + np.flatnonzero(slack))
                self._cuts, self._cut_sides = self._cuts[~slack], self._cut_sides[~slack]
                self._latest = None

    def relaxation(
        self, solution: Solution, fixings: Fixings, *, fixing: bool = False
    ) -> Relaxation | None:
        """A solution as a bound's answer, with bounds from reduced costs if `fixing`."""
        if solution.values is None or solution.duals is None or solution.reduced_costs is None:
            return Relaxation(math.inf) if solution.bound == math.inf else None
        layout = self.formulation
        if_closed = if_open = None
        if fixing:
            reduced = lookup(solution.reduced_costs, layout.setup_column) * (fixings == FREE)
            if_closed = solution.bound + np.maximum(-reduced, 0)
            if_open = solution.bound + np.maximum(reduced, 0)
        return Relaxation(
            solution.bound,
            setups=layout.setups(solution.values),
            quantities=layout.quantities(solution.values),
            capacity_prices=np.maximum(-solution.duals[layout.capacity_row], 0),
            if_closed=if_closed,
            if_open=if_open,
            values=solution.values,
        )

    def solve_fixed(
        self, setups: Flags2, seconds: float = math.inf, *, limits: Limits | None = None
    ) -> Solution:
        """The cheapest quantities when exactly these setups are paid. The cuts are not touched.

        Where rules have whole-number columns of their own, this is a small MIP.
        """
        request = MipRequest(seconds=seconds, gap=0.1 * SMALLEST_GAP)
        return self._solve_fixed(setups, request, limits)

    def best_quantities(self, setups: Flags2, seconds: float = math.inf) -> Floats2 | None:
        """The quantities of `solve_fixed`, or None if it found none. A MIP's search is short."""
        values = self.good_values(setups, seconds)
        return None if values is None else self.lots(values)

    def good_values(self, setups: Flags2, seconds: float = math.inf) -> Floats1 | None:
        """Every column's value in the solution behind `best_quantities`."""
        request = MipRequest(seconds=seconds, node_limit=_SHORT_SEARCH_NODES, effort="quick")
        return self._solve_fixed(setups, request).values

    def values(self, quantities: Floats2, decisions: Mapping[str, Floats2]) -> Floats1 | None:
        """Every column's value for a plan, or None if a solver was needed and found none."""
        layout = self.formulation
        if not layout.data.rules:
            return layout.values(quantities)
        model = holding_lots(layout, quantities)
        for name in decisions:
            columns, settled = layout.settled_by(name, decisions[name])
            chosen = model.integer[columns] & (settled > 0)
            model.lower[columns[chosen]] = settled[chosen]
        request = MipRequest(node_limit=_SHORT_SEARCH_NODES, effort="quick")
        return solve_exactly(self._backend, model, request, self._clock, exact=False).values

    def lots(self, values: Floats1) -> Floats2:
        """A whole solution's quantities, without any that leaked past a setup of almost 0."""
        layout = self.formulation
        return layout.quantities(values) * (lookup(values, layout.making_column) > 0.5)

    def model(
        self, fixings: Fixings, *, cuts: bool = True, limits: Limits | None = None
    ) -> LinearModel:
        """The mixed-integer programme under a node's `fixings` and `limits`."""
        lower, upper = self._bounds(fixings, limits)
        model = attrs.evolve(self.formulation.model, lower=lower, upper=upper)
        with self._lock:
            return model.with_rows(self._cuts, self._cut_sides) if cuts and self.n_cuts else model

    def solve_mip(
        self, model: LinearModel, request: MipRequest, backend: str | None = None
    ) -> Solution:
        """Hand any model to a solver's own search, within the time limit."""
        seconds = min(request.seconds, self._clock.remaining)
        if seconds <= 0:
            return Solution()
        module = load_backend(backend) if backend else self._backend
        solution = module.solve_mip(model, attrs.evolve(request, seconds=seconds), self._clock)
        self.doubt = solution.doubt or self.doubt
        return solution

    def settle(self, values: Floats1, accept: Callable[[Floats2], bool]) -> Floats2 | None:
        """A solver's near-whole solution as quantities that `accept` passes."""
        return next(filter(accept, map(self.lots, self.readings(values))), None)

    def readings(self, values: Floats1) -> Iterator[Floats1]:
        """A solver's near-whole solution, and then exact ones that it may stand for.

        A solver may miss a row by its tolerance, or leave a little production on a setup of almost
        0. So the whole numbers are rounded and the rest solved for again, at last with those
        setups too.
        """
        yield values
        layout = self.formulation
        lower, upper = rounded_bounds(layout.model, values)
        idle = layout.quantity_column[lookup(upper, layout.making_column) == 0]
        upper[idle[idle >= 0]] = 0
        if (exact := self._solve_within(lower, upper, math.inf).values) is not None:
            yield exact
        setups = (layout.setups(values) > 0.5) | (layout.quantities(values) > self.lots(values))
        if (exact := self.good_values(setups)) is not None:
            yield exact

    def _bounds(self, fixings: Fixings, limits: Limits | None) -> tuple[Floats1, Floats1]:
        lower, upper = self.formulation.bounds(fixings)
        for column, (least, most) in (limits or {}).items():
            lower[column], upper[column] = least, most
        return lower, upper

    def _solve_fixed(
        self, setups: Flags2, request: MipRequest, limits: Limits | None = None
    ) -> Solution:
        lower, upper = self._bounds(setups.astype(np.int8), limits)
        relaxed = self._solve_within(lower, upper, request.seconds)
        model = attrs.evolve(self.formulation.model, lower=lower, upper=upper)
        solution = solve_exactly(self._backend, model, request, self._clock, relaxed)
        self.doubt = solution.doubt or self.doubt
        return solution

    def _solve_within(self, lower: Floats1, upper: Floats1, seconds: float) -> Solution:
        with self._lock:
            model = self.formulation.model
            if self._fixed is None:
                self._fixed = _Kept(self._backend.Session(model, self._clock), model)
            self._fixed.move_to(lower, upper)
            cold = len(model.cost) > _COLD_ABOVE_COLUMNS
            seconds = min(seconds, self._clock.remaining)
            solution = self._fixed.session.solve(seconds, cold=cold, exact=True)
            self._record(solution)
            return solution

    def _record(self, solution: Solution) -> None:
        self.iterations += solution.iterations
        self.doubt = solution.doubt or self.doubt

    def _relaxation(self) -> _Kept:
        if self._relaxed is None:
            model = self.formulation.model
            self._relaxed = _Kept(self._backend.Session(model, self._clock), model)
        return self._relaxed
