"""The branch-and-bound. It composes strategies, and holds no method of its own."""

from __future__ import annotations

import math
import operator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lsframework.basics.budget import Budget
from lsframework.engine.context import Context
from lsframework.engine.result import Progress
from lsframework.extend.strategies import Bound, Branching, NodeSelection, Schedule, Step
from lsframework.model.node import CLOSED, FREE, OPEN, Node, Relaxation
from lsframework.model.tolerances import COST, WHOLE


class Search:
    """A node ends only when its bound reaches the cutoff, or when every setup is fixed."""

    def __init__(
        self, context: Context, schedule: Schedule, branching: Branching, selection: NodeSelection
    ) -> None:
        self.context = context
        self.schedule, self.branching, self.selection = schedule, branching, selection
        self.after_root: Progress | None = None
        self._frontier = context._frontier
        self._calling = context._ledger.calling

    def run(self) -> None:
        context, frontier = self.context, self._frontier
        self._visit(context.root)
        self.after_root = context._progress()
        while frontier and context.best_bound < context.cutoff and not self._at_limit():
            with self._calling(self.selection):
                node = self.selection.pop(context)
                if node not in frontier:
                    raise ValueError("pop returned something that is not an open node")
            frontier.enter(node)
            if self._inherit_from_root(node) and node.bound < context.cutoff:
                self._visit(node)
            else:
                self._retire(node)

    def _at_limit(self) -> bool:
        limit = self.context.settings.node_limit or math.inf
        return self.context.nodes >= limit or self.context.clock.remaining <= 0

    def _inherit_from_root(self, node: Node) -> bool:
        """Take on what the root has learnt since. False if it has ruled this node out."""
        root = self.context.root
        np.copyto(node.fixings, root.fixings, where=node.free)
        ruled_out = ((root.fixings != FREE) & (root.fixings != node.fixings)).any()
        node.bound = math.inf if ruled_out else max(node.bound, root.bound)
        return not ruled_out

    def _visit(self, node: Node) -> None:
        context = self.context
        context.nodes += 1
        self._evaluate(node)
        with self._calling(self.branching):
            self.branching.learn(context, node)
        if node.bound >= context.cutoff:
            self._retire(node)
        elif context.clock.remaining <= 0:
            self._frontier.add(node)
        elif node.free.any():
            self._branch(node)
        else:
            self._close_leaf(node)
        context._publish()

    def _evaluate(self, node: Node) -> None:
        context = self.context
        with self._calling(self.schedule):
            steps = iter(self.schedule.steps(context, node))
        # Even if setting up took all the time, the root gets one step: it is often a first plan.
        owed = node is context.root and context.clock.limit > 0
        while max(node.bound, context.root.bound) < context.cutoff:
            if context.clock.remaining <= 0 and not owed:
                break
            owed = False
            with self._calling(self.schedule):
                planned = next(steps, ())
                group = planned if isinstance(planned, tuple) else (planned,)
                if not all(isinstance(step, Step) for step in group):
                    raise TypeError(f"it yielded {planned!r}, which is not a Step")
            if not group:
                break
            if len(group) > 1 and context.settings.threads > 1:
                with ThreadPoolExecutor(context.settings.threads) as pool:
                    list(pool.map(lambda step: self._take(step, node), group))
            else:
                for step in group:
                    self._take(step, node)
        node.bound = max(node.bound, context.root.bound)

    def _take(self, step: Step, node: Node) -> None:
        context, strategy, node = self.context, step.strategy, step.node or node
        budget = Budget(context.clock, step.seconds, timed=step.timed)
        with self._calling(strategy):
            if isinstance(strategy, Bound):
                relaxation = strategy.evaluate(context, node, budget)
                if relaxation is not None:
                    self._absorb(strategy.name, relaxation, node)
                return
            for plan in strategy.propose(context, node, budget):
                context.offer(plan)
                if context.clock.remaining <= 0 or node.bound >= context.cutoff:
                    break

    def _absorb(self, name: str, relaxation: Relaxation, node: Node) -> None:
        context = self.context
        if not isinstance(relaxation, Relaxation):
            raise TypeError(f"it returned {relaxation!r}, which is not a Relaxation")
        context.report_bound(node, relaxation.value)
        if relaxation.state is not None:
            node.states[name] = relaxation.state
        setups = relaxation.setups
        if setups is not None:
            if np.shape(setups) != node.fixings.shape:
                raise ValueError(f"its setups have the shape {np.shape(setups)}")
            if node.relaxation is None or relaxation.value >= node.relaxation.value:
                node.relaxation, node._relaxed_by = relaxation, name
            if node.bound < context.cutoff and np.abs(setups - np.rint(setups)).max() < WHOLE:
                self._complete(np.rint(setups), relaxation)
        with context._lock:
            self._fix(node, relaxation.if_closed, OPEN)
            self._fix(node, relaxation.if_open, CLOSED)

    def _complete(self, setups: np.ndarray, relaxation: Relaxation) -> None:
        """A relaxation with whole setups is a plan, or is one LP away from one."""
        context = self.context
        if relaxation.quantities is not None and not context.data.rules:
            quantities = relaxation.quantities * setups
            if (cost := context.price(quantities)) <= relaxation.value * (1 + COST):
                if cost < context.best_cost:
                    context.offer(quantities)
                return
        if (values := context.lp.good_values(setups > 0)) is not None:
            context.offer_solution(values)

    def _fix(self, node: Node, otherwise: np.ndarray | None, value: int) -> None:
        """Fix each setup whose other value cannot beat the cutoff."""
        if otherwise is None:
            return
        settled = node.free & (otherwise >= self.context.cutoff)
        if settled.any():
            least = float(otherwise[settled].min())
            self._frontier.discard(math.inf if least >= self.context.data.cost_ceiling else least)
            node.fixings[settled] = value

    def _branch(self, node: Node) -> None:
        context = self.context
        with self._calling(self.branching):
            item, period = map(operator.index, self.branching.choose(context, node))
            if node.fixings[item, period] != FREE:
                raise ValueError(f"it chose the setup {(item, period)}, which is not free")
        children = [node.child(item, period, opened=opened) for opened in (False, True)]
        leaning = children[0].branch.fraction if children[0].branch else None
        for child in children[:: -1 if leaning is not None and leaning < 0.5 else 1]:
            self._frontier.add(child)
            with self._calling(self.selection):
                self.selection.push(context, child)
        self._frontier.current = None

    def _close_leaf(self, node: Node) -> None:
        """With every setup fixed a priced bound may still be short. The LP or its MIP is exact."""
        context = self.context
        solution = context.lp.solve_fixed(node.fixings == OPEN)
        if solution.values is not None:
            context.offer_solution(solution.values)
        node.bound = max(node.bound, solution.bound)
        self._retire(node)

    def _retire(self, node: Node) -> None:
        self._frontier.discard(node.bound)
        self._frontier.current = None
