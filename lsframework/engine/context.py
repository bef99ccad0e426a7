"""What a strategy sees of the search, and what it may tell it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import structlog

from lsframework.arrays import Floats1, Floats2
from lsframework.basics.budget import Budget, Clock
from lsframework.engine.keeper import Keeper
from lsframework.engine.settings import Settings
from lsframework.engine.state import Checked
from lsframework.model.node import Node
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

if TYPE_CHECKING:
    from lsframework.linear.shared import SharedLP


class Context:
    """One solve, as a strategy sees it. The search builds it."""

    def __init__(
        self, problem: Problem, settings: Settings | None = None, clock: Clock | None = None
    ) -> None:
        self.settings = settings or Settings()
        self.clock = clock or Clock(self.settings.time_limit)
        self.problem = problem
        self.data = problem.data
        self.rng = np.random.default_rng(self.settings.seed)
        self._keeper = Keeper(problem, self.settings, self.clock)
        self._state = self._keeper.state
        self._best_values: tuple[Checked, Floats1 | None] | None = None
        self.log: structlog.typing.FilteringBoundLogger = self._keeper.log
        self.root = self._state.root
        self.bounds: Sequence[Any] = ()
        """The `Bound` objects that take part."""
        self.heuristics: Sequence[Any] = ()
        """The `Heuristic` objects that take part."""

    @property
    def nodes(self) -> int:
        """How many have been evaluated, counting the current one."""
        return self._state.nodes

    @nodes.setter
    def nodes(self, count: int) -> None:
        self._state.nodes = count

    @property
    def best(self) -> Floats2 | None:
        """The quantities of the best checked plan."""
        return None if (best := self._state.best) is None else best.quantities

    @property
    def best_decisions(self) -> Mapping[str, Floats2]:
        """Its tables of the rules' decisions, as `data.plan` takes them."""
        return {} if (best := self._state.best) is None else self._keeper.judge.decisions(best)

    @property
    def best_values(self) -> Floats1 | None:
        """Its values for every column of `lp.formulation`, or None. Rules make this a solve."""
        best, known = self._state.best, self._best_values
        if best is None:
            return None
        if known is None or known[0] is not best:
            values = self.lp.values(best.quantities, self._keeper.judge.decisions(best))
            known = self._best_values = best, values
        return None if known[1] is None else known[1].copy()

    @property
    def recent_plans(self) -> Sequence[Floats2]:
        """The latest few checked plans, best or not, oldest first."""
        with self._keeper.lock:
            return tuple(self._keeper.recent)

    @property
    def best_cost(self) -> float:
        """`inf` until there is a plan."""
        return self._state.cost

    @property
    def best_bound(self) -> float:
        """What is proved about the whole problem."""
        return self._state.bound

    @property
    def gap(self) -> float:
        """The gap that ends the solve: the setting, or less where little cost can be avoided."""
        return self._keeper.gap

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this is pruned."""
        return self._keeper.cutoff

    @property
    def lp(self) -> SharedLP:
        """The shared linear programme, built on first use."""
        return self._keeper.lp

    def price(self, quantities: Floats2 | Plan) -> float:
        """The checker's cost of a table of lots or a plan, or `inf` if it breaks a rule."""
        judge = self._keeper.judge
        candidate = judge.read(quantities)
        plan = None if candidate is None else judge.vet(candidate, "")
        return math.inf if plan is None else plan.cost

    def offer(self, plan: Floats2 | Plan) -> bool:
        """Check a plan, and say whether it became the best. An invalid one is counted.

        Where it may have failed for a plugin's rule, its setups get new quantities from the LP.
        """
        return self._keeper.offer(self._keeper.judge.read(plan))

    def offer_solution(self, values: Floats1) -> bool:
        """Offer a solver's values for the columns of `lp.formulation`, with its setups rounded."""
        return self._keeper.accept_first(map(self._keeper.candidate, self.lp.readings(values)))

    def report_bound(self, node: Node, value: float) -> None:
        """Raise a node's bound now, without waiting for a long call to return."""
        self._keeper.report_bound(node, value)

    def probe(self, node: Node, item: int, period: int, *, opened: bool) -> Node:
        """Try a child with the bound that gave `node.relaxation`. The real child keeps the gain."""
        child = node.child(item, period, opened=opened)
        for bound in self.bounds:
            if bound.name == node._relaxed_by and child.bound < self.cutoff:
                with self._keeper.ledger.calling(bound):
                    if relaxation := bound.evaluate(self, child, Budget(self.clock)):
                        self.report_bound(child, relaxation.value)
        node._probed[item, period, opened] = child.bound
        return child

    def note(self, text: str, *, until_plan: bool = False) -> None:
        """Add a sentence to the result.

        With `until_plan` it replaces the last such sentence, and shows only if no plan is found.
        """
        if until_plan:
            self._keeper.ledger.without_plan = (text,)
        else:
            self._keeper.ledger.notes[text] = True

    def add_seconds(self, name: str, seconds: float) -> None:
        """Give a part of a strategy's time its own entry in `Result.plugin_seconds`."""
        ledger = self._keeper.ledger
        with self._keeper.lock:
            ledger.seconds[name] += seconds
            ledger.seconds[ledger.running] -= seconds


def keeper_of(context: Context) -> Keeper:
    """The engine's side of the same search."""
    return context._keeper
