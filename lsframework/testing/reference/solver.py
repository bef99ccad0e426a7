"""A small mixed-integer programme, solved by SciPy with its whole numbers exactly whole."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

Solved = tuple[float, Any]
"""A cost, and the value of each column."""

_SPAN = 1e4
"""Rows and columns are scaled to this size, which makes SciPy's tolerance 1e-11 of each."""
_COST_SPAN = 1e8
"""The cost is scaled to this size, which puts SciPy's absolute gap below the noise."""
_NOISE = 1e-11
"""The share of the cost's size that rounding may leave where the true cost is 0."""
_GAIN = 2e-10 * _COST_SPAN
"""What the search may gain by missing rows within its tolerance."""
_OPTIONS = {
    "mip_rel_gap": 0,
    # That heuristic takes longer than all the rest of a small solve.
    "mip_heuristic_run_feasibility_jump": False,
    # By default a faint lot would draw no components.
    "small_matrix_value": 1e-12,
}
_OPTIMAL, _INFEASIBLE = 0, 2


class NoAnswer(RuntimeError):
    """SciPy could neither solve a programme nor call it infeasible."""


def _quiet_milp(*arguments: Any, **keywords: Any) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unrecognized options")
        return milp(*arguments, **keywords)


class Solver:
    """Sizes say how large the cost, each row and each column may get. Limits are (lower, upper)."""

    def __init__(
        self,
        *,
        cost: Any,
        fixed_cost: float,
        cost_size: float,
        matrix: Any,
        row_limits: tuple[Any, Any],
        row_sizes: Any,
        limits: tuple[Any, Any],
        sizes: Any,
        whole: Any,
    ) -> None:
        self.noise = _NOISE * cost_size
        self._cost, self._fixed_cost, self._whole = cost, fixed_cost, whole
        self._limits, self._sizes = limits, sizes
        # A column that can only be 0 has no size to go by, so it is taken out of every row.
        self._units = np.where(whole, 1.0, sizes / _SPAN) * (sizes > 0)
        self._money = cost_size / _COST_SPAN or 1.0
        row_units = np.where(row_sizes > 0, row_sizes / _SPAN, 1.0)
        # SciPy wants at least one column.
        scaled = np.pad(matrix * self._units / row_units[:, None], ((0, 0), (0, 1)))
        self._rows = LinearConstraint(scaled, *(side / row_units for side in row_limits))

    def solve(
        self,
        fixed: Mapping[int, float],
        goal: Any = None,
        *,
        below: float = np.inf,
        play: float = 0,
    ) -> Solved | None:
        """The optimum with some columns fixed, to within the share `play`, or None.

        With a `goal`, that is minimised in place of the cost, and must end `below` a limit.
        """
        lower, upper = (np.array(side, dtype=float) for side in self._limits)
        for column, value in fixed.items():
            lower[column] = max(lower[column], value * (1 - play))
            upper[column] = min(upper[column], value * (1 + play))
        if goal is None:
            goal, unit = self._cost, self._money
        else:
            unit = float(np.abs(goal) @ self._sizes) / _COST_SPAN or 1.0
        found = self._exact(goal / unit, lower, upper, below / unit)
        if found is None:
            return None
        paid = float(self._fixed_cost + self._cost @ found[1])
        return (paid if abs(paid) > self.noise else 0.0), found[1]

    def _exact(self, goal: Any, lower: Any, upper: Any, below: float) -> Solved | None:
        free = self._whole & (lower < upper)
        found = self._run(goal, lower, upper, free)
        if found is None or found[0] >= below:
            return None
        if not free.any():
            return found
        estimate, values = found
        rounded = np.rint(values)
        pinned = np.where(free, rounded, lower), np.where(free, rounded, upper)
        exact = self._run(goal, *pinned, np.zeros_like(free))
        leaks = np.where(free, np.abs(values - rounded), -1)
        if exact is not None and (exact[0] <= estimate + _GAIN or leaks.max() < _NOISE):
            return exact
        # A setup of almost 0 can carry a real lot within the solver's tolerance: split on it.
        leak = np.argmax(leaks)
        at, best = rounded[leak], None
        for least, most in ((at, at), (lower[leak], at - 1), (at + 1, upper[leak])):
            floor, ceiling = lower.copy(), upper.copy()
            floor[leak], ceiling[leak] = least, most
            if (side := self._exact(goal, floor, ceiling, below)) and side[0] < below:
                best, below = side, side[0] - _GAIN
        return best

    def _run(self, goal: Any, lower: Any, upper: Any, whole: Any) -> Solved | None:
        if (lower > upper).any():
            return None
        units = np.where(self._units > 0, self._units, 1.0)
        bounds = [np.append(side / units, 0) for side in (lower, upper)]
        answers: list[Solved | None] = []
        for presolve in (False, True):
            result = _quiet_milp(
                np.append(goal * self._units, 0),
                integrality=np.append(whole, False),
                bounds=Bounds(*bounds),
                constraints=self._rows,
                options=_OPTIONS | {"presolve": presolve},
            )
            if result.status == _OPTIMAL:
                values = np.clip(result.x[:-1] * self._units, lower, upper)
                answers.append((float(goal @ values), values))
            elif result.status == _INFEASIBLE:
                answers.append(None)
            # A search misses the optimum now and then, with presolve or without, so it runs twice.
            if answers and not whole.any():
                break
        if not answers:
            raise NoAnswer(f"the reference solver failed: {result.message}")
        return min(filter(None, answers), key=lambda answer: answer[0], default=None)
