"""A kept linear programme: scaled for the solver, and in the model's own units for the caller."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1, Ints1
from lsframework.basics.budget import Clock
from lsframework.linear.adapter.checked_lp import CheckedLP
from lsframework.linear.adapter.model import LinearModel, Solution
from lsframework.linear.adapter.scaling import Scaling
from lsframework.linear.adapter.simplex import Basis, Simplex, SolverError

_CLOSE_ENOUGH = 1e-9
"""A checked bound that is further below the solution's cost, as a share of it, is tried again."""


@attrs.frozen(eq=False)
class WarmStart:
    """The added rows that bind at a solution, scaled, and its basis. It suits any session of the
    same model."""

    matrix: sparse.csr_array
    at_least: Floats1
    units: Floats1
    basis: Basis | None

    @property
    def nbytes(self) -> int:
        """About how much memory it takes."""
        return 2 * self.matrix.data.nbytes + 3 * self.units.nbytes + sum(self.matrix.shape)


class ScaledSession:
    """A linear programme that is kept and re-solved from its last basis."""

    simplex_type: ClassVar[type[Simplex]]

    def __init__(self, model: LinearModel, clock: Clock) -> None:
        self._original = model
        self._clock = clock
        self._scaling = Scaling.of(model)
        self._model, self._rows = self._scaling.apply(model)
        self._own_rows = len(self._rows)
        self._refusal: SolverError | None = None
        with self._noting_refusal():
            self._simplex = self.simplex_type(self._model, clock)

    @property
    def usable(self) -> bool:
        """False once the solver has refused a call, or has been released or left running."""
        return self._refusal is None and self._simplex.usable

    def add_rows(self, matrix: sparse.csr_array, at_least: Floats1) -> None:
        matrix = sparse.csr_array(matrix)
        rows = self._scaling.rows(matrix, at_least, at_least)
        matrix, at_least = self._scaling.matrix(matrix, rows), at_least / rows
        self._add_scaled(matrix, at_least, rows)

    def warm_start(self, solution: Solution) -> WarmStart:
        """What `start_from` needs to go on from `solution`, which must be the latest."""
        assert solution.duals is not None
        basis = None
        if self.usable:
            with self._noting_refusal():
                basis = self._simplex.basis()
        keep = solution.duals != 0 if basis is None else basis.binding.copy()
        keep[: self._own_rows] = True
        if basis is not None:
            basis = Basis(basis.columns, basis.rows[keep], basis.binding[keep])
        keep[: self._own_rows] = False
        model = self._model
        return WarmStart(model.matrix[keep], model.row_lower[keep], self._rows[keep], basis)

    def start_from(self, start: WarmStart | None, *, near: bool) -> None:
        """Take its rows in place of all added ones, and its basis, which may be `near` the best."""
        if len(self._rows) > self._own_rows:
            self.delete_rows(np.arange(self._own_rows, len(self._rows)))
        if start is not None and len(start.units):
            self._add_scaled(start.matrix, start.at_least, start.units)
        if self.usable:
            with self._noting_refusal():
                self._simplex.set_basis(start.basis if start else None, short_runs=near)

    def delete_rows(self, rows: Ints1) -> None:
        model, keep = self._model, np.ones(len(self._rows), dtype=bool)
        keep[rows] = False
        self._rows = self._rows[keep]
        self._model = attrs.evolve(
            model,
            matrix=model.matrix[keep],
            row_lower=model.row_lower[keep],
            row_upper=model.row_upper[keep],
        )
        if self.usable:
            with self._noting_refusal():
                self._simplex.delete_rows(np.flatnonzero(~keep))

    def set_bounds(self, columns: Ints1, lower: Floats1, upper: Floats1) -> None:
        model, units = self._model, self._scaling.columns[columns]
        model.lower[columns], model.upper[columns] = lower / units, upper / units
        if self.usable:
            with self._noting_refusal():
                self._simplex.set_bounds(columns, model.lower[columns], model.upper[columns])

    def set_costs(self, cost: Floats1) -> None:
        """The unit of money stays, so these should be of about the size of the first costs."""
        self._original = attrs.evolve(self._original, cost=cost)
        self._model = attrs.evolve(self._model, cost=self._scaling.cost(self._original))
        if self.usable:
            with self._noting_refusal():
                self._simplex.set_costs(self._model.cost)

    def solve(
        self, seconds: float, *, cold: bool = False, exact: bool = False, enough: float = math.inf
    ) -> Solution:
        """Solve the LP. The bound is what its duals prove, and `inf` only with a certificate.

        The values keep the rows to the solver's tolerance. If `exact`, they keep the bounds
        exactly, and each row to 1e-13 of its own terms or 1e-15 of its typical size.
        Once the bound is `enough`, it may come back unfinished, with duals but no values.
        """
        if self.usable:
            with self._noting_refusal():
                lp = CheckedLP(self._simplex, self._model, self._clock, seconds)
                goal = (enough - self._original.offset) / self._scaling.money
                solution = lp.solve_until(goal) if goal < math.inf else lp.solve(cold=cold)
                if solution.doubt or self._falls_short(solution):
                    solution = self._second_opinion(lp, solution)
                if exact and solution.values is not None:
                    solution = lp.refine(solution)
                return self._unscaled(solution, lp.iterations)
        return Solution(doubt=self._refusal.doubt if self._refusal else None)

    def release(self) -> None:
        """Free the solver's memory now."""
        if self.usable:
            self._simplex.close()

    def _add_scaled(self, matrix: sparse.csr_array, at_least: Floats1, units: Floats1) -> None:
        self._model = self._model.with_rows(matrix, at_least)
        self._rows = np.concatenate([self._rows, units])
        if self.usable:
            with self._noting_refusal():
                self._simplex.add_rows(matrix, at_least)

    def _falls_short(self, solution: Solution) -> bool:
        if solution.values is None:
            return False
        costs = self._model.cost * solution.values
        return bool(costs.sum() - solution.bound > _CLOSE_ENOUGH * (np.abs(costs).sum() + 1))

    def _second_opinion(self, lp: CheckedLP, first: Solution) -> Solution:
        """Solve again, in the unit of money that the first answer suggests."""
        before = self._scaling
        # A solver that fails outright has most often met a huge price that must be paid.
        values = before.sizes if first.values is None else first.values
        self._scaling = before.priced_for(self._original, values * before.columns)
        lp.model = self._model = attrs.evolve(self._model, cost=self._scaling.cost(self._original))
        if self.usable:
            self._simplex.set_costs(self._model.cost)
        second = lp.solve_again()
        first = _in_money(first, before.money / self._scaling.money)
        return second if first.values is None or second.bound > first.bound else first

    def _unscaled(self, solution: Solution, iterations: int) -> Solution:
        columns, money = self._scaling.columns, self._scaling.money
        values, reduced, duals = solution.values, solution.reduced_costs, solution.duals
        return Solution(
            bound=solution.bound * money + self._original.offset,
            values=None if values is None else values * columns,
            reduced_costs=None if reduced is None else reduced * money / columns,
            duals=None if duals is None else duals * money / self._rows,
            iterations=iterations,
            finished=solution.finished,
            doubt=solution.doubt,
        )

    @contextlib.contextmanager
    def _noting_refusal(self) -> Iterator[None]:
        try:
            yield
        except SolverError as error:
            self._refusal = error


def _in_money(solution: Solution, factor: float) -> Solution:
    if solution.duals is None or solution.reduced_costs is None:
        return solution
    return attrs.evolve(
        solution,
        bound=solution.bound * factor,
        duals=solution.duals * factor,
        reduced_costs=solution.reduced_costs * factor,
    )
