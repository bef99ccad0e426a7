"""The loop that every family of cuts shares: solve, separate, add, and solve again."""

from __future__ import annotations

import math
import sys
from abc import abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework import Bound, Budget, Context, Node, Relaxation
from lsframework.arrays import Floats1

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Cuts = tuple["csr_array", Floats1]
"""Rows over the LP's columns, and the least value of each."""
MIN_VIOLATION = 1e-7
_SECONDS_PER_ITERATION_AND_ROW = 3e-8


class CuttingPlanes(Bound):
    """Cuts at the root until none is left, and for `node_rounds` rounds at other nodes."""

    root_rounds = sys.maxsize

    def __init__(self, node_rounds: int = 0, fixing: bool = False) -> None:
        if node_rounds < 0:
            raise ValueError("node_rounds must not be negative")
        self.node_rounds = node_rounds
        self.fixing = fixing

    @abstractmethod
    def separate(self, context: Context, values: Floats1) -> Cuts | None:
        """Cuts that the LP's `values` violate. Each must hold for every plan."""

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        lp = context.lp
        at_root = node.depth == 0
        iterations_before = lp.iterations
        solution = lp.solve(node.fixings, budget.hard_limit)
        bound_at_last_drop = -math.inf
        for _ in range(self.root_rounds if at_root else self.node_rounds):
            if solution.values is None or solution.bound >= context.cutoff:
                break
            context.report_bound(node, solution.bound)
            rows = len(lp.formulation.model.row_lower) + lp.n_cuts
            work = (lp.iterations - iterations_before) * rows * _SECONDS_PER_ITERATION_AND_ROW
            cuts = self.separate(context, solution.values) if budget.progress(work) < 1 else None
            if cuts is None:
                break
            # Dropping only after a gain means that the same cuts cannot come and go for ever.
            crowded = lp.n_cuts > np.count_nonzero(context.data.max_lot)
            if crowded and solution.bound > bound_at_last_drop + 1e-7 * abs(solution.bound):
                lp.drop_slack_cuts()
                bound_at_last_drop = solution.bound
            lp.add_cuts(*cuts)
            tighter = lp.solve(node.fixings, budget.hard_limit)
            stuck = tighter.values is not None and np.array_equal(tighter.values, solution.values)
            if not tighter.finished or stuck:
                break
            solution = tighter
        answer = lp.relaxation(solution, node.fixings, fixing=self.fixing)
        if at_root and self.node_rounds:
            lp.drop_slack_cuts()
        return answer


def assemble(context: Context, terms: list[tuple[Any, Any, Any]], at_least: Floats1) -> Cuts | None:
    """Cuts from terms of (cut, column, coefficient), which broadcast. Column -1 is a zero."""
    from scipy.sparse import csr_array

    if not len(at_least):
        return None
    entries = []
    for term in terms:
        cut, column, coefficient = np.broadcast_arrays(*term)
        present = (column >= 0) & (coefficient != 0)
        entries.append((cut[present], column[present], coefficient[present].astype(float)))
    cut, column, coefficient = map(np.concatenate, zip(*entries, strict=True))
    shape = len(at_least), len(context.lp.formulation.model.cost)
    matrix = csr_array((coefficient, (cut, column)), shape=shape)
    matrix.eliminate_zeros()
    return matrix, at_least
