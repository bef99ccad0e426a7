"""Solves the small LP at each node, from the cuts and the basis with which its parent ended."""

from __future__ import annotations

import importlib
import math
import threading
import weakref
from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework import (
    STANDARD_EFFECTS,
    Bound,
    Budget,
    Context,
    Data,
    Effect,
    Node,
    Problem,
    Relaxation,
    Scheduling,
)

if TYPE_CHECKING:
    from lsframework.lp import Solution, WarmStart
    from lsframework_cuts.small_lp.solver import Programme, Solver

_MOST_SETUPS = 3_000
_ROOT_MISS, _NODE_MISS = 1e-3, 0.1
"""The share of a period's mean need by which a cut must be missed."""
_FIRST_SPAN = 4
"""Periods. The root doubles it when cuts tail off, for as long as that gains."""
_IDLE_GAIN, _SPAN_GAIN = 3e-4, 2e-3
"""The least share of the bound that a round, and a longer span, must gain."""
_STEP, _LEAST_STEP = 0.2, 1e-3
"""A node is postponed once it has risen by this share of its lead on the root, or of its bound."""
_SECONDS_PER_ITERATION_AND_ROW = 5e-8
"""Turns simplex iterations into counted seconds."""
_KEPT_BYTES = 400e6
"""The most memory for the cuts that open nodes keep."""


@attrs.frozen(eq=False)
class _Saved:
    start: WarmStart
    span: int
    depth: int
    rounds: int
    """How many rounds of cuts the node at that depth has had."""


class SmallLP(Bound):
    """A presolved LP, with cuts for the rules at every node. Each node keeps those that bind."""

    name = "small-lp"
    extensions = STANDARD_EFFECTS

    def __init__(self, node_rounds: int = 1, base_model: bool = True) -> None:
        if node_rounds < 0:
            raise ValueError("node_rounds must not be negative")
        self.node_rounds, self.base_model = node_rounds, base_model

    def prepare_for(self, problem: Problem) -> None:
        if self._applies(problem.data):
            importlib.import_module("lsframework_cuts.small_lp.solver")

    def start(self, context: Context) -> None:
        most = _MOST_SETUPS if self._applies(context.data) else -1
        self.scheduling = Scheduling("wide", max_setups=most, parallel=True)
        self._programme: Programme | None = None
        self._idle: list[Solver] = []
        self._saved: weakref.WeakSet[_Saved] = weakref.WeakSet()
        self._lock = threading.Lock()

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        if not self._applies(context.data):
            return None
        from lsframework_cuts.small_lp.solver import Programme, Solver

        with self._lock:
            programme = self._programme = self._programme or Programme(context.lp.formulation)
            solver = self._idle.pop() if self._idle else Solver(context, programme)
        inherited = node.states.get(self.name)
        solver.move_to(node, inherited and inherited.start)
        relax = self._at_node if node.depth and inherited else self._at_root
        solution, saved = relax(context, node, budget, solver)
        with self._lock:
            if solver.usable:
                self._idle.append(solver)
            # Past the limit, children start from an ancestor's cuts instead.
            if saved and inherited and len(self._saved) * saved.start.nbytes > _KEPT_BYTES:
                saved = None
            if saved:
                self._saved.add(saved)
        if solution.values is None or solution.duals is None:
            proved = solution.bound > -math.inf
            return Relaxation(solution.bound, state=saved, postponed=True) if proved else None
        values = programme.presolved.full_values(solution.values)
        return Relaxation(
            solution.bound,
            setups=np.where(node.free, context.lp.formulation.setups(values), node.fixings),
            capacity_prices=np.maximum(-solution.duals[programme.presolved.capacity_row], 0),
            values=values,
            state=saved,
        )

    def _applies(self, data: Data) -> bool:
        changes = data.effects - {Effect.LIMITS, Effect.PINS}
        return changes <= STANDARD_EFFECTS and (self.base_model or bool(changes))

    def _at_root(
        self, context: Context, node: Node, budget: Budget, solver: Solver
    ) -> tuple[Solution, _Saved | None]:
        """Rounds of cuts, with ever longer spans, until neither gains."""
        solution, saved, work = solver.solve(budget.hard_limit), None, 0.0
        earlier = node.states.get(self.name)
        span = useful_span = earlier.span if earlier else min(_FIRST_SPAN, solver.longest_span)
        at_last_span = -math.inf
        while solution.values is not None and solution.duals is not None:
            context.report_bound(node, solution.bound)
            longer_gained = _gains(solution.bound, at_last_span, _SPAN_GAIN)
            useful_span = span if longer_gained else useful_span
            saved = _Saved(solver.warm_start(solution), useful_span, node.depth, 0)
            work += solution.iterations * len(solution.duals) * _SECONDS_PER_ITERATION_AND_ROW
            if solution.bound >= context.cutoff or budget.progress(work) >= 1:
                break
            solver.move_to(node, saved.start)
            solver.add_cuts(solution.values, span, _ROOT_MISS)
            before, tighter = solution.bound, solver.solve(budget.hard_limit)
            if not tighter.finished:
                break
            solution = tighter
            if not _gains(solution.bound, before, _IDLE_GAIN):
                if span == solver.longest_span or not longer_gained:
                    break
                span, at_last_span = min(2 * span, solver.longest_span), solution.bound
        return solution, saved

    def _at_node(
        self, context: Context, node: Node, budget: Budget, solver: Solver
    ) -> tuple[Solution, _Saved | None]:
        """The LP and its rounds of cuts, for only as long as the node is among the lowest."""
        inherited, enough = node.states[self.name], context.cutoff
        step = max(_STEP * (node.bound - context.root.bound), _LEAST_STEP * node.bound)
        if context.root.bound < node.bound < context.best_bound + step:
            enough = min(enough, node.bound + step)
        rounds = inherited.rounds if inherited.depth == node.depth else 0
        solution = solver.solve(budget.hard_limit, enough)
        while solution.values is not None and rounds < self.node_rounds:
            context.report_bound(node, solution.bound)
            if not solver.add_cuts(solution.values, inherited.span, _NODE_MISS):
                break
            solution, rounds = solver.solve(budget.hard_limit, enough), rounds + 1
        if solution.duals is None or solution.bound >= context.cutoff:
            return solution, None
        return solution, _Saved(solver.warm_start(solution), inherited.span, node.depth, rounds)


def _gains(bound: float, before: float, share: float) -> bool:
    return bound - before > share * abs(bound)
