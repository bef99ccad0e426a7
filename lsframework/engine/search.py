"""The branch-and-bound. It composes strategies, and holds no method of its own."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from lsframework.engine.context import Context, keeper_of
from lsframework.engine.splitting import children, settle_rule_columns
from lsframework.engine.steps import Stepper
from lsframework.engine.strategies import Branching, NodeSelection, Observer, Schedule
from lsframework.model.node import OPEN, Node


class Search:
    """A node ends only when its bound reaches the cutoff, or when every setup is fixed."""

    def __init__(
        self,
        context: Context,
        schedule: Schedule,
        branching: Branching,
        selection: NodeSelection,
        observers: Sequence[Observer],
    ) -> None:
        self.context, self._observers = context, observers
        self.schedule, self.branching, self.selection = schedule, branching, selection
        self._keeper = keeper_of(context)
        self._state, self._calling = self._keeper.state, self._keeper.ledger.calling
        self._stepper = Stepper(context, schedule)

    def visit_root(self) -> None:
        context, roles = self.context, (self.schedule, self.branching, self.selection)
        for strategy in (*context.bounds, *context.heuristics, *self._observers, *roles):
            with self._calling(strategy):
                strategy.start(context)
        self._keeper.observers = self._observers
        with self._stepper.threads():
            self._visit(context.root)
        self._keeper.after_root = self._keeper.progress()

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
        return within_limits and bool(self._state.waiting) and context.best_bound < context.cutoff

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
            if not isinstance(node, Node) or node not in self._state.waiting:
                raise ValueError("pop returned something that is not an open node")
        self._state.enter(node)
        if self._inherit_from_root(node) and node.bound < self.context.cutoff:
            self._visit(node, turn)
        else:
            self._state.retire(node)

    def _inherit_from_root(self, node: Node) -> bool:
        """Take on what the root has learnt since. False if it has ruled this node out."""
        root = self.context.root
        np.copyto(node.fixings, root.fixings, where=node.free)
        ruled_out = node.contradicts(root)
        node.bound = math.inf if ruled_out else max(node.bound, root.bound)
        return not ruled_out

    def _visit(self, node: Node, turn: threading.Lock | None = None) -> None:
        context = self.context
        context.nodes += 1
        before = node.bound
        self._stepper.evaluate(node, turn)
        if node._postponed and before < node.bound < context.cutoff:
            context.nodes -= 1
            node.relaxation = None
            self._state.replace(node, [node])
            self._push([node])
            return
        if context.data.rules and node.bound < context.cutoff:
            settle_rule_columns(context, node)
        with self._calling(self.branching):
            self.branching.learn(context, node)
        if node.bound >= context.cutoff:
            self._state.retire(node)
        elif context.clock.remaining <= 0:
            self._state.replace(node, [node])
        elif node is context.root and (resumed := list(self._state.waiting)):
            self._state.replace(node, ())
            for other in resumed:
                other.states = dict(node.states)
            self._push(resumed)
        elif node.free.any():
            with self._calling(self.branching):
                pair = children(context, node, self.branching.choose(context, node))
            self._state.replace(node, pair)
            self._push(pair)
        else:
            self._close_leaf(node)
        self._keeper.publish()

    def _push(self, nodes: Sequence[Node]) -> None:
        with self._calling(self.selection):
            for node in nodes:
                self.selection.push(self.context, node)

    def _close_leaf(self, node: Node) -> None:
        """With every setup fixed a priced bound may still be short. The LP or its MIP is exact."""
        context = self.context
        solution = context.lp.solve_fixed(node.fixings == OPEN, limits=node.limits)
        if solution.values is not None:
            context.offer_solution(solution.values)
        node.bound = max(node.bound, solution.bound)
        self._state.retire(node)
