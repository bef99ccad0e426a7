"""The use of time where no proof is in sight: each part's share follows its gain in a trial.

A part tends to close as much gap each time that its time doubles. The sum of such gains is
largest when the times are in proportion to them.
"""

from __future__ import annotations

from collections.abc import Generator

from lsframework_presets.parts import Part
from lsframework_presets.tuning import TUNING
from lsframework_presets.turns import TreeTurn, Turn, Turns, TurnSequence


def share_by_gain(turns: Turns) -> TurnSequence:
    """Refine the bound, try each part, share out the rest, and end by improving the best plan."""
    parts, large = turns.parts, turns.size > TUNING.lp_size
    improvers = parts.heuristics("improve")
    has_plan = turns.context.best is not None
    refining = TUNING.large_refining_share if large and has_plan else TUNING.refining_share
    refiners = parts.bounds("general") if parts.tree_is_wide else parts.bounds("tree", "general")
    yield from turns.take_each(refiners, refining * turns.left)
    closing = TUNING.trial_share * turns.round * bool(improvers and has_plan)
    searching = max(turns.left - closing, 0.0)
    # A wide tree gains by every thread, so none is tied to a search for the whole round.
    background = () if parts.tree_is_wide else turns.search_in_background(searching)
    yield from background

    trial = TUNING.trial_share * turns.left
    gains = yield from _try_heuristics(turns, trial, bool(background))
    tree_gain = 0.0 if large else (yield from _try_tree(turns, trial))
    rest, total = max(turns.left - closing, 0.0), sum(gains.values())
    tree_share = tree_gain / (tree_gain + total) if tree_gain > 0 else 0.0
    if parts.tree_is_wide and tree_gain > 0:
        tree_share = max(tree_share, TUNING.least_wide_share)
    tree_seconds = rest * (tree_share if background else min(tree_share, TUNING.most_tree_share))
    if tree_seconds:
        yield TreeTurn(tree_seconds, proving=False)
    for part, gain in gains.items():
        if gain > 0 and part not in improvers:
            yield from turns.take(part, (rest - tree_seconds) * gain / total)
    if turns.context.best is None:
        yield from turns.each(parts.heuristics("rescue"), turns.left)
    yield from turns.take_each(improvers, turns.left)
    yield TreeTurn(max(turns.left, TUNING.trial_share * turns.round), proving=False)


def _try_heuristics(
    turns: Turns, seconds: float, searching_elsewhere: bool
) -> Generator[Turn, None, dict[Part, float]]:
    """The gap that each closes in a trial. In a large problem, improving waits for the end."""
    parts, searches = turns.parts, turns.parts.heuristics("search")
    rivals = parts.heuristics("general")
    if turns.size <= TUNING.lp_size:
        rivals += parts.heuristics("improve")
    # A search is best in one long call, so it is tried only against its like.
    if len(parts.heuristics("search", "general")) > 1 and not searching_elsewhere:
        rivals = searches + rivals
    gains = dict.fromkeys(searches, 0.0)
    for part in rivals:
        warm_up = min(part.declared.warm_up, TUNING.most_warm_up_share * turns.left)
        gains[part] = yield from turns.take(part, max(seconds, warm_up))
    credit = TUNING.assumed_search_gain * turns.gap
    # The first to be tried has the easy gains. The last that gained has beaten all before it.
    leaders = [part for part in searches if gains[part] > 0][-1:] or searches
    for part in searches:
        if part not in leaders:
            gains[part] = 0.0
        elif searching_elsewhere and part.declared.parallel:
            gains[part] = max(gains[part], credit * TUNING.second_search)
        else:
            gains[part] = max(gains[part], credit)
    return gains


def _try_tree(turns: Turns, seconds: float) -> Generator[Turn, None, float]:
    """The gap that the tree closes in the second half of a trial, which is one doubling."""
    yield TreeTurn(seconds / 2, proving=False)
    before = turns.gap
    yield TreeTurn(seconds / 2, proving=False)
    return before - turns.gap
