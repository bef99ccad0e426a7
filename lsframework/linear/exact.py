"""Solves a small programme so that whole numbers are whole, and every row holds to rounding."""

from __future__ import annotations

import math
from types import ModuleType
from typing import Any

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1
from lsframework.basics.budget import Clock
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.enumeration import branch_exactly
from lsframework.model.tolerances import DUST, SMALLEST_GAP, reachable

_FEW_WHOLE_COLUMNS = 200


def is_whole(model: LinearModel, values: Floats1) -> bool:
    whole = values[model.integer]
    return bool((np.abs(whole - np.rint(whole)) <= DUST * np.maximum(whole, 1)).all())


def rounded_bounds(model: LinearModel, values: Floats1) -> tuple[Floats1, Floats1]:
    """Bounds that hold each whole-number column at the nearest whole number to its value."""
    whole = np.clip(np.rint(values), model.lower, model.upper)
    return np.where(model.integer, whole, model.lower), np.where(model.integer, whole, model.upper)


def solve_exactly(
    backend: ModuleType,
    model: LinearModel,
    request: MipRequest,
    clock: Clock,
    relaxed: Solution | None = None,
    *,
    exact: bool = True,
) -> Solution:
    """`relaxed` is the solution of the model's LP, if that is known.

    Without `exact` the rows hold only to the solver's tolerance, which does for a start.
    """

    def seconds() -> float:
        return min(request.seconds, clock.remaining)

    def solve_lp(lp: LinearModel) -> Solution:
        return backend.Session(lp, clock).solve(seconds(), cold=True, exact=exact)

    relaxed = relaxed or solve_lp(model)
    if relaxed.values is None or is_whole(model, relaxed.values):
        return relaxed
    found = Solution()
    if seconds() > 0:
        found = backend.solve_mip(model, attrs.evolve(request, seconds=seconds()), clock)
    found = attrs.evolve(found, bound=max(found.bound, relaxed.bound))
    whole = Solution()
    if found.values is not None:
        lower, upper = rounded_bounds(model, found.values)
        whole = solve_lp(attrs.evolve(model, lower=lower, upper=upper))
    cost = math.inf if whole.values is None else model.objective(whole.values)
    whole = attrs.evolve(
        whole, bound=min(found.bound, cost), finished=found.finished, doubt=found.doubt
    )
    # The back end's bound was not believed, or its solution leaned on a tolerance.
    unproved = found.bound < cost * (1 - max(2 * request.gap, 0.5 * SMALLEST_GAP))
    small = (model.integer & (model.lower < model.upper)).sum() <= _FEW_WHOLE_COLUMNS
    if exact and unproved and small and (found.finished or found.doubt) and not request.node_limit:
        whole = branch_exactly(backend, model, request, clock, whole)
    return found if whole.values is None and whole.bound < math.inf else whole


def no_worse(model: LinearModel, objective: Floats1, most: float) -> LinearModel:
    """The model with `objective`, which is not negative, kept to `most`."""
    counted = objective > 0
    if not counted.any():
        return model
    row = sparse.csr_array(-objective[None, :])
    return capped(model, counted, most / objective[counted]).with_rows(row, np.array([-most]))


def keeping(model: LinearModel, objective: Floats1, values: Floats1) -> LinearModel:
    """The model with `objective` kept to what it is at `values`, so that another can come next."""
    flow = 0.0 if model.magnitude is None else float(objective @ (model.magnitude * (values > 0)))
    return no_worse(model, objective, reachable(float(objective @ values), flow))


def capped(model: LinearModel, columns: Any, most: Any) -> LinearModel:
    """The model with these columns at most `most`, and scaled for that."""
    upper = model.upper.copy()
    upper[columns] = np.clip(most, model.lower[columns], upper[columns])
    size = model.magnitude
    if size is not None:
        size = np.where((upper < model.upper) & (upper > 0), np.minimum(size, upper), size)
    return attrs.evolve(model, upper=upper, magnitude=size)
