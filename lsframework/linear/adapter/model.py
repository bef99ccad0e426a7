"""Linear models and their solutions, as plain arrays that belong to no solver."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Flags1, Floats1


@attrs.frozen(kw_only=True, eq=False)
class LinearModel:
    """Minimise `offset + cost @ v` where `row_lower <= matrix @ v <= row_upper`."""

    cost: Floats1
    offset: float
    lower: Floats1
    upper: Floats1
    integer: Flags1
    matrix: sparse.csr_array
    row_lower: Floats1
    row_upper: Floats1
    magnitude: Floats1 | None = None
    """A typical size of each column in its own unit, or 0 where that is not known."""
    finest: float = 1.0
    """The least share of a column's size that decides a plan, where no single row shows it."""

    def with_rows(self, matrix: sparse.csr_array, at_least: Floats1) -> LinearModel:
        """This model with the further rows `matrix @ v >= at_least`."""
        return attrs.evolve(
            self,
            matrix=sparse.vstack([self.matrix, matrix], format="csr"),
            row_lower=np.concatenate([self.row_lower, at_least]),
            row_upper=np.concatenate([self.row_upper, np.full(len(at_least), np.inf)]),
        )

    def loosened(self, slack: Floats1) -> LinearModel:
        """This model with both sides of each row moved out by its `slack`."""
        return attrs.evolve(
            self, row_lower=self.row_lower - slack, row_upper=self.row_upper + slack
        )

    def around(self, centre: Floats1) -> LinearModel:
        """The same model, with each column measured from its value in `centre`."""
        activity = self.matrix @ centre
        return attrs.evolve(
            self,
            offset=self.objective(centre),
            lower=self.lower - centre,
            upper=self.upper - centre,
            row_lower=self.row_lower - activity,
            row_upper=self.row_upper - activity,
        )

    def objective(self, values: Floats1) -> float:
        return self.offset + float(self.cost @ values)

    def violation(self, values: Floats1) -> Floats1:
        """By how much `values` miss each row."""
        activity = self.matrix @ values
        return np.maximum(np.maximum(self.row_lower - activity, activity - self.row_upper), 0)

    def restricted(self, keep: Flags1, values: Floats1) -> LinearModel:
        """The model on the columns `keep`, with the others held at `values`.

        Rows that are left with no column are dropped, unchecked.
        """
        held = np.where(keep, 0.0, values)
        activity = self.matrix @ held
        matrix = self.matrix[:, keep]
        rows = np.diff(matrix.indptr) > 0
        return LinearModel(
            cost=self.cost[keep],
            offset=self.offset + float(self.cost @ held),
            lower=self.lower[keep],
            upper=self.upper[keep],
            integer=self.integer[keep],
            matrix=matrix[rows],
            row_lower=(self.row_lower - activity)[rows],
            row_upper=(self.row_upper - activity)[rows],
            magnitude=None if self.magnitude is None else self.magnitude[keep],
            finest=self.finest,
        )


@attrs.frozen(kw_only=True, eq=False)
class Solution:
    """A solver's answer. `bound` is `inf` for a model proved infeasible, `-inf` if unknown."""

    bound: float = -math.inf
    values: Floats1 | None = None
    reduced_costs: Floats1 | None = None
    duals: Floats1 | None = None
    nodes: int = 0
    iterations: int = 0
    finished: bool = False
    doubt: str | None = None
    """Why the solver's own bound or verdict was not believed, as a sentence for the user."""


@attrs.frozen(kw_only=True, eq=False)
class MipRequest:
    """How to run a solver's own search. The defaults leave the solver's settings alone."""

    seconds: float = math.inf
    gap: float = 1e-4
    node_limit: int | None = None
    seed: int = 0
    threads: int = 1
    start: Floats1 | None = None
    effort: Literal["default", "proof", "quick"] = "default"
    """`proof` trusts the start and spends little on heuristics. `quick` suits a small model."""
    presolve: bool = True
    """False for a second opinion, which must not repeat the reductions of the first."""
    tolerance: float | None = None
    """By how much a scaled row or a whole number may be missed."""
    on_solution: Callable[[Floats1], object] = lambda values: None
    on_bound: Callable[[float], object] = lambda bound: None
