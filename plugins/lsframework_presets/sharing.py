"""The use of time where no proof is in sight: each part's share follows its gain in a trial.

A part tends to close as much gap each time that its time doubles. The sum of such gains is
largest when the times are in proportion to them.
"""

from __future__ import annotations

from collections.abc import Generator

from lsframework_presets.parts import Part
from lsframework_presets.tuning import TUNING
from lsframework_presets.turns import Campaign, TreeTurn, Turn, Turns


def share_by_gain(turns: Turns) -> Campaign:
    """Refine the bound, try each part, share out the rest, and end by improving the best plan."""
    parts, large = turns.parts, turns.size > TUNING.lp_size
    searches, improvers = parts.heuristics("search", "general"), parts.heuristics("improve")
    refining = TUNING.large_refining_share if large else TUNING.refining_share
    yield from turns.take_each(parts.bounds("tree", "general"), refining * turns.left)

    closing = TUNING.closing_share * turns.round * bool(improvers)
    background = turns.search_in_background(max(turns.left - closing, 0.0))
    yield from background

    trial = TUNING.trial_share * turns.left
    rivals = searches if large else searches + improvers
    if background and not large:
        # The long search on the other threads would beat any on this one.
        rivals = parts.heuristics("general") + improvers
    gains = dict.fromkeys(rivals, 0.0)
    if len(rivals) > 1 or not large:
        for part in rivals:
            gains[part] = yield from turns.take(part, trial)
    tree_gain = 0.0 if large else (yield from _try_tree(turns, trial))
    credit = TUNING.assumed_search_gain * turns.gap
    for part in parts.heuristics("search"):
        gains[part] = max(
            gains.get(part, 0.0), credit * (TUNING.second_search if background else 1)
        )

    rest = max(turns.left - closing, 0.0)
    total = tree_gain + sum(gains.values())
    tree_share = tree_gain / total if total > 0 else 0.0
    tree_seconds = rest * (tree_share if background else min(tree_share, TUNING.most_tree_share))
    if background:
        yield TreeTurn(tree_seconds, proving=False)
        rest, tree_seconds = rest - tree_seconds, 0.0
    for part, share in _shares(gains, parts.heuristics("search")).items():
        yield from turns.take(part, share * (rest - tree_seconds))
    if turns.context.best is None:
        yield from turns.each(parts.heuristics("rescue"), turns.left)
    yield from turns.take_each(improvers, turns.left - tree_seconds)
    yield TreeTurn(max(turns.left, TUNING.trial_share * turns.round), proving=False)


def _try_tree(turns: Turns, seconds: float) -> Generator[Turn, None, float]:
    """The gap that the tree closes in the second half of a trial, which is one doubling."""
    yield TreeTurn(seconds / 2, proving=False)
    before = turns.gap
    yield TreeTurn(seconds / 2, proving=False)
    return before - turns.gap


def _shares(gains: dict[Part, float], searches: list[Part]) -> dict[Part, float]:
    """Shares in proportion to the gains, after a least share for the searches."""
    total = sum(gains.values())
    shares = {part: gain / total if total > 0 else 0.0 for part, gain in gains.items()}
    searching = sum(shares[part] for part in searches)
    if searches and searching < TUNING.least_search_share:
        scale = (1 - TUNING.least_search_share) / (1 - searching)
        shares = {part: share * scale for part, share in shares.items()}
        shares |= dict.fromkeys(searches, TUNING.least_search_share / len(searches))
    return shares
