"""The schedule of `default`. docs/methods.md gives its outline."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lsframework import Bound, Context, Heuristic, Node, Schedule, Step

Steps = Iterator[Step | tuple[Step, ...]]
Campaign = Iterator[Step | tuple[Step, ...] | float]
"""Steps on the whole problem. A number hands that many seconds back to the tree."""

_PLANNED = (
    "commodity",
    "capacity",
    "native",
    "lot-for-lot",
    "local-search",
    "fix-and-optimize",
    "relax-and-fix",
)
_LONGEST_ROUND = 120.0
_TINY_SETUPS = 60
_SMALL_SETUPS = 300
_MEDIUM_SETUPS = 1_000
_LP_SETUPS = 3_000
_FIXABLE_SETUPS = 100_000
_TREE_SECONDS = 0.3
_NARROW_GAP = 0.03
_TIMED_FROM_SECONDS = 0.5
_NODE_SECONDS_PER_SETUP = 1.2e-5


class Adaptive(Schedule):
    """Shares the time among the built-in parts, by the problem's size, its gap and their gains."""

    name = "adaptive"

    def start(self, context: Context) -> None:
        self._context = context
        parts: list[Bound | Heuristic] = [*context.bounds, *context.heuristics]
        self._parts = {part.name: part for part in parts}
        planned = (*_PLANNED, "v1") if "commodity" in self._parts else _PLANNED
        # A part that this schedule does not know runs at every node, as it would in `in-order`.
        self._others = [Step(part) for name, part in self._parts.items() if name not in planned]
        self._setups = int(context.root.free.sum())
        self._whole = self._span = min(context.clock.limit, _LONGEST_ROUND)
        self._by_clock = context.settings.node_limit is None and context.clock.limit < math.inf
        self._counted = self._tree_until = self._end = 0.0
        self._has_capacity_cuts = False
        self._campaign = self._plan_campaign()

    def steps(self, context: Context, node: Node) -> Steps:
        if node is context.root:
            yield from self._opening()
            return
        self._counted += _NODE_SECONDS_PER_SETUP * self._setups
        while self._now >= self._tree_until:
            planned = next(self._campaign)
            if isinstance(planned, float):
                self._tree_until = self._now + planned
                break
            else:
                yield planned
        yield from self._at_node(node)

    @property
    def _now(self) -> float:
        """Seconds so far. Under a node limit they are counted, so that the run can be repeated."""
        return self._context.clock.elapsed if self._by_clock else self._counted

    @property
    def _left(self) -> float:
        """Seconds left of this round."""
        left = max(self._end - self._now, 0.0)
        return min(left, self._context.clock.remaining) if self._by_clock else left

    @property
    def _gap(self) -> float:
        cost = self._context.best_cost
        return 1 - self._context.best_bound / cost if 0 < cost < math.inf else 1.0

    def _run(
        self, name: str, seconds: float = math.inf, counts_as: float | None = None
    ) -> tuple[Step, ...]:
        """A step on the whole problem, or none if that part was left out."""
        if name not in self._parts:
            return ()
        self._counted += seconds if counts_as is None else counts_as
        timed = self._by_clock and _TIMED_FROM_SECONDS <= seconds < math.inf
        return (Step(self._parts[name], seconds, timed=timed, node=self._context.root),)

    def _beside_search(self, name: str, seconds: float) -> Steps:
        """One part, with the local search on every other thread."""
        group = self._run(name, seconds)
        for _ in range(self._context.settings.threads - 1):
            group += self._run("local-search", seconds)
        if group and seconds > 0:
            yield group

    def _opening(self) -> Steps:
        context = self._context
        quick = min(2e-4 * self._setups + 0.002, 0.03 * self._whole)
        yield from self._run("lot-for-lot", counts_as=0)
        if self._setups > _LP_SETUPS:
            yield from self._run("local-search", quick / (1 if context.best is None else 3))
        yield from self._run("commodity", 0.2 * self._whole)
        yield from self._run("local-search", quick)
        if self._gap < 2 * _NARROW_GAP and self._setups <= _LP_SETUPS:
            yield from self._run("commodity", quick / 2)
        if context.best is None:
            yield from self._cut()
        yield from self._others
        self._counted = 0.0

    def _at_node(self, node: Node) -> Steps:
        context, parts = self._context, self._parts
        if "commodity" in parts:
            yield Step(parts["commodity"])
            setups = node.relaxation.setups if node.relaxation else None
            # Prices close the last of a gap slowly, where the LP closes it at once.
            if "v1" in parts and setups is not None and np.abs(setups - 0.5).min() > 0.45:
                yield Step(parts["v1"])
        yield from self._others
        if "local-search" in parts and context.nodes >= 16 and context.nodes.bit_count() == 1:
            seconds = context.nodes * self._setups * _NODE_SECONDS_PER_SETUP / 6
            if seconds < _TIMED_FROM_SECONDS:
                yield Step(parts["local-search"], seconds)

    def _cut(self) -> Steps:
        if self._setups <= _LP_SETUPS:
            seconds = 0.08 * self._whole
            yield from self._run("v1", seconds, counts_as=0.1)
            if not self._has_capacity_cuts:
                self._has_capacity_cuts = True
                yield from self._run("capacity", seconds / 3, counts_as=0.1)

    def _provable(self) -> bool:
        """Whether a tree or a native search has a chance: to close the gap, or to find any plan."""
        if self._context.best is None:
            return self._setups <= _LP_SETUPS
        narrow = self._gap < _NARROW_GAP and self._setups <= _MEDIUM_SETUPS
        return narrow or self._setups <= _SMALL_SETUPS

    def _plan_campaign(self) -> Campaign:
        """Rounds of doubling length. With a time limit to fill, the first is usually the last."""
        self._span = self._whole if self._by_clock else 1.0
        while True:
            if self._context.settings.node_limit is not None:
                # The limit is meant to bound the work, so the rest keeps in step with the tree.
                yield self._span
            self._end = self._now + self._span
            if not self._provable() and self._setups <= _MEDIUM_SETUPS:
                yield from self._beside_search("local-search", 0.04 * self._left)
            if self._provable():
                yield from self._try_to_prove()
            if self._left > 0:
                yield from self._improve()
            self._span *= 2

    def _improve(self) -> Campaign:
        """For a gap that no tree will close: a good bound, then mostly annealing."""
        context = self._context
        share = 0.15 if context.settings.threads > 1 or self._setups > _LP_SETUPS else 0.03
        yield from self._beside_search("commodity", share * self._left)
        fixable = self._setups <= _FIXABLE_SETUPS and "fix-and-optimize" in self._parts
        yield from self._beside_search("local-search", (0.9 if fixable else 1.0) * self._left)
        if fixable:
            yield from self._beside_search("fix-and-optimize", self._left)
        yield max(self._left, 0.05 * self._span)

    def _try_to_prove(self) -> Campaign:
        """Ever longer turns of tree, heuristics and, once plans stop improving, native search."""
        context = self._context
        effort = max(1e-3 * self._setups, 0.1)
        native_seconds = 0.2 * self._span
        if self._setups <= _TINY_SETUPS:
            # With so few setups, cuts and a native search finish what a short tree could not.
            yield _TREE_SECONDS / 2
            yield from self._cut()
            yield from self._run("native", min(0.05 * self._span, self._left))
        if context.best is not None or self._setups <= _SMALL_SETUPS:
            yield from self._search_while_promising()
        while self._left > 0 and self._provable():
            cost = context.best_cost
            for _ in range(2):
                yield from self._beside_search("local-search", min(effort, self._left / 4))
            if not self._provable():
                return
            yield from self._cut()
            if context.best is None:
                yield from self._run("relax-and-fix", 0.2 * self._left)
            yield from self._beside_search("fix-and-optimize", min(3 * effort, self._left))
            if native_seconds and not context.best_cost < cost * (1 - 1e-4):
                gap = self._gap
                yield from self._beside_search("native", native_seconds)
                # It cannot be resumed, so it gets a second, longer try only after a good first.
                share = 0.6 if context.best is None else 1.0 if self._gap < 0.6 * gap else 0.0
                native_seconds = share * self._left
            yield from self._search_while_promising()
            effort = min(1.6 * effort, max(0.05 * self._span, effort))

    def _search_while_promising(self) -> Campaign:
        """The bound rises by about as much each time that the tree doubles."""
        context, seconds = self._context, _TREE_SECONDS
        yield seconds
        while True:
            before = context.best_bound
            yield seconds
            if context.cutoff - context.best_bound >= 4 * (context.best_bound - before):
                return
            seconds *= 2
