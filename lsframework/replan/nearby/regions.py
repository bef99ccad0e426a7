"""Chooses which lots to free together."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np

from lsframework.arrays import Flags1, Flags2, Ints1
from lsframework.model.churn import differ
from lsframework.replan.nearby.programme import Programme, Version

Place = tuple[int, int]
"""An item, and the period round which its lots are freed."""
_REACHES = (1, 1, 2, 2, 3, 5)
"""How many periods to each side of a place are freed. One is drawn for each region."""
_MOST_NEIGHBOURS = 30
"""Of one kind, for one item. More are sampled."""
_NEW_LOT_ODDS = 30
_CHANGED_SHARE = 0.5
"""Lots that have changed already cost no more churn, and may add this share to a region."""


class Regions:
    """A region grows from some places, at random, along the bill and across shared resources."""

    def __init__(self, programme: Programme) -> None:
        self._programme, self._data, self._ties = programme, programme.data, programme.ties
        self.rng = np.random.default_rng(programme.settings.seed)

    def at_row(self, row: int, version: Version) -> list[Place]:
        ties = self._ties
        return self._at(ties.row_item[row], ties.row_period[row], ties.row_group[row], version)

    def at_a_cost(self, version: Version, *, holding: bool = False) -> list[Place]:
        """Where something such as lateness or overtime is paid for, drawn by what it costs."""
        layout, ties = self._programme.layout, self._ties
        paid = layout.model.cost * version.values * (ties.follows & ~layout.model.integer)
        if not holding:
            paid[layout.stock_column[layout.stock_column >= 0]] = 0
        if not paid.sum() > 0:
            return self.among(self._programme.may_change)
        column = self.rng.choice(len(paid), p=paid**2 / (paid**2).sum())
        item, period = ties.column_item[column], ties.column_period[column]
        return self._at(item, period, ties.column_group[column], version)

    def at_a_change(self, version: Version) -> list[Place]:
        """A changed lot, drawn by its churn."""
        programme = self._programme
        return self.among(programme.weights * differ(programme.old, version.lots))

    def at_a_setup(self, version: Version) -> list[Place]:
        """A lot that may not be worth its setup: dear and small, and best of all a new one."""
        lots, new = version.lots, self._programme.old == 0
        share = lots / np.maximum(lots.max(axis=1, keepdims=True), np.finfo(float).tiny)
        worth = np.divide(self._data.setup_cost, share, out=0 * lots, where=lots > 0)
        return self.among(worth * np.where(new, _NEW_LOT_ODDS, 1))

    def around(
        self,
        places: list[Place],
        size: int,
        version: Version,
        wider: int = 0,
        *,
        bare: bool = False,
    ) -> Flags2:
        """About `size` lots near `places`. `wider` adds periods to each side.

        Unless `bare`, it also has the lots that supply its first item, and the changed ones.
        """
        programme, rng = self._programme, self.rng
        if size >= programme.may_change.sum():
            return programme.may_change
        reach, changed = int(rng.choice(_REACHES)) + wider, differ(programme.old, version.lots)
        # How far it is to a component, a parent, and an item on the same resource.
        distances = np.exp(rng.normal([0.0, 0.5, 0.5], 1.0)).tolist()
        free, reached, count = np.zeros_like(changed), set(), 0
        waiting = [(rank * distances[2] / 4, *place) for rank, place in enumerate(places)]
        while waiting and count < size:
            far, item, period = heapq.heappop(waiting)
            if item in reached:
                continue
            reached.add(item)
            free[item] = self._near(version.lots[item], period, reach) | changed[item]
            count += int((free[item] & programme.may_change[item]).sum())
            for kind, others, periods in self._neighbours(item, period, version):
                steps = distances[kind] * np.sqrt(len(others)) * rng.exponential(size=len(others))
                found = zip((far + steps).tolist(), others.tolist(), periods.tolist(), strict=True)
                for entry in heapq.nsmallest(_MOST_NEIGHBOURS + size, found):
                    heapq.heappush(waiting, entry)
        if bare:
            return free & programme.may_change
        seeds = np.zeros_like(free)
        for item, _ in places[:1]:
            seeds[item] = free[item]
        if (changed & ~free).sum() <= _CHANGED_SHARE * size:
            free |= changed
        return (free | self.with_supplies(seeds, version)) & programme.may_change

    def with_supplies(self, cells: Flags2, version: Version) -> Flags2:
        """These lots and, down the whole bill, the last lot of each component that feeds them.

        A lean plan has no spare stock, so no lot can grow unless all of those can.
        """
        data, free = self._data, cells.copy()
        for item in range(int(np.argmax(free.any(axis=1))), data.n_items):
            if not len(starts := np.flatnonzero(free[item])):
                continue
            for component in data.arc_component[data.arc_start[item] : data.arc_start[item + 1]]:
                latest = starts[starts >= data.lead_time[component]] - data.lead_time[component]
                lots = np.flatnonzero(
                    version.lots[component] * self._programme.may_change[component]
                )
                before = np.searchsorted(lots, latest, side="right") - 1
                free[component, lots[before[before >= 0]]] = free[component, latest[before < 0]] = (
                    True
                )
        return free & self._programme.may_change

    def below(self, items: list[int]) -> Flags1:
        """These items, their further ways, and all that any of those is made from."""
        data = self._data
        found = np.isin(data.makes, data.makes[items])
        # Arcs are sorted by parent, and parents come first.
        for parent, component in zip(data.arc_parent, data.arc_component, strict=True):
            if found[parent]:
                found |= data.makes == component
        return found

    def _near(self, lots: np.ndarray, period: int, reach: int) -> np.ndarray:
        """The periods within reach, and the lots just before and after, which take up the rest."""
        distance = np.arange(len(lots)) - period
        near = np.abs(distance) <= reach
        near[np.flatnonzero((lots > 0) & (distance < 0))[-1:]] = True
        near[np.flatnonzero((lots > 0) & (distance > 0))[:1]] = True
        return np.asarray(near)

    def _neighbours(
        self, item: int, period: int, version: Version
    ) -> Iterator[tuple[int, Ints1, Ints1]]:
        data = self._data
        components = data.arc_component[data.arc_start[item] : data.arc_start[item + 1]]
        made = data.makes[item]
        ways = np.flatnonzero(np.isin(data.makes, [made, *components]))
        arrival = period + data.lead_time[item] * (data.makes[ways] == made)
        yield 0, ways, np.maximum(arrival - data.lead_time[ways], 0)
        parents = data.arc_parent[data.use_arc[data.use_start[made] : data.use_start[made + 1]]]
        yield 1, parents, np.full(len(parents), period + data.lead_time[item])
        resources = data.route_resource[data.route_start[item] : data.route_start[item + 1]]
        mates = np.unique(data.route_item[np.isin(data.route_resource, resources)])
        yield 2, mates, np.full(len(mates), period)

    def _at(self, item: int, period: int, group: int, version: Version) -> list[Place]:
        data = self._data
        period = data.n_periods - 1 if period < 0 else int(period)
        if item >= 0:
            return [(int(item), max(period - int(data.lead_time[item]), 0))]
        items, starts = np.divmod(self._ties.cells_in(group), data.n_periods)
        busy = np.unique(items[(starts == period) & (version.lots[items, starts] > 0)])
        chosen = self.rng.permutation(busy if len(busy) else np.unique(items))
        return [(item, period) for item in chosen.tolist()]

    def among(self, weights: np.ndarray) -> list[Place]:
        possible = self._programme.may_change
        chances = (weights if weights.any() else possible).ravel().astype(float)
        cell = int(self.rng.choice(len(chances), p=chances / chances.sum()))
        return [divmod(cell, self._data.n_periods)]
