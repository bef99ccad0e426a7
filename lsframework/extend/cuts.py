"""The loop that every family of cuts shares: solve, separate, add, and solve again."""

from __future__ import annotations

import math
import sys
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, takewhile
from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework.engine.strategies import Bound, Scheduling
from lsframework.model.rule import blaming
from lsframework.model.tolerances import VIOLATION

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from scipy.sparse import csr_array

    from lsframework.arrays import Floats1
    from lsframework.basics.budget import Budget
    from lsframework.engine.context import Context
    from lsframework.model.node import Node, Relaxation

_MIN_VIOLATION = 1e-9
"""A cut is added only if it is missed by this share of the size of its terms."""
_IDLE_ROUNDS, _IDLE_GAIN = 3, 1e-4
"""On a budget, cutting stops after so many rounds in a row that gain less than this share."""
_CANCELLED = 1e-14
"""A sum of coefficients below this share of their size is 0."""
_SECONDS_PER_ITERATION_AND_ROW = 3e-8
"""Turns simplex iterations into counted seconds."""


@attrs.frozen(eq=False)
class Cuts:
    """Rows over the columns of `context.lp.formulation`, and the least value of each.

    Each term is (cut, column, coefficient). Its three parts broadcast against one another, cuts
    count from 0, and column -1 stands for a variable that is always 0. So the one cut
    `y[3] + y[4] >= 1` on an item's setups is `Cuts([(0, setup_column[item, 3:5], 1)], 1)`.
    """

    terms: Sequence[tuple[ArrayLike, ArrayLike, ArrayLike]]
    at_least: ArrayLike


class CutFamily(Bound):
    """A bound that tightens the shared LP. A subclass writes `separate`, and nothing more.

    It cuts at the root until no cut is left, and for `node_rounds` rounds at other nodes. With
    `fixing`, reduced costs fix setups. The cuts of the rules in force are added in the same rounds.
    """

    scheduling = Scheduling("cuts")
    root_rounds: int = sys.maxsize
    node_rounds: int = 0
    fixing: bool = False

    def __init__(self, node_rounds: int = 0, fixing: bool = False) -> None:
        if node_rounds < 0:
            raise ValueError("node_rounds must not be negative")
        self.node_rounds = node_rounds
        self.fixing = fixing

    @abstractmethod
    def separate(self, context: Context, values: Floats1) -> Iterable[Cuts]:
        """Yield cuts against the LP's `values`. Those that the values obey are left out.

        Cuts stay for the whole search, so each must hold for every plan, whatever the node.
        """

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        lp = context.lp
        at_root = node.depth == 0
        iterations_before = lp.iterations
        solution = lp.solve(node.fixings, budget.hard_limit, limits=node.limits)
        bound_at_last_drop, idle_rounds = -math.inf, 0
        for _ in range(self.root_rounds if at_root else self.node_rounds):
            if solution.values is None or solution.bound >= context.cutoff:
                break
            context.report_bound(node, solution.bound)
            rows = len(lp.formulation.model.row_lower) + lp.n_cuts
            work = (lp.iterations - iterations_before) * rows * _SECONDS_PER_ITERATION_AND_ROW
            tailing_off = idle_rounds >= _IDLE_ROUNDS and budget.seconds < math.inf
            if tailing_off or budget.progress(work) >= 1:
                break
            found = chain(
                self.separate(context, solution.values), _of_rules(context, solution.values)
            )
            cuts = _violated(takewhile(lambda _: budget.hard_limit > 0, found), solution.values)
            if cuts is None:
                break
            # Dropping only after a gain means that the same cuts cannot come and go for ever.
            crowded = lp.n_cuts > np.count_nonzero(context.data.max_lot)
            if crowded and solution.bound > bound_at_last_drop + VIOLATION * abs(solution.bound):
                lp.drop_slack_cuts()
                bound_at_last_drop = solution.bound
            lp.add_cuts(*cuts)
            tighter = lp.solve(node.fixings, budget.hard_limit, limits=node.limits)
            stuck = tighter.values is not None and np.array_equal(tighter.values, solution.values)
            if not tighter.finished or stuck:
                break
            idle = tighter.bound < solution.bound + _IDLE_GAIN * abs(solution.bound)
            solution, idle_rounds = tighter, (idle_rounds + 1) * idle
        answer = lp.relaxation(solution, node.fixings, fixing=self.fixing)
        if at_root and self.node_rounds:
            lp.drop_slack_cuts()
        return answer


def _of_rules(context: Context, values: Floats1) -> Iterator[Cuts]:
    for rule in context.data.rules:
        with blaming(rule):
            found = list(rule.separate(context.lp.formulation, values))
        yield from found


def _violated(found: Iterable[Cuts], values: Floats1) -> tuple[csr_array, Floats1] | None:
    """The matrix and sides of the cuts that `values` miss, or None if they miss none."""
    from scipy.sparse import csr_array

    entries, sides = [], np.zeros(0)
    for cuts in found:
        at_least = np.asarray(cuts.at_least, dtype=float).ravel()
        for term in cuts.terms:
            cut, column, coefficient = np.broadcast_arrays(*term)
            if cut.size and not 0 <= cut.min() <= cut.max() < len(at_least):
                raise ValueError(f"a term names a cut that is not among its {len(at_least)}")
            present = (column >= 0) & (coefficient != 0)
            entries.append((cut[present] + len(sides), column[present], coefficient[present]))
        sides = np.concatenate([sides, at_least])
    if not len(sides):
        return None
    empty = np.zeros(0, dtype=int)
    cut, column, coefficient = map(np.concatenate, zip((empty,) * 3, *entries, strict=True))
    if not (np.isfinite(coefficient).all() and np.isfinite(sides).all()):
        raise ValueError("a cut holds a number that is not finite")
    matrix, gross = (
        csr_array((numbers.astype(float), (cut, column)), shape=(len(sides), len(values)))
        for numbers in (coefficient, np.abs(coefficient))
    )
    # Terms that cancel must leave a 0, and not a speck that would spoil the scaling.
    matrix.data[np.abs(matrix.data) < _CANCELLED * gross.data] = 0
    matrix.eliminate_zeros()
    size = abs(matrix) @ np.abs(values) + np.abs(sides)
    missed = sides - matrix @ values > _MIN_VIOLATION * size
    return (matrix[missed], sides[missed]) if missed.any() else None
