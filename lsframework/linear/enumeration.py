"""A plain branch-and-bound on checked LPs, for a small MIP that a back end cannot prove."""

from __future__ import annotations

import math
from types import ModuleType

import attrs
import numpy as np

from lsframework.basics.budget import Budget, Clock
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.model.tolerances import DUST

_MOST_NODES = 2_000


def branch_exactly(
    backend: ModuleType, model: LinearModel, request: MipRequest, clock: Clock, known: Solution
) -> Solution:
    """Improve on `known`, whose values must be exact if it has any. Depth first."""
    session, budget = backend.Session(model, clock), Budget(clock, request.seconds)
    whole = np.flatnonzero(model.integer)
    best, cost = known, math.inf if known.values is None else model.objective(known.values)
    waiting = [(known.bound, model.lower[whole], model.upper[whole])]
    least = math.inf
    for _ in range(_MOST_NODES):
        if not waiting or budget.remaining <= 0:
            break
        bound, lower, upper = waiting.pop()
        session.set_bounds(whole, lower, upper)
        solution = session.solve(budget.remaining, exact=True)
        bound = max(bound, solution.bound)
        if solution.values is not None and bound < cost * (1 - request.gap):
            values = solution.values[whole]
            off = np.abs(values - np.rint(values)) / np.maximum(values, 1)
            if off.max() > DUST:
                chosen = np.arange(len(whole)) == off.argmax()
                waiting.append((bound, lower, np.where(chosen, np.floor(values), upper)))
                waiting.append((bound, np.where(chosen, np.ceil(values), lower), upper))
                continue
            if model.objective(solution.values) < cost:
                best, cost = solution, model.objective(solution.values)
        least = min(least, bound)
    least = min([least, cost, *(bound for bound, _, _ in waiting)])
    return attrs.evolve(best, bound=least, finished=not waiting, doubt=known.doubt)
