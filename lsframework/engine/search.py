"""The branch-and-bound. It composes strategies, and holds no method of its own."""

from __future__ import annotations

import math
import operator
import threading
from concurrent.futures import Executor

import numpy as np

from lsframework.engine.context import Context
from lsframework.engine.result import Progress
from lsframework.engine.rule_columns import settle_rule_columns
from lsframework.engine.steps import Stepper
from lsframework.extend.strategies import Branching, NodeSelection, Schedule
from lsframework.model.node import FREE, OPEN, Node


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
        self._stepper = Stepper(context, schedule)

    def visit_root(self) -> None:
        with self._stepper.threads():
            self._visit(self.context.root)
        self.after_root = self.context._progress()

    def explore(self) -> None:
        """Visit open nodes until none is left, the gap is closed or a limit is reached."""
        with self._stepper.threads() as pool:
            while self._goes_on():
                if self._is_shared():
                    self._share(pool)
                else:
                    self._visit_next()

    def _goes_on(self) -> bool:
        context, limit = self.context, self.context.settings.node_limit or math.inf
        within_limits = context.nodes < limit and context.clock.remaining > 0
        return within_limits and bool(self._frontier) and context.best_bound < context.cutoff

    def _is_shared(self) -> bool:
        if self.context.settings.threads == 1:
            return False
        with self._calling(self.schedule):
            return self.schedule.shares_tree(self.context)

    def _share(self, pool: Executor) -> None:
        """Every thread visits nodes, until one stops.

        They take turns, and overlap only inside the strategies that declare themselves parallel.
        """
        turn, over = threading.Lock(), threading.Event()

        def work() -> None:
            try:
                while not over.is_set():
                    with turn:
                        if not (self._goes_on() and self._is_shared()):
                            return
                        self._visit_next(turn)
            finally:
                over.set()

        helpers = [pool.submit(work) for _ in range(self.context.settings.threads - 1)]
        work()
        for helper in helpers:
            helper.result()

    def _visit_next(self, turn: threading.Lock | None = None) -> None:
        with self._calling(self.selection):
            node = self.selection.pop(self.context)
            if node not in self._frontier:
                raise ValueError("pop returned something that is not an open node")
        self._frontier.enter(node)
        if self._inherit_from_root(node) and node.bound < self.context.cutoff:
            self._visit(node, turn)
        else:
            self._frontier.retire(node)

    def _inherit_from_root(self, node: Node) -> bool:
        """Take on what the root has learnt since. False if it has ruled this node out."""
        root = self.context.root
        np.copyto(node.fixings, root.fixings, where=node.free)
        ruled_out = ((root.fixings != FREE) & (root.fixings != node.fixings)).any()
        node.bound = math.inf if ruled_out else max(node.bound, root.bound)
        return not ruled_out

    def _visit(self, node: Node, turn: threading.Lock | None = None) -> None:
        context = self.context
        context.nodes += 1
        self._stepper.evaluate(node, turn)
        if context.data.rules and node.bound < context.cutoff:
            settle_rule_columns(context, node)
        with self._calling(self.branching):
            self.branching.learn(context, node)
        if node.bound >= context.cutoff:
            self._frontier.retire(node)
        elif context.clock.remaining <= 0:
            self._frontier.add(node)
        elif node.free.any():
            self._branch(node)
        else:
            self._close_leaf(node)
        with context._lock:
            context._publish()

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
        self._frontier.leave(node)

    def _close_leaf(self, node: Node) -> None:
        """With every setup fixed a priced bound may still be short. The LP or its MIP is exact."""
        context = self.context
        solution = context.lp.solve_fixed(node.fixings == OPEN)
        if solution.values is not None:
            context.offer_solution(solution.values)
        node.bound = max(node.bound, solution.bound)
        self._frontier.retire(node)
