"""The arrays of the priced path bound: what is given, the prices, and what an ascent reports."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags2, Floats1, Floats2, Ints1, Ints2
from lsframework_commodity.forest import Forest
from lsframework_commodity.lanes import WIDTH
from lsframework_commodity.paths import (
    BARRED,
    LOT,
    ROWS,
    SUPPLY,
    UNNEEDED,
    Board,
    Singles,
    Workspace,
)
from lsframework_commodity.supplies import Supplies


class Costs(NamedTuple):
    """The problem. From `lead_time` on, the fields are copies from `Data`."""

    constant: float
    surplus: Floats1
    """The most that an item can make for no commodity."""
    capped: Flags2
    """Where capacity, not demand, sets the largest lot, so that its row is worth a price."""
    cover_stop: Ints1
    """An item with supplies needs a setup before this period, however small its first need."""
    supply_unit: Floats1
    """The size of a step in each supply's price."""
    capacity_unit: Floats1
    capacity_scale: Floats1
    demand_rate: Floats1
    lead_time: Ints1
    first: Ints1
    stop: Ints1
    checked_stop: Ints1
    setup_cost: Floats2
    folded_cost: Floats2
    max_lot: Floats2
    route_start: Ints1
    route_resource: Ints1
    setup_time: Floats2
    unit_time: Floats2
    capacity: Floats2
    overtime_cost: Floats2
    overtime_limit: Floats2

    @classmethod
    def of(cls, data: Data, supplies: Supplies) -> Costs:
        remaining = np.cumsum(data.net_requirement[:, ::-1], axis=1)[:, ::-1]
        surplus = data.max_total - np.cumsum(data.net_requirement, axis=1)[:, -1]
        length = np.maximum(data.stop - data.first, 1)
        rate = data.max_total / length
        setup = (data.setup_cost * data.in_window).sum(axis=1) / length
        holding = np.abs(np.diff(data.folded_cost, axis=1, prepend=0))
        holding = (holding * (data.in_window & np.roll(data.in_window, 1, 1)))[:, 1:].sum(
            1
        ) / length
        # A unit's part in the setup and holding costs of an economic lot, or of a single period's.
        own = np.sqrt(setup * holding * rate) + 0.1 * (setup + holding * rate)
        worth = np.divide(own, rate, out=holding.copy(), where=rate > 0)
        for arc in range(len(data.arc_parent) - 1, -1, -1):
            worth[data.arc_parent[arc]] += data.arc_quantity[arc] * worth[data.arc_component[arc]]
        worth += 1e-3 * data.holding_cost.mean(axis=1)
        load = data.unit_time.mean(axis=1) * rate[data.route_item] + data.setup_time.mean(axis=1)
        scale = np.bincount(data.route_resource, load, data.n_resources) + 1e-9
        spent = np.bincount(data.route_resource, own[data.route_item], data.n_resources)
        needs_cover = np.isin(np.arange(data.n_items), supplies.item) & (remaining[:, 0] > 0)
        return cls(
            data.constant_cost,
            surplus,
            (data.max_lot > 0) & (data.max_lot < 0.999 * remaining),
            np.where(needs_cover, (data.net_requirement > 0).argmax(axis=1) + 1, 0),
            worth[supplies.item],
            spent / scale + 1e-9,
            scale.astype(np.float64),
            np.where(rate > 0, rate, 1.0),
            *(np.array(getattr(data, field), order="C") for field in cls._fields[8:]),
        )


class Prices(NamedTuple):
    """One point of the dual. Each setup's cost is divided among its rows in the given shares."""

    shares: Singles
    lot_shares: Floats2
    """For the rows that hold a lot to its largest size."""
    cover_shares: Floats2
    """For the rows that call for an item's first setup."""
    supply: Floats1
    capacity: Floats2

    @classmethod
    def opening(cls, data: Data, forest: Forest, supplies: Supplies, costs: Costs) -> Prices:
        """A supply starts at what it would cost to make the unit that follows it."""
        fresh = np.array(data.folded_cost)
        periods = np.arange(data.n_periods)
        for item in reversed(range(data.n_items)):
            arcs = slice(data.arc_start[item], data.arc_start[item + 1])
            fresh[item] += data.arc_quantity[arcs] @ fresh[data.arc_component[arcs]]
            start = np.clip(periods - data.lead_time[item], data.first[item], data.stop[item] - 1)
            fresh[item] = fresh[item, start] * (periods < data.checked_stop[item])
        supply = fresh[supplies.item, supplies.expires - 1] + costs.supply_unit
        count = int(forest.paths @ forest.steps) * WIDTH
        return cls(
            np.zeros(count, dtype=np.float32),
            np.where(costs.capped, 0.02, 0.0),
            np.where((periods < costs.cover_stop[:, None]) & data.in_window, 0.5, 0.0),
            supply * supplies.exhausted,
            np.zeros(data.capacity.shape),
        )

    def copy(self) -> Prices:
        return Prices._make(table.copy() for table in self)


class Tally(NamedTuple):
    """Running averages of an ascent, and its scratch."""

    usage: Singles
    setups: Floats2
    lot_usage: Floats2
    cover_usage: Floats2
    cover_start: Ints1
    excess_load: Floats2
    excess_draw: Floats1
    load: Floats2
    draw: Floats1
    cheapest_supply: Ints2
    """[layer and item, period]: the supply that serves a requirement, or -1."""
    cheapest_start: Ints2

    @classmethod
    def empty(cls, data: Data, prices: Prices) -> Tally:
        items, periods = shape = data.spare.shape
        return cls(
            np.zeros_like(prices.shares),
            np.zeros(shape),
            np.zeros(shape),
            np.zeros(shape),
            np.zeros(items, dtype=np.int64),
            np.zeros_like(prices.capacity),
            np.zeros_like(prices.supply),
            np.zeros_like(prices.capacity),
            np.zeros_like(prices.supply),
            np.zeros((2 * items, periods), dtype=np.int64),
            np.zeros(shape, dtype=np.int64),
        )


def empty_board(data: Data) -> Board:
    """No lot can start anywhere, and nothing is needed after an item's last checked period."""
    margin = WIDTH + int(data.lead_time.max())
    width = margin + data.n_periods + WIDTH
    cells = np.zeros((2, data.n_items, ROWS, width))
    unneeded = np.arange(width) - margin >= (data.checked_stop - data.lead_time)[:, None]
    cells[:, :, LOT] = BARRED
    cells[:, :, SUPPLY] = np.where(unneeded, 0, BARRED)
    cells[0, :, UNNEEDED] = unneeded * BARRED
    return Board(cells.ravel(), width, margin, cells[0].size)


def workspace(forest: Forest) -> Workspace:
    by_path = (forest.paths.max(initial=0) + 1) * WIDTH
    by_step = (forest.paths * forest.steps).max(initial=0) * WIDTH
    return Workspace._make(np.zeros(size) for size in [by_path] * 4 + [by_step] * 3)
