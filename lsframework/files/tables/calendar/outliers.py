"""Tells the dates that show the horizon from the few that lie far from the rest."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

_YEAR = 366
_LATE_DAYS, _LATE_PERIODS = 90, 8
"""A late date is stray after a gap of more than both, and more than the span of the others."""
_EARLY_DAYS, _EARLY_PERIODS = 14, 3
"""An early date may be overdue before a gap of at least both, and twice any later gap."""
_MINORITY = 3
"""At most one date in this many is stray at either end, though one always may be."""


def without_far(days: Sequence[int]) -> list[int]:
    """The sorted `days`, without a few that more than a year parts from the others."""
    groups = [[day] for day in days[:1]]
    for before, day in itertools.pairwise(days):
        if day - before > _YEAR:
            groups.append([])
        groups[-1].append(day)
    most = max(groups, key=len, default=[])
    clear = len(most) > 1 and sum(len(group) == len(most) for group in groups) == 1
    return most if clear else list(days)


def without_late(days: Sequence[int], period_days: int | None) -> list[int]:
    for cut in range(max(2, len(days) - _few(days)), len(days)):
        period = period_days or min(_gaps(days[:cut]))
        longest = max(_LATE_DAYS, _LATE_PERIODS * period, days[cut - 1] - days[0])
        if days[cut] - days[cut - 1] > longest:
            return list(days[:cut])
    return list(days)


def early_count(days: Sequence[int], period_days: int | None) -> int:
    """How many dates at the start may be overdue."""
    if len(days) == 2:
        return int(days[1] - days[0] > _YEAR)
    gaps = _gaps(days)
    for cut in range(min(_few(days), len(days) - 2), 0, -1):
        later = gaps[cut:]
        least = max(_EARLY_DAYS, _EARLY_PERIODS * (period_days or min(later)), 2 * max(later))
        if gaps[cut - 1] >= least:
            return cut
    return 0


def _few(days: Sequence[int]) -> int:
    return max(1, len(days) // _MINORITY)


def _gaps(days: Sequence[int]) -> list[int]:
    return [later - day for day, later in itertools.pairwise(days)]
