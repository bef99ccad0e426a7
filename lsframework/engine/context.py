"""What a strategy sees of the search, and what it may tell it."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import structlog

from lsframework.arrays import Floats1, Floats2
from lsframework.basics.budget import Budget, Clock
from lsframework.basics.logs import logger
from lsframework.engine.frontier import Frontier
from lsframework.engine.incumbent import Incumbent
from lsframework.engine.ledger import Ledger
from lsframework.engine.result import Progress
from lsframework.extend.config import Settings
from lsframework.extend.strategies import Bound, Heuristic, Observer
from lsframework.model.node import Node
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

if TYPE_CHECKING:
    from lsframework.linear.shared import SharedLP

SMALLEST_GAP = 1e-8
"""Rounding in the solvers makes any smaller gap meaningless."""
_HEARTBEAT_SECONDS = 0.2


class Context:
    """One solve. The search builds it; members that begin with `_` are the search's own."""

    def __init__(
        self, problem: Problem, settings: Settings | None = None, clock: Clock | None = None
    ) -> None:
        self.settings = settings or Settings()
        self.clock = clock or Clock(self.settings.time_limit)
        self.problem = problem
        self.data = problem.data
        self.rng = np.random.default_rng(self.settings.seed)
        self.log: structlog.typing.FilteringBoundLogger = logger()
        self.root = Node.root(self.data)
        self.nodes = 0
        """How many have been evaluated, counting the current one."""
        self.bounds: Sequence[Bound] = ()
        self.heuristics: Sequence[Heuristic] = ()
        self._observers: Sequence[Observer] = ()
        self._incumbent = Incumbent(problem)
        self._frontier = Frontier(self.root)
        self._ledger = Ledger()
        self._lock = threading.RLock()
        self._lp: SharedLP | None = None
        self._published = Progress(seconds=0, nodes=0, cost=None, bound=None)

    @property
    def best(self) -> Floats2 | None:
        """The quantities of the best checked plan."""
        return self._incumbent.quantities

    @property
    def recent_plans(self) -> Sequence[Floats2]:
        """The latest few checked plans, best or not, oldest first."""
        with self._lock:
            return tuple(self._incumbent.recent)

    @property
    def best_cost(self) -> float:
        """`inf` until there is a plan."""
        return self._incumbent.cost

    @property
    def best_bound(self) -> float:
        """What is proved about the whole problem."""
        with self._lock:
            return min(self._frontier.bound, self.best_cost)

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this is pruned."""
        if self.best is None:
            return self.data.cost_ceiling
        return self.best_cost * (1 - 0.999 * max(self.settings.gap, SMALLEST_GAP))

    @property
    def lp(self) -> SharedLP:
        """The shared linear programme, built on first use."""
        with self._lock:
            if self._lp is None:
                from lsframework.linear.shared import SharedLP

                self._lp = SharedLP(self.data, self.clock, self.settings.backend)
            return self._lp

    def price(self, quantities: Floats2) -> float:
        """The checker's cost of a table of lots, or `inf` if it breaks a rule."""
        table = self._incumbent.table(quantities)
        verdict = None if table is None else self._incumbent.vet(table)
        return math.inf if verdict is None else verdict.cost

    def offer(self, plan: Floats2 | Plan) -> bool:
        """Check a plan, and say whether it became the best. An invalid one is counted."""
        table = self._incumbent.table(plan)
        verdict = None if table is None else self._incumbent.vet(table)
        source = self._ledger.running
        with self._lock:
            if table is None or verdict is None:
                self._ledger.rejected[source] += 1
                self.log.debug("plan rejected", strategy=source)
                return False
            better = self._incumbent.consider(table, verdict, source)
            if better:
                self.log.info("plan", cost=verdict.cost, strategy=source, at=self.clock.elapsed)
            self._audit()
            self._publish()
            return better

    def offer_solution(self, values: Floats1) -> bool:
        """Offer a solver's values for the columns of `lp.formulation`, with its setups rounded."""
        quantities = self.lp.settle(values, lambda table: self.price(table) < math.inf)
        return quantities is not None and self.offer(quantities)

    def report_bound(self, node: Node, value: float) -> None:
        """Raise a node's bound now, without waiting for a long call to return."""
        if math.isnan(value):
            raise ValueError("its bound is not a number")
        with self._lock:
            value = math.inf if value >= self.data.cost_ceiling else float(value)
            if node is self.root:
                self._ledger.claim(min(value, self._frontier.set_aside))
                self._audit()
            node.bound = max(node.bound, value)
            self._publish()

    def probe(self, node: Node, item: int, period: int, *, opened: bool) -> Node:
        """Try a child with the bound that gave `node.relaxation`. The real child keeps the gain."""
        child = node.child(item, period, opened=opened)
        for bound in self.bounds:
            if bound.name == node._relaxed_by and child.bound < self.cutoff:
                with self._ledger.calling(bound):
                    if relaxation := bound.evaluate(self, child, Budget(self.clock)):
                        self.report_bound(child, relaxation.value)
        node._probed[item, period, opened] = child.bound
        return child

    def note(self, text: str) -> None:
        """Add a sentence to the result."""
        self._ledger.notes[text] = None

    def _audit(self) -> None:
        self._ledger.audit(self._incumbent.least_exact_cost, 1e-10 * abs(self.data.constant_cost))

    def _progress(self) -> Progress:
        cost, bound = self.best_cost, self.best_bound
        return Progress(
            seconds=self.clock.elapsed,
            nodes=self.nodes,
            cost=cost if cost < math.inf else None,
            bound=bound if bound < math.inf and not self._ledger.discredited else None,
        )

    def _publish(self) -> None:
        now, before = self._progress(), self._published
        moved = (now.cost, now.bound) != (before.cost, before.bound)
        if moved:
            self._ledger.record(now)
        if moved or now.seconds > before.seconds + _HEARTBEAT_SECONDS:
            self._published = now
            for observer in self._observers:
                with self._ledger.calling(observer):
                    observer.update(now)
