"""Solves a programme piece by piece, where its columns fall into groups that share no row.

In one tree the pieces' gaps multiply, and apart their times only add up.
"""

from __future__ import annotations

import math
from collections import deque
from types import ModuleType

import attrs
import numpy as np

from lsframework.arrays import Ints1
from lsframework.basics.budget import Clock
from lsframework.linear import graph
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.exact import solve_exactly
from lsframework.model.tolerances import DUST

_SEARCH_SHARE = 0.8
"""Of the time that is left. The rest is for making the last solution exact."""
_SHORTEST_TURN_SECONDS = 0.05
_MANY_WHOLE_COLUMNS = 500
"""With more, a quick search may end with no solution unless it is given one to begin with."""


def solve_in_pieces(
    backend: ModuleType, model: LinearModel, request: MipRequest, clock: Clock
) -> Solution:
    """As `solve_exactly`, but with no bound. Each piece has a turn before any has a second."""
    relaxed = backend.Session(model, clock).solve(clock.remaining, cold=True, exact=True)
    if relaxed.values is None:
        return relaxed
    values, piece_of = relaxed.values.copy(), _pieces(model)
    fractional = model.integer & (np.abs(values - np.rint(values)) > DUST * np.maximum(values, 1))
    pieces = np.unique(piece_of[fractional]).tolist()
    waiting = deque(sorted(pieces, key=np.bincount(piece_of).__getitem__))
    unsolved, finished = set(pieces), True
    while waiting:
        seconds = _SEARCH_SHARE * clock.remaining / len(waiting)
        if seconds < _SHORTEST_TURN_SECONDS and not (unsolved and seconds):
            break
        piece = waiting.popleft()
        keep = piece_of == piece
        part, known = model.restricted(keep, values), None if piece in unsolved else values[keep]
        turn, began = attrs.evolve(request, seconds=seconds, start=known), clock.elapsed
        if known is None and request.effort == "quick" and part.integer.sum() > _MANY_WHOLE_COLUMNS:
            any_solution = attrs.evolve(turn, effort="default", gap=1.0)
            turn = attrs.evolve(turn, start=backend.solve_mip(part, any_solution, clock).values)
        found = solve_exactly(backend, part, turn, clock)
        if found.bound == math.inf:
            return found
        if found.values is not None and (known is None or part.cost @ (found.values - known) < 0):
            values[keep] = found.values
            unsolved.discard(piece)
        if not (found.finished or request.node_limit) and clock.elapsed - began > seconds / 2:
            waiting.append(piece)
        else:
            finished &= found.finished or found.doubt is not None
    return Solution(values=None if unsolved else values, finished=finished and not waiting)


def _pieces(model: LinearModel) -> Ints1:
    """A number for each column, the same for all that rows tie together. Fixed ones tie none."""
    entries, n_columns = model.matrix.tocoo(), len(model.cost)
    free = (model.lower < model.upper)[entries.col]
    ties = entries.col[free], n_columns + entries.row[free]
    return graph.groups(ties, n_columns + len(model.row_lower))[:n_columns]
