"""Every number that the schedule `adaptive` goes by."""

from __future__ import annotations

import attrs


@attrs.frozen(kw_only=True)
class Tuning:
    """A size is a count of free setups. A share is of the round, unless its note says otherwise."""

    # What counts as small
    tiny_size: int = 60
    """Up to here, an exact search is tried after the briefest tree."""
    small_size: int = 300
    """Up to here, a proof is tried whatever the gap."""
    medium_size: int = 1_000
    """Up to here, a proof is tried once the gap is narrow."""
    lp_size: int = 3_000
    """Up to here, the LP and the tree are quick enough to be worth a trial."""
    narrow_gap: float = 0.03
    """A gap that a tree may close."""

    # Time
    longest_first_round: float = 120.0
    """Seconds. A longer limit is spent in rounds that double."""
    first_counted_round: float = 1.0
    """Seconds, where work is counted and the clock is not read."""
    shortest_timed_step: float = 0.5
    """Seconds. Until then, shorter steps count their work, so that quick solves can be repeated."""
    node_seconds_per_setup: float = 1.2e-5
    """What a node counts as."""
    counted_cut_seconds: float = 0.1
    """What a turn of cuts counts as, since it mostly ends long before its budget."""

    # The root
    root_bound_share: float = 0.2
    """The most for a bound's first call."""
    first_search_seconds_per_setup: float = 2e-4
    """The length of the first search for plans."""
    first_search_share: float = 0.03
    """The most for that search."""
    search_before_bound: float = 1 / 3
    """In a large problem, the part of that search that is taken before the bound."""
    bound_after_search: float = 0.5
    """The part of that search for which the bound is refined, where the gap is nearly narrow."""
    general_searches: float = 5.0
    """The first budget of a heuristic that declares no role, in units of that search."""

    # At a node
    nearly_whole: float = 0.05
    """With every setup this near to 0 or 1, the LP closes the gap sooner than prices do."""
    first_searched_node: int = 16
    """Searches for plans start from this node, and from each that doubles the count."""
    node_search_share: float = 1 / 6
    """The length of such a search, beside the counted time of the tree so far."""
    more_patience: float = 1.15
    """Where the gap is wide, a node that gains nothing multiplies the time of the next by this."""
    less_patience: float = 0.97
    """The same, for a node that gains."""
    most_patience: float = 10.0
    """The most time for a node, in units of what a node counts as."""

    # Trying to prove
    tiny_tree_seconds: float = 0.04
    """The first turn of the tree in a tiny problem."""
    tree_seconds: float = 0.3
    """The first turn of the tree in any other."""
    hopeful_doublings: float = 4.0
    """The tree goes on while this many doublings, at its latest gain, would close the gap."""
    effort_seconds_per_setup: float = 1e-3
    """The first turn of a heuristic, which is the effort."""
    least_effort: float = 0.1
    """Seconds."""
    effort_growth: float = 1.6
    """From one turn to the next."""
    effort_share: float = 0.05
    """The most that the effort grows to."""
    improving_efforts: float = 3.0
    """The turn of a heuristic that improves the best plan, in efforts."""
    least_merit: float = 0.25
    """Each turn without a gain halves a heuristic's turns, down to this part."""
    stalled: float = 1e-4
    """Plans have stopped improving when a whole turn saves less than this share of the cost."""
    stalled_tree_efforts: float = 2.0
    """The tree's turn once they have, in efforts. Until then it is one."""
    hopeless_gap: float = 0.015
    """If the exact search leaves this much, the heuristics' turns no longer shrink."""
    hopeless_tree_efforts: float = 0.5
    """The tree's turn from then on, in efforts."""
    hopeless_stalls: int = 8
    """After so many turns in a row without a better plan, the tree is favoured again."""
    cuts_share: float = 0.08
    """The most for one turn of a cut family."""
    rescue_share: float = 0.2
    """Of the time left, for the slow heuristics that run while there is no plan."""
    tiny_exact_share: float = 0.05
    """The early exact search of a tiny problem."""
    exact_share: float = 0.2
    """The first exact search of any problem."""
    exact_closing: float = 0.4
    """An exact search cannot resume. It gets a second try if the first closed this much gap."""
    planless_exact_share: float = 0.6
    """Of the time left, for a further exact search while there is no plan."""

    # Sharing the time where no proof is in sight
    narrowing_share: float = 0.025
    """For a search, and again for cuts, that may yet make the gap narrow."""
    refining_share: float = 0.03
    """For refining the root's bound."""
    large_refining_share: float = 0.15
    """The same in a large problem, where the bound is further from its limit."""
    trial_share: float = 0.05
    """For the trial of each part, whose gain sets its share of the rest."""
    most_warm_up_share: float = 0.35
    """Of the time left, for the trial of a part that declares a warm-up."""
    assumed_search_gain: float = 0.04
    """The least share of the gap that a search is credited with, since one trial is noisy."""
    lasting_improvement: float = 0.5
    """The part of an improver's gain that counts, since a long search would find the rest too."""
    second_search: float = 0.2
    """The part of that credit which is left while other threads are searching."""
    most_tree_share: float = 0.4
    """Of the time after the trials, since a better plan is worth more than a better bound."""
    closing_share: float = 0.06
    """Kept for improving the plan of the last search."""


TUNING = Tuning()
