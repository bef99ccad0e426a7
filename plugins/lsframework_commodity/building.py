"""Builds the kernels' records for one problem, and the opening prices."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags1, Floats1
from lsframework_commodity.kernels.paths import Workspace
from lsframework_commodity.kernels.records import Costs, Dual, Flows, Prices, Recent, Runs, Tally
from lsframework_commodity.layout.board import Board
from lsframework_commodity.layout.caps import caps
from lsframework_commodity.layout.forest import CHEAP_PRICES, NARROWEST, Forest, lay_out
from lsframework_commodity.layout.lanes import WIDTH
from lsframework_commodity.layout.plant import Plant, folding_error
from lsframework_commodity.layout.supplies import Supplies, split
from lsframework_commodity.layout.trees import Tree, cut_items, grow
from lsframework_commodity.layout.units import Units

_PRICES_PER_CELL = 1_000
"""More than this for each item and period take longer than they are worth."""
_PRICES_PER_SECOND = 150_000
"""Of the time limit. More leave too few steps for the prices of late or lost demand to settle."""
_OPENING_CAP_SHARE, _OPENING_COVER_SHARE = 0.02, 0.5
"""Beside these, a path that carries a period's demand at its latest start opens with 1."""
_OPENING_PAYMENTS = (0.3, 0.1, 0.7)
"""For a setup, a carry-over and either, as shares of the setup."""


class Layout:
    """All that a problem's ascents share, on any thread. `stages` fills it in."""

    def __init__(
        self, data: Data, band: int | None, max_prices: int, seconds: float = math.inf
    ) -> None:
        self.data, self._band = data, band
        self._prices_in_time = CHEAP_PRICES + _PRICES_PER_SECOND * seconds
        self._max_prices = min(max_prices, CHEAP_PRICES + _PRICES_PER_CELL * data.spare.size)

    def stages(self) -> Iterator[None]:
        """Build in short stages, between which the caller may look at the clock."""
        data, plant = self.data, Plant(self.data)
        self.plant, self.ceiling = plant, plant.ceiling()
        yield
        self.units = Units.of(plant)
        yield
        per_path = (self._band or NARROWEST) * (data.n_periods + WIDTH)
        cut = cut_items(plant, self._max_prices // per_path)
        if not plant.punctual and self._prices_in_time < self._max_prices:
            deeper = cut_items(plant, int(self._prices_in_time) // per_path)
            # An item with steady demand has a tree of its own, which still pays for its setups.
            if ((data.demand[deeper] > 0).mean(axis=1) > 0.5).all():
                cut = deeper
        yield
        required, self.supplies = split(plant, (cut | plant.is_end) & plant.punctual)
        trees: dict[int, Tree] = {}
        for top in plant.stocks[::-1].tolist():
            trees[top] = grow(plant, top, trees, cut)
            yield
        self.forest = lay_out(plant, self.units, required, trees, self._band, self._max_prices)
        yield
        self.costs, self.flows = _costs(plant, self.supplies), _flows(plant, self.forest, cut)
        self.n_prices = int(self.forest.paths @ self.forest.steps) * WIDTH
        choices = plant.has_ways or self.forest.deliveries.any() or plant.may_be_carried.any()
        self.can_weigh = not choices
        yield

    def opening_prices(self) -> Prices:
        """The paths' shares are left for `add_up_shares`."""
        data, plant, costs = self.data, self.plant, self.costs
        covers = (np.arange(data.n_periods) < costs.cover_stop[:, None]) & data.in_window

        def table(used: bool, value: float) -> np.ndarray:
            return np.full((data.n_items if used else 0, data.n_periods), value)

        return Prices(
            shares=np.zeros(self.n_prices, dtype=np.float32),
            lot_shares=np.where(costs.cap > 0, _OPENING_CAP_SHARE, 0.0),
            cover_shares=np.where(covers, _OPENING_COVER_SHARE, 0.0),
            supply=self._opening_supply_prices(),
            capacity=np.zeros(data.capacity.shape),
            slack=np.zeros(plant.slack.size.shape),
            min_lot=table(len(costs.min_lot) > 0, 0.0),
            family_shares=table(len(plant.families.members) > 0, 1.0),
            carry_shares=np.outer(
                np.tile(_OPENING_PAYMENTS, len(plant.carrying.members)), np.ones(data.n_periods)
            ),
            swing=np.ones(data.n_resources),
        )

    def _opening_supply_prices(self) -> Floats1:
        """A supply that will be used up starts at what the unit that follows it would cost."""
        data, plant, supplies = self.data, self.plant, self.supplies
        fresh, periods = plant.folded_cost.copy(), np.arange(data.n_periods)
        latest = np.clip(
            periods - data.lead_time[:, None], data.first[:, None], data.stop[:, None] - 1
        )
        for item in plant.stocks[::-1].tolist():
            arcs = slice(data.arc_start[item], data.arc_start[item + 1])
            fresh[item] += plant.arc_quantity[arcs] @ fresh[data.arc_component[arcs]]
            fresh[item] = fresh[item, latest[item]]
            fresh[item, data.checked_stop[item] :] = 0
        last_use, used_up = supplies.expires - 1, supplies.exhausted
        if not plant.punctual:
            total = plant.max_total + np.bincount(supplies.item, supplies.size, data.n_items)
            lasts = supplies.size / total[supplies.item] * data.n_periods
            last_use = np.minimum(supplies.arrives + lasts.astype(np.int64), last_use)
            used_up = plant.max_total[supplies.item] > 0
        price = (fresh[supplies.item, last_use] + self.units.worth[supplies.item]) * used_up
        return np.where(supplies.exhausted, price, np.maximum(price, 0))

    def new_dual(self, prices: Prices) -> Dual:
        """With scratch of its own."""
        plant, shape = self.plant, self.data.spare.shape
        traced = shape if len(self.flows.stocks) else (0, shape[1])
        by_member = len(plant.carrying.members), shape[1]
        tally = Tally(
            setups=np.zeros(shape),
            load=np.zeros(prices.capacity.shape),
            draw=np.zeros(prices.supply.shape),
            cover_start=np.zeros(shape[0], dtype=np.int64),
            cap_binds=np.zeros(shape, dtype=bool),
            cheapest_supply=np.full(shape, -1, dtype=np.int64),
            cheapest_start=np.zeros(traced, dtype=np.int64),
            surplus_start=np.zeros(traced[0], dtype=np.int64),
            fallback=np.zeros(traced, dtype=np.int64),
            source=np.zeros(traced, dtype=np.int64),
            slack_used=np.zeros(prices.slack.shape),
            loose=np.zeros(shape[1]),
        )
        runs = Runs(
            fresh=np.zeros(by_member),
            again=np.zeros(by_member),
            kept=np.zeros(by_member),
            forced=np.zeros(by_member, dtype=bool),
            least=np.zeros(by_member[0]),
            came_from=np.zeros(by_member, dtype=np.int64),
            carried=np.full((len(plant.carrying.initial), shape[1] + 1), -1, dtype=np.int64),
        )
        return Dual(
            *(self.forest, self.supplies, self.costs, self.flows, self.units),
            *(plant.slack, plant.families, plant.carrying),
            Board.empty(self.data),
            Workspace.of(self.forest, carries=by_member[0] > 0),
            Recent._make(np.zeros_like(getattr(prices, name)) for name in Recent._fields),
            tally,
            runs,
        )


def _costs(plant: Plant, supplies: Supplies) -> Costs:
    data, needed = plant.data, plant.net_requirement > 0
    routes_on = np.bincount(data.route_resource, minlength=data.n_resources).astype(float)
    needs_cover = np.isin(np.arange(data.n_items), supplies.item) & needed.any(axis=1)
    surplus = data.max_total - np.cumsum(data.net_requirement, axis=1)[:, -1]
    min_lot = plant.min_lot * (plant.max_lot > 0)
    cap, cap_route = caps(plant, routes_on)
    same = ("lead_time", "first", "stop", "checked_stop", "setup_cost", "route_start")
    same_too = ("route_resource", "setup_time", "overtime_cost", "overtime_limit")
    return Costs(
        constant=data.constant_cost - folding_error(data),
        adjusted=bool(min_lot.any() or len(plant.families.members) or plant.may_be_carried.any()),
        surplus=surplus * data.good * plant.punctual,
        cap=cap,
        cap_route=cap_route,
        cover_stop=np.where(needs_cover, needed.argmax(axis=1) + 1, 0),
        routes_on=routes_on,
        folded_cost=plant.folded_cost,
        min_lot=min_lot if min_lot.any() else min_lot[:0],
        barred=plant.max_lot <= 0,
        may_be_carried=plant.may_be_carried,
        unit_time=plant.unit_time,
        capacity=plant.capacity,
        **{name: np.array(getattr(data, name), order="C") for name in same + same_too},
    )


def _flows(plant: Plant, forest: Forest, cut: Flags1) -> Flows:
    data, is_cut = plant.data, cut[plant.data.arc_component]
    # In a punctual plant an item that is cut off has net requirements, and a tree for them.
    linked = ~is_cut if plant.punctual else np.ones(len(is_cut), dtype=bool)
    return Flows(
        stocks=plant.stocks[:0] if plant.punctual and not forest.truncated.any() else plant.stocks,
        way_start=plant.way_start,
        ways=plant.ways,
        arc_start=np.searchsorted(data.arc_parent[linked], np.arange(data.n_items + 1)),
        arc_component=data.arc_component[linked],
        arc_quantity=plant.arc_quantity[linked],
        arc_is_cut=is_cut[linked],
        max_total=plant.max_total * (not plant.punctual),
        waits_in_tree=plant.is_end & plant.slack.allowed,
    )
