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
    wide_gap: float = 0.1
    """Above this, after the first search, a bound of the role `wide` is tried."""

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
    wide_root_share: float = 0.3
    """The most for the second call of a bound that has taken over the tree."""
    first_search_seconds_per_setup: float = 2e-4
    """The length of the first search for plans."""
    first_search_share: float = 0.03
    """The most for that search."""

    # At a node
    nearly_whole: float = 0.05
    """With every setup this near to 0 or 1, the LP closes the gap sooner than prices do."""
    patience: float = 4.0
    """The time for a node where no proof is in sight, in units of what a node counts as."""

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
    stalled_tree_efforts: float = 2.0
    """The tree's turn, in efforts, once plans have stopped improving. Until then it is one."""
    hopeless_gap: float = 0.015
    """If the exact search leaves this much, no proof is in sight any more."""
    cuts_share: float = 0.08
    """The most for one turn of a cut family."""
    rescue_share: float = 0.2
    """Of the time left, for the slow heuristics that run while there is no plan."""
    exact_share: float = 0.2
    """The first exact search of any problem."""
    exact_closing: float = 0.4
    """An exact search cannot resume. It gets a second try if the first closed this much gap."""

    # Sharing the time where no proof is in sight
    narrowing_share: float = 0.025
    """For a search, and again for cuts, that may yet make the gap narrow."""
    refining_share: float = 0.03
    """For refining the root's bound."""
    large_refining_share: float = 0.15
    """The same in a large problem, where the bound is further from its limit."""
    trial_share: float = 0.05
    """For the trial of each part, and for improving the plan of the last search."""
    most_warm_up_share: float = 0.35
    """Of the time left, for the trial of a part that declares a warm-up."""
    assumed_search_gain: float = 0.04
    """The least share of the gap that a search is credited with, since one trial is noisy."""
    second_search: float = 0.2
    """The part of that credit which is left while other threads are searching."""
    least_wide_share: float = 0.3
    """Of the time after the trials, for a tree whose bound has the role `wide`."""
    most_tree_share: float = 0.4
    """Of the time after the trials, since a better plan is worth more than a better bound."""


TUNING = Tuning()
