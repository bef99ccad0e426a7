"""What a strategy sees of the search, and what it may tell it."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import structlog

from lsframework.arrays import Floats1, Floats2
from lsframework.basics.budget import Budget, Clock
from lsframework.basics.logs import logger
from lsframework.engine.frontier import Frontier
from lsframework.engine.incumbent import Candidate, Incumbent
from lsframework.engine.ledger import Ledger
from lsframework.engine.result import Progress
from lsframework.extend.config import Settings
from lsframework.extend.strategies import Bound, Heuristic, Observer
from lsframework.model.node import Node
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST, SMALLEST_GAP
from lsframework.model.verdict import Check

if TYPE_CHECKING:
    from lsframework.linear.shared import SharedLP

_HEARTBEAT_SECONDS = 0.2
_GAP_MARGIN = 0.999
"""Nodes are pruned a little inside the gap, so that rounding cannot leave it just unmet."""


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
        self._incumbent = Incumbent(problem, self.clock, self.settings.backend)
        self._best_values: tuple[Floats2, Floats1 | None] | None = None
        self._frontier = Frontier(self.root)
        self._ledger = Ledger()
        self._lock = threading.RLock()
        self._lp: SharedLP | None = None
        # A bound is a difference of sums of this size, even where the optimum is 0.
        sums = abs(self.data.constant_cost) + self.data.setup_cost.max()
        sums += np.abs(self.data.folded_cost).max(axis=1) @ self.data.max_total
        self._cost_noise = COST * float(sums)
        self._published = Progress(seconds=0, nodes=0, cost=None, bound=None)

    @property
    def best(self) -> Floats2 | None:
        """The quantities of the best checked plan."""
        return self._incumbent.quantities

    @property
    def best_decisions(self) -> Mapping[str, Floats2]:
        """Its tables of the rules' decisions, as `data.plan` takes them."""
        with self._lock:
            return self._incumbent.decisions

    @property
    def best_values(self) -> Floats1 | None:
        """Its values for every column of `lp.formulation`, or None. Rules make this a solve."""
        with self._lock:
            best, decisions, known = self.best, self.best_decisions, self._best_values
        if best is None:
            return None
        if known is None or known[0] is not best:
            known = self._best_values = best, self.lp.values(best, decisions)
        return None if known[1] is None else known[1].copy()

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
    def gap(self) -> float:
        """The gap that ends the solve: the setting, or less where little cost can be avoided."""
        gap, share, cost = self.settings.gap, self.settings.avoidable_gap, self.best_cost
        if share is not None and 0 < cost < math.inf:
            gap = min(gap, share * (1 - self.data.unavoidable_cost / cost))
        return max(gap, SMALLEST_GAP)

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this is pruned."""
        if self.best is None:
            return self.data.cost_ceiling
        return self.best_cost * (1 - _GAP_MARGIN * self.gap)

    @property
    def lp(self) -> SharedLP:
        """The shared linear programme, built on first use."""
        with self._lock:
            if self._lp is None:
                from lsframework.linear.shared import SharedLP

                self._lp = SharedLP(self.data, self.clock, self.settings.backend)
            return self._lp

    def price(self, quantities: Floats2 | Plan) -> float:
        """The checker's cost of a table of lots or a plan, or `inf` if it breaks a rule."""
        candidate = self._incumbent.read(quantities)
        verdict = None if candidate is None else self._incumbent.vet(candidate)
        return math.inf if verdict is None else verdict.cost

    def offer(self, plan: Floats2 | Plan) -> bool:
        """Check a plan, and say whether it became the best. An invalid one is counted.

        Where it breaks only restricting rules, its setups get new quantities from the LP.
        """
        candidate = self._incumbent.read(plan)
        if candidate is not None:
            verdict = self._incumbent.judge(candidate)
            if verdict.feasible and not verdict.warnings:
                return self._accept(candidate, verdict)
            if self._incumbent.checker.only_restricted(verdict):
                hopeful = verdict.cost < self.best_cost
                return hopeful and self._first_valid(
                    self._with_new_quantities(candidate.quantities)
                )
        # With no time left, a plan's decisions could not be filled in: that is not its fault.
        if self.clock.remaining > 0 or not self._incumbent.checker.owners:
            with self._lock:
                self._ledger.rejected[self._ledger.running] += 1
                self.log.debug("plan rejected", strategy=self._ledger.running)
        return False

    def offer_solution(self, values: Floats1) -> bool:
        """Offer a solver's values for the columns of `lp.formulation`, with its setups rounded."""
        return self._first_valid(map(self._candidate, self.lp.readings(values)))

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

    def note(self, text: str, *, until_plan: bool = False) -> None:
        """Add a sentence to the result.

        With `until_plan` it replaces the last such sentence, and shows only if no plan is found.
        """
        if until_plan:
            self._ledger.without_plan = (text,)
        else:
            self._ledger.notes[text] = None

    def add_seconds(self, name: str, seconds: float) -> None:
        """Give a part of a strategy's time its own entry in `Result.plugin_seconds`."""
        with self._lock:
            self._ledger.seconds[name] += seconds
            self._ledger.seconds[self._ledger.running] -= seconds

    def _candidate(self, values: Floats1) -> Candidate:
        return Candidate(self.lp.lots(values), self.lp.formulation.decisions(values))

    def _with_new_quantities(self, lots: Floats2) -> Iterator[Candidate]:
        """The best plans for the same setups, then with lot-for-lot's too, then with all."""
        for more in (False, self.data.lot_for_lot > 0, self.data.max_lot > 0):
            if (values := self.lp.good_values((lots > 0) | more)) is not None:
                yield self._candidate(values)

    def _first_valid(self, candidates: Iterator[Candidate]) -> bool:
        for candidate in candidates:
            if verdict := self._incumbent.vet(candidate):
                return self._accept(candidate, verdict)
        return False

    def _accept(self, candidate: Candidate, verdict: Check, source: str | None = None) -> bool:
        source = source or self._ledger.running
        with self._lock:
            better = self._incumbent.consider(candidate.quantities, verdict, source)
            if better:
                self.log.info("plan", cost=verdict.cost, strategy=source, at=self.clock.elapsed)
            self._audit()
            self._publish()
            return better

    def _audit(self) -> None:
        self._ledger.audit(self._incumbent.least_exact_cost, self._cost_noise)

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
