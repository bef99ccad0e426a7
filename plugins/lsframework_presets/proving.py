"""The use of time while a proof, or a first plan of a small problem, is within reach."""

from __future__ import annotations

from lsframework_presets.tuning import TUNING
from lsframework_presets.turns import TreeTurn, Turns, TurnSequence


def is_provable(turns: Turns) -> bool:
    """Whether a tree or an exact search has a chance: to close the gap, or to find any plan."""
    if turns.context.best is None:
        return turns.size <= TUNING.lp_size
    narrow = turns.gap < TUNING.narrow_gap and turns.size <= TUNING.medium_size
    return narrow or turns.size <= TUNING.small_size


def try_to_prove(turns: Turns) -> TurnSequence:
    """Ever longer turns of tree, heuristics and, once plans stop improving, exact search."""
    context, parts = turns.context, turns.parts
    effort, exact_seconds = turns.first_effort, TUNING.exact_share * turns.round
    cut_seconds = TUNING.cuts_share * turns.first_round
    if turns.size <= TUNING.tiny_size:
        yield from _tree_while_hopeful(turns, TUNING.tiny_tree_seconds)
        yield from turns.cut(cut_seconds)
        yield from turns.each(parts.bounds("exact"), TUNING.trial_share * turns.round)
    if context.best is not None or turns.size <= TUNING.small_size:
        yield from _tree_while_hopeful(turns, TUNING.tree_seconds)
    while turns.left > 0 and is_provable(turns):
        cutoff = context.cutoff
        # Two short searches differ more than one long one, which gives `improve` more to mix.
        for _ in range(2):
            yield from _by_merit(turns, "search", effort)
        yield from _by_merit(turns, "general", 2 * effort)
        if not is_provable(turns):
            return
        yield from turns.cut(cut_seconds)
        if context.best is None:
            yield from turns.each(parts.heuristics("rescue"), TUNING.rescue_share * turns.left)
        yield from _by_merit(turns, "improve", TUNING.improving_efforts * effort)
        stalled = context.best_cost >= cutoff
        if exact_seconds and stalled:
            gap = turns.gap
            yield from turns.take_each(parts.bounds("exact"), exact_seconds)
            closing = context.best is None or turns.gap < (1 - TUNING.exact_closing) * gap
            exact_seconds = turns.left * closing
        if not exact_seconds and turns.gap > TUNING.hopeless_gap:
            return
        efforts = TUNING.stalled_tree_efforts if stalled and context.best is not None else 1
        yield from _tree_while_hopeful(turns, max(TUNING.tree_seconds, efforts * effort))
        effort = min(TUNING.effort_growth * effort, max(TUNING.effort_share * turns.round, effort))


def _by_merit(turns: Turns, role: str, seconds: float) -> TurnSequence:
    """A turn for each heuristic of a role. It shrinks while the heuristic gains nothing."""
    for part in turns.parts.heuristics(role):
        gain = yield from turns.take(part, min(part.merit * seconds, turns.left / 2))
        part.judge(gain > 0 or turns.context.best is None)


def _tree_while_hopeful(turns: Turns, seconds: float) -> TurnSequence:
    """The bound rises by about as much each time that the tree doubles."""
    context = turns.context
    yield TreeTurn(seconds)
    while True:
        before = context.best_bound
        yield TreeTurn(seconds)
        gain = context.best_bound - before
        if context.cutoff - context.best_bound >= TUNING.hopeful_doublings * gain:
            return
        seconds *= 2
