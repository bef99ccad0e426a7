"""The schedule of `default`: what runs at the root, at each node, and in between."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lsframework import Context, Node, Schedule, Step
from lsframework_presets.proving import is_provable, try_to_prove
from lsframework_presets.sharing import share_by_gain
from lsframework_presets.tuning import TUNING
from lsframework_presets.turns import TreeTurn, Turns, TurnSequence


class Adaptive(Schedule):
    """Shares the time among the parts, by their roles, their gains and the problem's size."""

    name = "adaptive"
    splits = True

    def start(self, context: Context) -> None:
        self._turns = Turns(context)
        self._upcoming = self._rounds()
        self._tree, self._tree_until = TreeTurn(0.0), 0.0
        self._node_seconds = TUNING.node_seconds_per_setup * self._turns.size
        self._patience = 1.0
        self._shared = False
        self._next_searched_node = TUNING.first_searched_node

    def steps(self, context: Context, node: Node) -> Iterator[Step | tuple[Step, ...]]:
        turns = self._turns
        if node is context.root:
            yield from self._opening(context)
            return
        turns.counted += self._node_seconds
        while turns.now >= self._tree_until and not self._shared:
            turn = next(self._upcoming)
            if isinstance(turn, TreeTurn):
                self._tree, self._tree_until = turn, turns.now + turn.seconds
                break
            yield turn
        yield from self._bound_node(context, node)
        yield from self._search_from_node(context)

    def shares_tree(self, context: Context) -> bool:
        turns, trees = self._turns, self._turns.parts.bounds("tree")
        able = (
            bool(trees)
            and all(part.declared.parallel for part in trees)
            and turns.has_spare_threads
        )
        self._shared = able and turns.now < self._tree_until
        return self._shared

    def _opening(self, context: Context) -> Iterator[Step]:
        """A first plan, a first bound, and a short search for better plans."""
        turns, parts = self._turns, self._turns.parts
        searches, trees = parts.heuristics("search"), parts.bounds("tree")
        large = turns.size > TUNING.lp_size
        bounding = TUNING.root_bound_share * turns.first_round
        first_search = TUNING.first_search_seconds_per_setup * (turns.size + 10)
        first_search = min(first_search, TUNING.first_search_share * turns.first_round)
        for part in (*parts.heuristics("construct"), *parts.bounds("construct")):
            yield turns.step(part, math.inf, counts_as=0)
        if large:
            share = 1 if context.best is None else TUNING.search_before_bound
            yield from turns.each(searches, share * first_search)
        stand_ins = parts.bounds("cuts") or (
            [] if parts.bounds("general") else parts.bounds("exact")
        )
        yield from turns.each(trees or stand_ins, bounding)
        yield from turns.each(parts.bounds("general"), bounding)
        yield from turns.each(searches, first_search)
        if turns.gap < 2 * TUNING.narrow_gap and not large:
            yield from turns.each(trees, TUNING.bound_after_search * first_search)
        if context.best is None:
            yield from turns.cut(TUNING.cuts_share * turns.first_round)
        yield from turns.each(parts.heuristics("general"), TUNING.general_searches * first_search)
        turns.counted = 0.0

    def _rounds(self) -> TurnSequence:
        """Rounds of doubling length. With a time limit to fill, the first is usually the last."""
        turns = self._turns
        seconds = turns.first_round if turns.by_clock else TUNING.first_counted_round
        while True:
            if turns.context.settings.node_limit is not None:
                # The limit is meant to bound the work, so the rest keeps in step with the tree.
                yield TreeTurn(seconds)
            turns.begin_round(seconds)
            narrowing = TUNING.narrowing_share * turns.left
            if not is_provable(turns) and turns.size <= TUNING.lp_size:
                yield from turns.take_each(turns.parts.heuristics("search"), narrowing)
                if not is_provable(turns):
                    yield from turns.cut(narrowing, first_only=True)
            if is_provable(turns):
                yield from try_to_prove(turns)
            if turns.left > 0:
                yield from share_by_gain(turns)
            seconds *= 2

    def _bound_node(self, context: Context, node: Node) -> Iterator[Step]:
        parts = self._turns.parts
        trees, cuts = parts.bounds("tree"), parts.bounds("cuts")
        patient = self._turns.by_clock and not self._tree.proving
        before = max(node.bound, context.root.bound)
        for part in trees:
            yield Step(part.strategy, self._patience * self._node_seconds if patient else math.inf)
        if patient:
            # A priced bound that has too few steps does not even get back to its parent's value.
            change = TUNING.less_patience if node.bound > before else TUNING.more_patience
            self._patience = float(np.clip(self._patience * change, 0.1, TUNING.most_patience))
        if trees:
            setups = node.relaxation.setups if node.relaxation else None
            whole = (
                setups is not None and np.abs(setups - np.rint(setups)).max() < TUNING.nearly_whole
            )
            cuts = cuts[:1] if whole else []
        for part in cuts:
            yield Step(part.strategy)
        for part in parts.bounds("general"):
            if context.nodes >= part.due or not (trees or cuts):
                before = node.bound
                yield Step(part.strategy, TUNING.trial_share * self._turns.first_round)
                part.back_off(context.nodes, node.bound > before)

    def _search_from_node(self, context: Context) -> Iterator[Step]:
        """Heuristics start from a node's relaxation now and then, while that is cheap."""
        parts = self._turns.parts
        seconds = context.nodes * self._node_seconds * TUNING.node_search_share
        if context.nodes >= self._next_searched_node:
            self._next_searched_node *= 2
            if seconds < TUNING.shortest_timed_step:
                for part in parts.heuristics("search"):
                    cost = context.best_cost
                    yield Step(part.strategy, part.merit * seconds)
                    part.judge(context.best is None or context.best_cost < cost)
        for part in parts.heuristics("general"):
            if context.nodes >= part.due:
                cost = context.best_cost
                # Its budget is in step with the nodes that have passed since its last call.
                yield Step(
                    part.strategy, part.pause * self._node_seconds * TUNING.node_search_share
                )
                part.back_off(context.nodes, context.best_cost < cost)
