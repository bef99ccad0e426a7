"""The sizes that a dive may give to the lots that its LP has left in between."""

from __future__ import annotations

from typing import Any

import numpy as np

from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1
from lsframework.model.churn import SAME, differ
from lsframework.model.data import Data

USUAL_CHANGE, LEAST_CHANGE = 0.4, 0.04
"""As shares of an item's usual lot: what a change is first taken to be, and the least."""
_FINE_PACK = 0.01
"""Lots whose pack is a smaller share of them than this are rounded together."""
Bounds = tuple[Floats1, Floats1]
"""The least and the most of each free lot."""


class Sizes:
    """Arrays have an entry for each of the `free` lots."""

    def __init__(self, data: Data, old: Floats2, free: Flags2) -> None:
        item, period = free.nonzero()
        mean = old.sum(axis=1) / np.maximum((old > 0).sum(axis=1), 1)
        self.old, self.most, self._least = old[free], data.max_lot[free], data.min_lot[free]
        self.usual = np.where(mean > 0, mean, data.max_lot.max(axis=1))[item]
        self.pack, self.depth = data.multiple[item], _depths(data)[item]
        self.smallest = np.maximum(self._least, SAME * np.where(self.old > 0, self.old, self.usual))
        """Of a lot that keeps its setup."""
        self._step, self._earliness = np.where(self.pack > 0, self.pack, 1), -period.astype(float)

    def tidied(self, lots: Floats1) -> Floats1:
        lots = np.where(self.pack > 0, np.rint(lots / self._step) * self.pack, lots)
        return np.where(differ(self.old, lots), lots, self.old)

    def choices(self, level: Flags1, lots: Floats1, bounds: Bounds, dear: Floats1) -> list[Bounds]:
        """Ways to settle the next lots of a level, as bounds that are NaN for all other lots.

        `dear` is what each lot's setup weighs, against its change.
        """
        lower, upper = bounds
        undecided, shares = level & (lower < upper), lots / self.usual

        def between(which: Flags1, least: Any, most: Any) -> Bounds:
            return np.where(which, least, np.nan), np.where(which, most, np.nan)

        if (unopened := undecided & (lots > 0) & (lower == 0)).any():
            plain = unopened & (shares >= USUAL_CHANGE) & (lots >= self._least) & (dear < 1)
            which = plain if plain.any() else _largest(unopened, shares)
            dearest = _largest(which, dear / np.maximum(shares, SAME))
            return [between(which, self.smallest, upper), between(dearest, 0, 0)]
        dwindled = undecided & (lower > 0) & (lots <= self.smallest * (1 + SAME))
        if (dwindled := dwindled & (self.old > lots) & differ(self.old, lots)).any():
            one = _largest(dwindled, self._earliness)
            return [between(one, size, size) for size in (0, self._least, self.old)]
        packs = lots / self._step
        uneven = undecided & (self.pack > 0) & (np.abs(packs - np.rint(packs)) > 10 * SAME)
        coarse = uneven & (self.pack > _FINE_PACK * self.usual)
        which = _largest(coarse, self._earliness) if coarse.any() else uneven
        sizes = [np.clip(whole(packs) * self.pack, lower, upper) for whole in (np.ceil, np.floor)]
        near = np.abs(lots - self.old) < 2 * LEAST_CHANGE * self.usual + self.pack
        if (coarse & which & near & (sizes[0] != self.old) & (sizes[1] != self.old)).any():
            sizes.append(self.old)
        return [between(which, size, size) for size in sizes] if which.any() else []


def holding(which: Flags1 | bool, sizes: Any, bounds: Bounds) -> Bounds:
    """`bounds`, with these lots held at these sizes."""
    return np.where(which, sizes, bounds[0]), np.where(which, sizes, bounds[1])


def holding_within(way: Bounds, bounds: Bounds) -> Bounds:
    """`bounds`, with those of `way` where it has any."""
    chosen = ~np.isnan(way[0])
    return np.where(chosen, way[0], bounds[0]), np.where(chosen, way[1], bounds[1])


def _largest(among: Flags1, values: Floats1) -> Flags1:
    return np.arange(len(among)) == np.where(among, values, -np.inf).argmax()


def setup_costs(data: Data, lots: Floats2) -> Floats2:
    """What a further lot would pay: its own setup, and its family's if no member has a lot."""
    if not any(rule.name == "families" for rule in data.rules):
        return data.setup_cost
    family = data.tables.references("items", "family", "families")
    cost = data.tables.series("families", "setup_cost")
    np.multiply.at(cost, family[family >= 0], (lots + data.firm)[family >= 0] == 0)
    return data.setup_cost + np.where(family[:, None] >= 0, cost[family], 0)


def _depths(data: Data) -> Ints1:
    """How far down the bill each item lies. All ways to an item lie as deep as it does."""
    depth = np.zeros(data.n_items, dtype=np.int64)
    while True:
        deeper = depth.copy()
        np.maximum.at(deeper, data.arc_component, depth[data.arc_parent] + 1)
        if np.array_equal(deeper[data.makes], depth):
            return depth
        depth = deeper[data.makes]
