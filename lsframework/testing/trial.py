"""One strategy on one problem, set up as the search would, beside the true answers."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import attrs
import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lsframework.engine.attempt import plainly_infeasible
from lsframework.engine.config import unknown_rules
from lsframework.engine.context import Context, keeper_of
from lsframework.engine.settings import Settings
from lsframework.model.node import OPEN, Node
from lsframework.model.problem import Problem
from lsframework.testing.generators import decisions, free_setup
from lsframework.testing.rows import Rows
from lsframework.testing.truth import Truth


@attrs.frozen
class Situation:
    """What a strategy meets, apart from the problem."""

    incumbent: str
    gap: float
    relaxed: bool
    """Whether nodes arrive with the LP's fractional setups."""
    path: Sequence[Sequence[tuple[int, bool]]]
    """For each level below the root, the setups that are fixed on the way to it."""


situations = st.builds(
    Situation,
    incumbent=st.sampled_from(("none", "poor", "optimal")),
    gap=st.sampled_from((0.0, 0.0, 0.05)),
    relaxed=st.booleans(),
    path=st.lists(decisions(least=1, most=4), max_size=2),
)


class Trial:
    """Hypothesis draws again where the search would not call the strategy at all."""

    def __init__(self, strategy: Any, problem: Problem, situation: Situation) -> None:
        self.strategy, self.problem, self._situation = strategy, problem, situation
        self.context = Context(problem, Settings(gap=situation.gap))
        assume(not plainly_infeasible(problem.data) and not unknown_rules(problem, strategy))
        strategy.prepare_for(problem)
        assume(not strategy.decline(problem))
        self.truth = Truth(problem)
        self._cuts: list[tuple[Any, float]] = []
        self._watch_cuts()
        self._node = self.context.root
        self._begin_with(situation.incumbent)
        strategy.start(self.context)

    def optimum(self, node: Node) -> float:
        return self.truth.answer(node).cost

    def walk(self) -> Iterator[Node]:
        """The root, both children of each node on the path, and the root again."""
        parent = self.context.root
        yield from self._visit(parent)
        for level in self._situation.path:
            sibling = None
            for pick, opened in level:
                if parent.free.any():
                    setup = free_setup(parent, pick)
                    sibling = parent.child(*setup, opened=not opened)
                    parent = parent.child(*setup, opened=opened)
            if sibling is not None:
                yield from self._visit(sibling)
                yield from self._visit(parent)
        if self._situation.path:
            yield from self._visit(self.context.root)

    def fail(self, cause: str) -> NoReturn:
        """Raise, naming the node and the best plan."""
        lines = [f"the {self.strategy.kind} {self.strategy.name!r} {cause}"]
        decided = (self._node.fixings != self.context.root.fixings).nonzero()
        for item, period in zip(*decided, strict=True):
            state = "open" if self._node.fixings[item, period] == OPEN else "closed"
            lines.append(f"with {self.setup_name(item, period)} {state}")
        if self.context.best is not None:
            lines.append(f"with a best plan that costs {self.context.best_cost:.10g}")
        raise AssertionError("\n".join(lines))

    def setup_name(self, item: int, period: int) -> str:
        return f"the setup of {self.context.data.item_ids[item]} in period {period + 1}"

    def _visit(self, node: Node) -> Iterator[Node]:
        context, self._node = self.context, node
        context.nodes += 1
        if self._situation.relaxed:
            answer = context.lp.relaxation(context.lp.solve(node.fixings), node.fixings)
            if answer is not None and answer.setups is not None:
                node.relaxation = answer
        fixings = node.fixings.copy()
        yield node
        if not np.array_equal(fixings, node.fixings):
            node.fixings = fixings
            self.fail("changed the node's fixings")
        if keeper_of(context).ledger.rejected:
            self.fail("offered a plan that the checker rejects")
        while self._cuts:
            self._require_cut(*self._cuts.pop())

    def _watch_cuts(self) -> None:
        """Keep each cut, because the LP may drop it again before the call ends."""
        lp: Any = self.context.lp
        add_cuts = lp.add_cuts

        def add_and_keep(matrix: Any, at_least: Any) -> None:
            add_cuts(matrix, at_least)
            self._cuts += zip(matrix.toarray(), np.array(at_least, dtype=float), strict=True)

        lp.add_cuts = add_and_keep

    @functools.cached_property
    def _rows(self) -> Rows:
        return Rows(self.context.data)

    def _require_cut(self, cut: Any, at_least: float) -> None:
        if (values := self._rows.cut_off_by(cut, at_least)) is not None:
            terms = " ".join(self._rows.spelled(cut, "{number:+.6g} {name}")) or "0"
            plan = ", ".join(self._rows.spelled(values, "{name} = {number:.6g}"))
            self.fail(
                f"added the cut {terms} >= {at_least:.6g},\n"
                f"which cuts off the plan with {plan or 'no lots'}"
            )

    def _begin_with(self, incumbent: str) -> None:
        root = self.context.root
        all_open = Node(np.abs(root.fixings))
        for node in {"none": (), "poor": (all_open, root), "optimal": (root,)}[incumbent]:
            plan = self.truth.answer(node).plan
            if plan is not None and self.context.price(plan) < math.inf:
                self.context.offer(plan)
                return
