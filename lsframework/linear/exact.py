"""Solves a small programme so that whole numbers are whole, and every row holds to rounding."""

from __future__ import annotations

from types import ModuleType

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1
from lsframework.basics.budget import Clock
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.model.tolerances import DUST, REACHABLE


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
    if found.values is None:
        return found
    lower, upper = rounded_bounds(model, found.values)
    whole = solve_lp(attrs.evolve(model, lower=lower, upper=upper))
    if whole.values is None:
        return found
    return attrs.evolve(whole, bound=min(found.bound, whole.bound), finished=found.finished)


def no_worse(model: LinearModel, objective: Floats1, most: float) -> LinearModel:
    """The model with `objective` kept to `most`, so that another can come next."""
    row = sparse.csr_array(-objective[None, :])
    if most > 0:
        most += REACHABLE * max(
            most, 0 if model.magnitude is None else float(objective @ model.magnitude)
        )
    return model.with_rows(row, np.array([-most])) if row.nnz else model
