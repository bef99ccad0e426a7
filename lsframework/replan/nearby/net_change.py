"""Mends a plan's stock as a net-change MRP run would: quickly, at any size, blind to capacity."""

from __future__ import annotations

import math

import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.model.churn import SAME, differ
from lsframework.model.data import Data
from lsframework.model.tolerances import DUST

_ROUNDS = 6
"""Each cuts what cannot be supplied, and then makes it up later."""


def fitted(data: Data, lots: Floats2) -> Floats2:
    """The lots in sizes that are allowed, with what is over a cap taken off the last ones."""
    sized = _rounded(np.maximum(lots, data.min_lot) * (lots > 0), data.multiple[:, None], up=True)
    sized = np.minimum(sized, data.max_lot)
    for item in np.flatnonzero(sized.sum(axis=1) > data.max_total * (1 + DUST)).tolist():
        sized[item] = _within_cap(data, item, sized[item])
    return np.where(differ(lots, sized) | (data.multiple[:, None] > 0), sized, lots)


def net_change(data: Data, lots: Floats2, spare: Floats2) -> Floats2:
    """Lots that leave less short. `spare` is the stock above its required level under `lots`."""
    netting = _Netting(data, lots, spare)
    for _ in range(_ROUNDS):
        netting.top_up()
        if not netting.cut_back():
            break
    return netting.lots


class _Netting:
    def __init__(self, data: Data, lots: Floats2, spare: Floats2) -> None:
        self._data, self.lots, self._spare = data, lots.copy(), spare.copy()
        self._spare[np.arange(data.n_periods) >= data.checked_stop[:, None]] = math.inf
        self._open = data.max_lot > 0
        """Where a lot may still grow. One that had to be cut may not, nor any before it."""
        arrived, drawn = data._flows(lots)
        self._dust = DUST * (data.given + data.demand + arrived + drawn).sum(axis=1)

    def top_up(self) -> None:
        """Parents first, cover each shortage by the latest lot that can arrive in time."""
        data = self._data
        for item in range(data.n_items):
            if self._spare[item].min() >= -self._dust[item]:
                continue
            for way in np.flatnonzero(data.makes == item).tolist():
                for period in range(data.lead_time[way], data.checked_stop[item]):
                    if self._spare[item, period] < -self._dust[item]:
                        self._cover(item, way, period)
                self._set(way, _within_cap(data, way, self.lots[way]))

    def cut_back(self) -> bool:
        """Components first, cut the lots that draw on what is not there. True if any was."""
        data, cut = self._data, False
        for item in range(data.n_items - 1, -1, -1):
            spare, relief = self._spare[item], data.stock_relief[item]
            uses = data.use_arc[data.use_start[item] : data.use_start[item + 1]]
            if not len(uses) or (spare + relief).min() >= -self._dust[item]:
                continue
            for period in range(data.checked_stop[item]):
                for start in range(period, -1, -1):
                    if (lack := -spare[period] - relief[period]) <= self._dust[item]:
                        break
                    cut |= self._cut(uses, start, lack, self._dust[item])
        return cut

    def _cover(self, item: int, way: int, period: int) -> None:
        data, lead = self._data, self._data.lead_time[way]
        later = np.flatnonzero(self.lots[way, period - lead + 1 :])
        # One lot lasts until the next that the plan has, so that it changes in few places.
        until = period + 1 + later[0] if len(later) else data.checked_stop[item]
        starts = np.flatnonzero(self._open[way, : period - lead + 1])[::-1]
        if data.arc_start[way] == data.arc_start[way + 1]:
            # What needs no components is better added to the last order than ordered anew.
            starts = np.concatenate([starts[self.lots[way, starts] > 0][:1], starts])
        for start in starts.tolist():
            if self._spare[item, period] >= -self._dust[item]:
                return
            lots = self.lots[way].copy()
            wanted = lots[start] - self._spare[item, period:until].min() / data.good[way]
            wanted = _rounded(max(wanted, data.min_lot[way, start]), data.multiple[way], up=True)
            lots[start] = max(lots[start], min(wanted, data.max_lot[way, start]))
            self._set(way, lots)

    def _cut(self, uses: np.ndarray, start: int, lack: float, dust: float) -> bool:
        """The largest draws go first, so that few lots change."""
        data = self._data
        parents, each = data.arc_parent[uses], data.arc_quantity[uses]
        drawn = each * self.lots[parents, start]
        for arc in np.argsort(-drawn)[: np.count_nonzero(drawn)].tolist():
            if lack <= dust:
                break
            parent, lots = parents[arc], self.lots[parents[arc]].copy()
            left = _rounded(max(lots[start] - lack / each[arc], 0), data.multiple[parent], up=False)
            lots[start] = left if left >= data.min_lot[parent, start] else 0.0
            lack -= drawn[arc] - each[arc] * lots[start]
            self._open[parent, : start + 1] = False
            self._set(parent, lots)
        return bool(drawn.any())

    def _set(self, way: int, lots: Floats1) -> None:
        data = self._data
        more, lead = np.cumsum(lots - self.lots[way]), data.lead_time[way]
        arcs = slice(data.arc_start[way], data.arc_start[way + 1])
        self._spare[data.makes[way], lead:] += data.good[way] * more[: data.n_periods - lead]
        self._spare[data.arc_component[arcs]] -= data.arc_quantity[arcs, None] * more
        self.lots[way] = lots


def _within_cap(data: Data, way: int, lots: Floats1) -> Floats1:
    most = data.max_total[way]
    room = most - (np.cumsum(lots) - lots)
    left = _rounded(np.maximum(room, 0), data.multiple[way], up=False)
    left = np.where((left > DUST * most) & (left >= data.min_lot[way]), left, 0.0)
    return np.where(room >= lots - DUST * most, lots, left)


def _rounded(lots: Floats1 | float, pack: Floats1 | float, *, up: bool) -> np.ndarray:
    """To whole packs, where there are any."""
    packs = lots / np.where(pack > 0, pack, 1)
    whole = np.ceil(packs - SAME) if up else np.floor(packs + SAME)
    return np.where(pack > 0, whole * pack, lots)
