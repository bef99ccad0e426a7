"""The problem as the bound sees it: counted in good units, so that scrap needs no more thought."""

from __future__ import annotations

import math

import numpy as np

from lsframework import Data
from lsframework.tolerances import COST
from lsframework_commodity.layout.rule_tables import Carrying, Families, Slack, grouped


class Plant:
    """An attribute with a name from `Data` means the same, in units that arrive in stock."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self.slack, self.families = Slack.of(data), Families.of(data)
        self.carrying = Carrying.of(data)
        good = data.good[:, None]
        self.folded_cost = data.folded_cost / good
        self.unit_time = data.unit_time / good[data.route_item]
        self.arc_quantity = data.arc_quantity / data.good[data.arc_parent]
        self.min_lot, self.max_lot = data.min_lot * good, data.max_lot * good
        self.net_requirement = data.net_requirement * good
        self.max_total = data.max_total * data.good
        self.capacity = data.capacity + data.capacity_relief
        self.spare = data.spare + (data.required - data.safety_stock)
        """Stock above safety stock, be that a rule or a target."""

        self.way_start, self.ways = grouped(data.makes, data.n_items)
        self.stocks = np.flatnonzero(data.makes == np.arange(data.n_items))
        self.has_ways = len(self.stocks) < data.n_items
        self.is_end = np.diff(data.use_start) == 0
        self.may_be_carried = np.isin(np.arange(data.n_items), self.carrying.members)
        self.punctual = not (self.has_ways or self.slack.allowed.any())
        """Every plan makes each item's net requirements on time, and by the item's one way."""

    def ceiling(self) -> float:
        """No plan costs more, leaving out what a plugin's rule may charge."""
        data, families = self.data, self.families
        if data.cost_ceiling < math.inf:
            return data.cost_ceiling
        excess = -data.capacity
        load = data.setup_time + self.unit_time * self.max_lot[data.route_item]
        np.add.at(excess, data.route_resource, load)
        np.add.at(excess, families.route_resource, families.setup_time)
        parts = (
            data.setup_cost * data.in_window,
            families.setup_cost,
            np.maximum(self.folded_cost, 0).max(axis=1) * self.max_total,
            self.slack.cost * self.slack.size,
            data.overtime_cost * np.clip(excess, 0, data.overtime_limit),
        )
        # Where nothing costs anything, any positive number will do.
        return (
            float(abs(data.constant_cost) + sum(part.sum() for part in parts)) * (1 + COST) or 1.0
        )


def folding_error(data: Data) -> float:
    """The most by which rounding can have moved the constant and the folded costs of a plan.

    Each is a difference of holding costs that may be far larger than any plan's cost.
    """
    passing = data.given.sum(axis=1) + data.demand.sum(axis=1) + data.max_total
    drawn = data.arc_quantity * (data.max_total + data.firm.sum(axis=1))[data.arc_parent]
    passing += np.bincount(data.arc_component, drawn, data.n_items)
    return float(16 * np.finfo(float).eps * data.holding_cost.sum(axis=1) @ passing)
