"""Builds the estimate's tables from a formulation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from lsframework import Data, tolerances
from lsframework.arrays import Floats1, Floats2
from lsframework_submip.choices import columns_of, families, family_setups
from lsframework_submip.family_search.records import NEVER, Demand, Network, Rows, Singles1

if TYPE_CHECKING:
    from lsframework.lp import Formulation


class Tables:
    """`money` is the cost of a typical plan."""

    def __init__(self, layout: Formulation, money: float) -> None:
        data, self._layout, self._money = layout.data, layout, money
        self._flexible, self._firm, self._supply = _flows(data)
        self._unit, self._time_unit = _units(data, self._flexible + self._firm), _time_units(data)
        self._held_to_end = np.cumsum(data.holding_cost[:, ::-1], axis=1)[:, ::-1]
        setups, n_supplies = family_setups(layout).ravel(), int(np.count_nonzero(self._supply))
        self.constant = (layout.model.offset + (self._held_to_end * self._supply).sum()) / money
        self.setup_cost: Floats1 = layout.model.cost[setups] * (setups >= 0) / money
        loads = layout.model.matrix[layout.capacity_row.ravel()][:, np.maximum(setups, 0)]
        loads = loads.toarray() * (setups >= 0) / self._time_unit.reshape(-1, 1)
        self.setup_load = sparse.csr_array(_single(np.pad(loads, ((n_supplies, 0), (0, 0)))))
        """[row, setup]"""
        self.sides = self._by_row(1.0, data.capacity / self._time_unit)

    def network(self) -> Network:
        data, unit = self._layout.data, self._unit
        family, setups = families(data)[0], family_setups(self._layout)
        places = np.where(setups >= 0, np.arange(setups.size).reshape(setups.shape), setups.size)
        lot = (unit[data.makes] / data.good)[:, None]
        items, periods = np.nonzero(self._supply)
        return Network(
            makes=np.array(data.makes),
            lead_time=np.array(data.lead_time),
            checked_stop=np.array(data.checked_stop),
            unit_cost=_single(
                np.where(data.max_lot > 0, data.unit_cost * lot / self._money, NEVER)
            ),
            setup=np.where(family[:, None] >= 0, places[family], setups.size),
            holding_cost=_single(data.holding_cost * unit[:, None] / self._money),
            arc_start=np.array(data.arc_start),
            arc_component=np.array(data.arc_component),
            arc_quantity=_single(
                data.arc_quantity * lot[data.arc_parent, 0] / unit[data.arc_component]
            ),
            route_start=np.array(data.route_start),
            route_row=len(items) + data.n_periods * data.route_resource,
            route_share=_single(
                data.unit_time * lot[data.route_item] / self._time_unit[data.route_resource]
            ),
            supply_start=np.searchsorted(items, np.arange(data.n_items + 1)),
            supply_period=periods.copy(),
            supply_share=_single(unit[items] / self._supply[items, periods]),
            supply_cost=_single(-self._held_to_end[items, periods] * unit[items] / self._money),
        )

    def demand(self) -> Demand:
        unit, cost = self._unit[:, None], self._layout.model.cost
        late_costs = (
            np.where(columns >= 0, cost[columns] * unit / self._money, NEVER)
            for columns in (columns_of(self._layout, kind) for kind in ("backlog", "lost"))
        )
        tables = self._firm / unit, self._flexible / unit, *late_costs
        return Demand(np.asarray((self._firm + self._flexible).any(axis=1)), *map(_single, tables))

    def rows(self) -> Rows:
        data = self._layout.data
        unlimited = np.isinf(data.overtime_limit)
        cost = data.overtime_cost * self._time_unit / self._money
        return Rows(
            self._by_row(0.0, cost),
            self._by_row(0.0, np.where(unlimited, 0, data.overtime_limit) / self._time_unit),
            self._by_row(float(NEVER), np.where(unlimited, cost, NEVER)),
        )

    def _by_row(self, for_supplies: float, for_capacities: Floats2) -> Singles1:
        supplies = np.full(np.count_nonzero(self._supply), for_supplies)
        return _single(np.concatenate([supplies, for_capacities.ravel()]))


def _single(table: Floats2) -> Singles1:
    return np.ascontiguousarray(np.clip(table, -NEVER, NEVER), dtype=np.float32)


def _flows(data: Data) -> tuple[Floats2, Floats2, Floats2]:
    """Demand that may wait or be lost. Any other change in spare stock is firm demand or supply."""
    checked = np.arange(data.n_periods) < data.checked_stop[:, None]
    flexible = data.demand * checked * data.stock_relief.any(axis=1, keepdims=True)
    change = (np.diff(data.spare, axis=1, prepend=0) + flexible) * checked
    dust = tolerances.DUST * (np.abs(data.spare) + flexible).max(axis=1, keepdims=True)
    return flexible, -change * (change < -dust), change * (change > dust)


def _units(data: Data, demand: Floats2) -> Floats1:
    """Each item's gross requirement if every way of its parents made all of theirs, or else 1."""
    gross = demand.sum(axis=1)
    for way, component, each in zip(
        data.arc_parent, data.arc_component, data.arc_quantity, strict=True
    ):
        gross[component] += each * gross[data.makes[way]]
    return np.where(gross > 0, gross, 1.0)


def _time_units(data: Data) -> Floats2:
    """[resource, period]: its largest capacity, or failing that the load of its largest lot."""
    lots = np.zeros(data.n_resources)
    loads = data.unit_time * data.max_lot[data.route_item] + data.setup_time
    np.maximum.at(lots, data.route_resource, loads.max(axis=1))
    largest = np.abs(data.capacity).max(axis=1)
    unit = np.where(largest > 0, largest, np.where(lots > 0, lots, 1))
    return np.repeat(unit[:, None], data.n_periods, axis=1)
