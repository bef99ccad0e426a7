"""Drives the kernels for the rules."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lsframework import Effect, Plan
from lsframework.arrays import Flags2, Floats1, Floats2, Ints1
from lsframework_localsearch.rules import opening
from lsframework_localsearch.rules.anneal import anneal, price_components
from lsframework_localsearch.rules.plant import describe
from lsframework_localsearch.rules.state import Plant, Walk
from lsframework_localsearch.shared.books import NONE, PASSES_IF_ROOM, STAYS, Climate, Shop
from lsframework_localsearch.tuning import Tuning
from lsframework_localsearch.walker import Walker

_NO_SETUPS = np.zeros((0, 0), dtype=bool)


class RulesWalker(Walker):
    walk_type = Walk

    def describe(self, tuning: Tuning, *, polish: bool) -> tuple[Plant, Shop]:
        data, self.slowness = self.data, tuning.rules_work
        self._items = np.flatnonzero(data.checked_stop)
        if Effect.CARRY_OVER in data.effects:
            tuning = tuning.with_long_walks()
        plant, shop = describe(data, tuning)
        fluid = plant.costless.mean() >= tuning.fluid_share and not plant.multiple.any()
        if polish and fluid and (plant.service.may_lose == data.demand.any(axis=1)).all():
            plant = plant._replace(tuning=tuning.for_fluid_plant())
        return plant, shop

    def first_plans(self) -> Iterator[Plan]:
        """Lot-for-lot within capacity. Failing that the least plan, then all that can be added.

        Where all demand may be lost the least plan makes nothing, so there is always one.
        """
        self._lot_for_lot(PASSES_IF_ROOM, served=True)
        if not self.has_plan and self.plant.any_soft:
            self._lot_for_lot(PASSES_IF_ROOM, served=False)
            if not self.has_plan:
                return
            yield self.best_plan()
            self._serve(PASSES_IF_ROOM)
        if self.has_plan:
            yield self.best_plan()

    def set_out(self, setups: Flags2 | None) -> None:
        plant, walk = self.plant, self.walk
        self._lot_for_lot(STAYS, served=True, linked=False)
        if self.lacks_stock and plant.any_soft:
            self._lot_for_lot(STAYS, served=False, linked=False)
            self._serve(STAYS)
        price_components(plant, walk)
        setups = _NO_SETUPS if setups is None else np.ascontiguousarray(setups)
        for items in self.in_batches(self._items[~plant.costless[self._items]]):
            opening.build(plant, walk, opening.IMPOSE, items, STAYS, 0, setups)
        self._link()

    def resume(self) -> None:
        lots, carried = self.context.best, self.context.best_decisions.get("carried")
        self._adopt(lots, carried)
        if self.walk.totals.stranded:
            # Another thread improved the plan between the two readings.
            self._adopt(lots, None)

    def refresh(self) -> None:
        opening.adopt(self.plant, self.walk, self._current(), True)

    def move(self, climate: Climate, work: float) -> None:
        anneal(self.plant, self.walk, climate, work)

    def warmth(self) -> float:
        data, heat = self.data, self.plant.heat
        avoidable = self.walk.totals.cost + data.constant_cost - data.unavoidable_cost
        in_lots = heat @ np.count_nonzero(self.walk.cells[: len(heat)], axis=1)
        return max(1.0, avoidable / (self.tuning.usual_cost_per_heat * max(in_lots, heat.sum())))

    def best_plan(self) -> Plan:
        lots, decisions, _ = self._tables(self.walk.best.copy())
        return self.data.plan(lots, **decisions)

    def polished(self) -> Iterator[Plan]:
        context, plant = self.context, self.plant
        if context.best is not None and plant.multiple.any():
            return  # whole packs make it a MIP, which gains too little for its time
        totals = self.walk.totals
        last_is_better = totals.cost + totals.penalty < totals.best
        _, _, setups = self._tables(self._current() if last_is_better else self.walk.best.copy())
        ways = len(plant.product)
        family_open = np.where(plant.family[:, None] == NONE, True, setups[plant.family])
        free = plant.costless[:, None] & family_open & self.data.may_set_up
        values = context.lp.good_values(setups[:ways] | free, self.budget.hard_limit)
        if values is not None:
            decisions = context.lp.formulation.decisions(values)
            yield context.data.plan(context.lp.lots(values), **decisions)

    def _current(self) -> Floats1:
        return self.walk.log.cells[: len(self.walk.best)].copy()

    def _adopt(self, lots: Floats2 | None, carried: Floats2 | None) -> None:
        plan = np.zeros((self.walk.busy, self.walk.cells.shape[1]))
        if lots is not None:
            plan[: len(lots), :-1] = lots
        plan[self.walk.carried :] = NONE
        if carried is None:
            plan[self.walk.carried :, 0] = self.plant.initial
        else:
            rows, periods = carried.nonzero()
            plan[self.walk.carried + self.plant.carrier[rows], periods] = rows
        opening.adopt(self.plant, self.walk, plan.reshape(-1), lots is not None)

    def _build(self, step: int, items: Ints1, spill: int = STAYS, period: int = 0) -> None:
        opening.build(self.plant, self.walk, step, items, spill, period, _NO_SETUPS)

    def _lot_for_lot(self, spill: int, *, served: bool, linked: bool = True) -> None:
        self._adopt(None, None)
        self._build(opening.LOT_FOR_LOT if served else opening.LEAST_PLAN, self._items, spill)
        if linked:
            self._link()

    def _serve(self, spill: int) -> None:
        """Serve whole items first, which is quick, and then what is left, period by period."""
        plant = self.plant
        walk = self.walk
        needed = self.context.best_cost == np.inf or spill != STAYS
        soft = np.flatnonzero(plant.service.soft)
        for items in self.in_batches(soft, needed=needed):
            self._build(opening.SERVE_ITEMS, items, spill)
        for period in range(self.data.n_periods):
            short = soft[walk.cells[walk.short + soft, period] > 0]
            for items in self.in_batches(short, needed=needed):
                self._build(opening.SERVE_PERIOD, items, spill, period)
        if spill != STAYS:
            self._link()

    def _link(self) -> None:
        if (self.plant.carrier != NONE).any():
            self._build(opening.LINK, self._items)
        self.refresh()

    def _tables(self, plan: Floats1) -> tuple[Floats2, dict[str, Floats2], Flags2]:
        """A plan's lots, its decisions, and the setups of its ways and families."""
        walk, ways, current = self.walk, len(self.plant.product), self._current()
        opening.adopt(self.plant, walk, plan, False)
        lots, lines = walk.cells[:ways, :-1].copy(), walk.cells[walk.carried : walk.busy, :-1]
        setups = walk.cells[walk.setups : walk.stock, :-1] > 0
        carried = np.zeros(lots.shape)
        carried[lines[lines != NONE].astype(np.int64), (lines != NONE).nonzero()[1]] = 1
        decisions = {
            "backlog": walk.backlog.copy(),
            "lost": walk.lost.copy(),
            "carried": carried,
            "extra_setup": 1.0 * (setups[:ways] & ((lots == 0) | (carried > 0))),
        }
        opening.adopt(self.plant, walk, current, False)
        return lots, decisions, setups
