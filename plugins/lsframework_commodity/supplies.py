"""Splits what each item has and owes, before any new lot, into own requirements and supplies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags1, Floats1, Floats2, Ints1


class Supplies(NamedTuple):
    """Stock, receipts, firm lots and released safety stock.

    Any plan can be read as using these before its new lots, oldest first. No plan draws on an
    item more slowly than lot-for-lot does. So a supply that comes before the first new lot could,
    and that lot-for-lot uses up, is `exhausted` in every plan, and by the same period.
    """

    item: Ints1
    size: Floats1
    arrives: Ints1
    expires: Ints1
    """One past the last period that it can serve."""
    exhausted: Flags1


def split(data: Data, standalone: Flags1) -> tuple[Floats2, Supplies]:
    """Requirements by the period of need, and supplies.

    A `standalone` item is not reached through its parents, and needs its net requirements.
    """
    required = np.zeros(data.spare.shape)
    found: list[tuple[int, float, int, int, bool]] = []
    made = np.cumsum(data.net_requirement, axis=1)
    for item in range(data.n_items):
        first, stop, lead = data.first[item], data.stop[item], data.lead_time[item]
        if standalone[item]:
            required[item, first + lead : stop + lead] = data.net_requirement[item, first:stop]
            continue
        end = data.checked_stop[item]
        arcs = data.use_arc[data.use_start[item] : data.use_start[item + 1]]
        parents = data.arc_parent[arcs]
        # Until a parent can start, the item's own demand has its supplies to itself.
        contested = min(data.first[parents].min(), end - 1)
        spare = data.spare[item, :end].copy()
        owed = np.maximum.accumulate(np.maximum(-spare[:contested], 0))
        spare[:contested] = -owed
        change = np.diff(spare, prepend=0)
        dust = 1e-9 + 1e-13 * np.abs(spare).max()
        required[item, :end] = np.where(change < -dust, -change, 0)
        drawn = np.cumsum(required[item, :end]) + data.arc_quantity[arcs] @ made[parents, :end]
        received = 0.0
        for period in np.flatnonzero(change > 0).tolist():
            received += change[period]
            opening = period <= first + lead
            used_up = np.searchsorted(drawn, received - dust) if opening else end
            expires = min(max(int(used_up), period) + 1, end)
            found.append((item, change[period], period, expires, bool(used_up < end)))
    kinds = (np.int64, np.float64, np.int64, np.int64, np.bool_)
    return required, Supplies._make(
        np.array([row[k] for row in found], dtype=kind) for k, kind in enumerate(kinds)
    )
