"""Carries out a schedule's steps at a node, and takes in what they find."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.budget import Budget
from lsframework.engine.context import Context, keeper_of
from lsframework.engine.strategies import Bound, Schedule, Scheduling, Step
from lsframework.model.node import CLOSED, OPEN, Node, Relaxation
from lsframework.model.plan import Plan
from lsframework.model.tolerances import COST, WHOLE

_FREE_JUDGING_SECONDS, _JUDGING_SHARE = 0.5, 0.3
"""Of one call of a heuristic, what may go to completing and checking its plans."""


class Stepper:
    def __init__(self, context: Context, schedule: Schedule) -> None:
        self.context, self.schedule = context, schedule
        self._keeper = keeper_of(context)
        self._calling = self._keeper.ledger.calling
        self._background: dict[Future[None], Budget] = {}

    @contextlib.contextmanager
    def threads(self) -> Iterator[ThreadPoolExecutor]:
        """Steps run within this. At its end, those in the background are told to stop."""
        with ThreadPoolExecutor(self.context.settings.threads) as self._pool:
            try:
                yield self._pool
            finally:
                for budget in self._background.values():
                    budget.seconds, budget.timed = 0.0, True
        self._reap()

    def evaluate(self, node: Node, turn: threading.Lock | None = None) -> None:
        """Take steps until the node is pruned. `turn` is held by a thread that shares the tree."""
        context = self.context
        with self._calling(self.schedule):
            steps = iter(self.schedule.steps(context, node))
        # Even if setting up took all the time, the root gets one step: it is often a first plan.
        owed = node is context.root and context.clock.limit > 0
        node._postponed = False
        while max(node.bound, context.root.bound) < context.cutoff and not node._postponed:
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
            self._take_all(group, node, turn)
            self._reap()
        node.bound = max(node.bound, context.root.bound)

    def _take_all(self, group: tuple[Step, ...], node: Node, turn: threading.Lock | None) -> None:
        spare_threads = self.context.settings.threads > 1 and turn is None
        beside = []
        for step in group:
            budget = Budget(self.context.clock, step.seconds, timed=step.timed)
            if not spare_threads or (len(group) == 1 and not step.background):
                with _released(turn if Scheduling.of(step.strategy).parallel else None):
                    self._take(step, node, budget)
            elif step.background:
                future = self._pool.submit(self._take, step, self.context.root, budget)
                self._background[future] = budget
            else:
                beside.append(self._pool.submit(self._take, step, node))
        for future in beside:
            future.result()

    def _reap(self) -> None:
        """Forget the background steps that have ended, and raise what they raised."""
        for future in [future for future in self._background if future.done()]:
            del self._background[future]
            future.result()

    def _take(self, step: Step, node: Node, budget: Budget | None = None) -> None:
        context, strategy, node = self.context, step.strategy, step.node or node
        budget = budget or Budget(context.clock, step.seconds, timed=step.timed)
        with self._calling(strategy):
            if isinstance(strategy, Bound):
                relaxation = strategy.evaluate(context, node, budget)
                if relaxation is not None:
                    self._absorb(strategy.name, relaxation, node)
            else:
                self._offer_each(strategy.propose(context, node, budget), node)

    def _offer_each(self, plans: Iterable[Floats2 | Plan], node: Node) -> None:
        """Where judging plans would starve their search, some are passed over. The last is not."""
        keeper, clock = self._keeper, self.context.clock
        began, judging, held = clock.elapsed, 0.0, []
        for plan in plans:
            now, held = clock.elapsed, [keeper.judge.read(plan)]
            allowed = _FREE_JUDGING_SECONDS + _JUDGING_SHARE * (now - began)
            if judging <= allowed or keeper.settings.node_limit or keeper.state.best is None:
                keeper.offer(held.pop())
                judging += clock.elapsed - now
            if clock.remaining <= 0 or node.bound >= keeper.cutoff:
                break
        for candidate in held:
            keeper.offer(candidate)

    def _absorb(self, name: str, relaxation: Relaxation, node: Node) -> None:
        context = self.context
        if not isinstance(relaxation, Relaxation):
            raise TypeError(f"it returned {relaxation!r}, which is not a Relaxation")
        context.report_bound(node, relaxation.value)
        node._postponed |= relaxation.postponed and node is not context.root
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
        with self._keeper.lock:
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
        values = context.lp.good_values(setups > 0, self._keeper.judge.completing_seconds)
        if values is not None:
            context.offer_solution(values)

    def _fix(self, node: Node, otherwise: np.ndarray | None, value: int) -> None:
        """Fix each setup whose other value cannot beat the cutoff."""
        if otherwise is None:
            return
        settled = node.free & (otherwise >= self.context.cutoff)
        if settled.any():
            least = float(otherwise[settled].min())
            no_plans = least >= self.context.data.cost_ceiling
            self._keeper.state.discard(math.inf if no_plans else least)
            node.fixings[settled] = value


@contextlib.contextmanager
def _released(lock: threading.Lock | None) -> Iterator[None]:
    if lock:
        lock.release()
    try:
        yield
    finally:
        if lock:
            lock.acquire()
