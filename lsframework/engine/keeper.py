"""The one way into a search's state: every plan is checked first, and every bound audited."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.basics.budget import Clock
from lsframework.basics.logs import logger
from lsframework.engine.judge import Candidate, Judge, passed
from lsframework.engine.ledger import Ledger
from lsframework.engine.result import Progress
from lsframework.engine.settings import Settings
from lsframework.engine.state import Checked, SearchState
from lsframework.model import caps
from lsframework.model.node import Node
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST, SMALLEST_GAP

if TYPE_CHECKING:
    from lsframework.linear.shared import SharedLP

_HEARTBEAT_SECONDS = 0.2
_RECENT_PLANS = 6
_GAP_MARGIN = 0.999
"""Nodes are pruned a little inside the gap, so that rounding cannot leave it just unmet."""
_GAIN = 1e-12
"""A plan must be cheaper by this share to replace the best, so that rounding alone never does."""


class Keeper:
    """The engine's side of one search. Strategies reach it only through their `Context`."""

    def __init__(self, problem: Problem, settings: Settings, clock: Clock) -> None:
        self.problem, self.data, self.settings, self.clock = problem, problem.data, settings, clock
        self.state = SearchState(Node.root(self.data))
        self.judge = Judge(problem, clock, settings.backend)
        self.ledger = Ledger()
        self.log = logger()
        self.lock = threading.RLock()
        self.observers: Sequence[Any] = ()
        self.on_plan: Callable[[], object] = lambda: None
        self.recent: deque[Floats2] = deque(maxlen=_RECENT_PLANS)
        self.lot_for_lot: Checked | None = None
        self.after_root: Progress | None = None
        self.past_caps = 0.0 if caps.in_doubt(problem) else math.inf
        """The least that a plan can cost which makes more than the search allows."""
        self._lp: SharedLP | None = None
        # A bound is a difference of sums of this size, even where the optimum is 0.
        sums = abs(self.data.constant_cost) + self.data.setup_cost.max()
        sums += np.abs(self.data.folded_cost).max(axis=1) @ self.data.max_total
        self._cost_noise = COST * float(sums)
        self._published = Progress(seconds=0, nodes=0, cost=None, bound=None)

    @property
    def lp(self) -> SharedLP:
        with self.lock:
            if self._lp is None:
                from lsframework.linear.shared import SharedLP

                self._lp = SharedLP(self.data, self.clock, self.settings.backend)
            return self._lp

    @property
    def doubt(self) -> str | None:
        """The latest reason for not believing a solver."""
        return None if self._lp is None else self._lp.doubt

    @property
    def gap(self) -> float:
        gap, share, cost = self.settings.gap, self.settings.avoidable_gap, self.state.cost
        if share is not None and 0 < cost < math.inf:
            gap = min(gap, share * (1 - self.data.unavoidable_cost / cost))
        return max(gap, SMALLEST_GAP)

    @property
    def cutoff(self) -> float:
        if self.state.best is None:
            return self.data.cost_ceiling
        return self.state.cost * (1 - _GAP_MARGIN * self.gap)

    def offer(self, candidate: Candidate | None) -> bool:
        """Whether a strategy's plan became the best. An invalid one is counted against it."""
        if candidate is not None:
            verdict = self.judge.verdict(candidate)
            if plan := passed(candidate, verdict, self.ledger.running):
                return self.accept(plan)
            if self.judge.may_be_resized(verdict):
                # With sequences still to choose, new quantities take a whole search.
                costly = self.judge.checker.listed and self.state.best is not None
                hopeful = verdict.cost < self.state.cost and not costly
                return hopeful and self.accept_first(self.resized(candidate.quantities))
        # With no time left, a plan's decisions could not be filled in: that is not its fault.
        if self.clock.remaining > 0 or not self.judge.checker.owners:
            with self.lock:
                self.ledger.rejected[self.ledger.running] += 1
                self.log.debug("plan rejected", strategy=self.ledger.running)
        return False

    def accept_first(self, candidates: Iterable[Candidate], source: str | None = None) -> bool:
        """Take the first that passes the checker, and say whether it became the best."""
        for candidate in candidates:
            if plan := self.judge.vet(candidate, source or self.ledger.running):
                return self.accept(plan)
        return False

    def accept(self, plan: Checked) -> bool:
        with self.lock:
            if self.recent and np.array_equal(self.recent[-1] > 0, plan.quantities > 0):
                self.recent.pop()
            self.recent.append(plan.quantities)
            better = plan.cost < self.state.cost * (1 - _GAIN)
            if better:
                self.state.best = plan
                self.log.info("plan", cost=plan.cost, strategy=plan.found_by, at=self.clock.elapsed)
            self._audit()
            self.publish()
            if better:
                self.on_plan()
            return better

    def candidate(self, values: Floats1) -> Candidate:
        """The plan in a solver's values."""
        return Candidate(self.lp.lots(values), self.lp.formulation.decisions(values))

    def resized(self, lots: Floats2) -> Iterator[Candidate]:
        """The best plans for the same setups, then with lot-for-lot's too, then with all."""
        for more in (False, self.data.lot_for_lot > 0, self.data.max_lot > 0):
            values = self.lp.good_values((lots > 0) | more, self.judge.completing_seconds)
            if values is not None:
                yield self.candidate(values)

    def report_bound(self, node: Node, value: float) -> None:
        if math.isnan(value):
            raise ValueError("its bound is not a number")
        with self.lock:
            value = math.inf if value >= self.data.cost_ceiling else float(value)
            if node is self.state.root:
                self.ledger.claim(min(value, self.state.set_aside))
                self._audit()
            node.bound = max(node.bound, value)
            self.publish()

    def progress(self) -> Progress:
        cost, bound = self.state.cost, min(self.state.bound, self.past_caps)
        return Progress(
            seconds=self.clock.elapsed,
            nodes=self.state.nodes,
            cost=cost if cost < math.inf else None,
            bound=min(bound, cost) if bound < math.inf and not self.ledger.discredited else None,
        )

    def publish(self) -> None:
        """Tell the observers of any gain, and now and then of the time."""
        with self.lock:
            now, before = self.progress(), self._published
            moved = (now.cost, now.bound) != (before.cost, before.bound)
            if moved:
                self.ledger.record(now)
            if moved or now.seconds > before.seconds + _HEARTBEAT_SECONDS:
                self._published = now
                for observer in self.observers:
                    with self.ledger.calling(observer):
                        observer.update(now)

    def _audit(self) -> None:
        baseline = self.lot_for_lot.cost if self.lot_for_lot else math.inf
        self.ledger.audit(min(self.state.cost, baseline), self._cost_noise)
