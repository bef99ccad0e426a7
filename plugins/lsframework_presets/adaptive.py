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
        self._shared = False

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
        yield from self._general_heuristics(context)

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
        bounding = TUNING.root_bound_share * turns.first_round
        first_search = TUNING.first_search_seconds_per_setup * (turns.size + 10)
        first_search = min(first_search, TUNING.first_search_share * turns.first_round)
        for part in (*parts.heuristics("construct"), *parts.bounds("construct")):
            yield turns.step(part, math.inf, counts_as=0)
        if turns.size > TUNING.lp_size:
            # The bound will take a while.
            yield from turns.each(searches, first_search)
        stand_ins = parts.bounds("cuts") or (
            [] if parts.bounds("general", "wide") else parts.bounds("exact")
        )
        yield from turns.each(trees or stand_ins, bounding)
        yield from turns.each(parts.bounds("general"), bounding)
        yield from turns.each(searches, first_search)
        yield from self._try_wide_bounds(context)
        if context.best is None:
            yield from turns.cut(TUNING.cuts_share * turns.first_round)
        yield from turns.each(parts.heuristics("general"), min(turns.first_effort, bounding))
        turns.counted = 0.0

    def _try_wide_bounds(self, context: Context) -> Iterator[Step]:
        """One that gives the root's best relaxation takes over the tree, before the first split."""
        turns, parts = self._turns, self._turns.parts
        for part in parts.bounds("wide"):
            alone = not parts.bounds("tree")
            if alone or (turns.gap > TUNING.wide_gap and turns.size > TUNING.small_size):
                before = context.root.relaxation
                yield turns.step(part, TUNING.trial_share * turns.first_round)
                if alone or context.root.relaxation is not before:
                    parts.give_tree_to(part)
                    # Nodes start from the root's work, so that had better be finished.
                    yield turns.step(part, TUNING.wide_root_share * turns.first_round)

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
                if not is_provable(turns) and not turns.parts.tree_is_wide:
                    yield from turns.cut(narrowing)
            if is_provable(turns):
                yield from try_to_prove(turns)
            if turns.left > 0:
                yield from share_by_gain(turns)
            seconds *= 2

    def _bound_node(self, context: Context, node: Node) -> Iterator[Step]:
        parts = self._turns.parts
        trees, cuts = parts.bounds("tree"), parts.bounds("cuts")
        # Where the gap is wide, a priced bound needs more steps to get past its parent's value.
        patient = self._turns.by_clock and not self._tree.proving
        for part in trees:
            yield Step(part.strategy, TUNING.patience * self._node_seconds if patient else math.inf)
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

    def _general_heuristics(self, context: Context) -> Iterator[Step]:
        """Each gets a budget that is in step with the nodes since its last call."""
        for part in self._turns.parts.heuristics("general"):
            if context.nodes >= part.due:
                cost = context.best_cost
                yield Step(part.strategy, TUNING.trial_share * part.pause * self._node_seconds)
                part.back_off(context.nodes, context.best_cost < cost)
