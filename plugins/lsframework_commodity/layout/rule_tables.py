"""The data of the rules that have prices of their own. Tables are empty where one is not used."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import Data, Effect
from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1

BACKLOG, BORROWED, LOST = range(KINDS := 3)
FOR_SETUP, FOR_CARRY, FOR_EITHER = range(PAYMENTS := 3)


def grouped(owner: Ints1, count: int) -> tuple[Ints1, Ints1]:
    """`start` and `rows`, where owner k has `rows[start[k]:start[k + 1]]`. -1 owns nothing."""
    rows = np.argsort(owner, kind="stable")[np.count_nonzero(owner < 0) :]
    return np.searchsorted(owner[rows], np.arange(count + 1)), rows


class Slack(NamedTuple):
    """What can cover a lack of stock: an open order, the safety stock, or a lost sale."""

    allowed: Flags1
    """By item, whether any can."""
    dearest: Floats1
    """By item, the highest cost of any of them."""
    size: Floats2
    """[item * KINDS + kind, period]: the most that there can be."""
    cost: Floats2
    """For a unit. Folded costs assume that demand leaves on time, so this includes its holding."""

    @classmethod
    def of(cls, data: Data) -> Slack:
        items, periods = data.spare.shape
        if data.effects.isdisjoint({Effect.LATENESS, Effect.SAFETY_TARGET}):
            return cls(np.zeros(items, dtype=bool), np.zeros(0), *np.zeros((2, 0, periods)))
        size, cost = np.zeros((2, items, KINDS, periods))
        left = data.checked_stop[:, None] - np.arange(periods)
        size[:, BACKLOG] = np.cumsum(data.demand, axis=1) * (left > 1)
        cost[:, BACKLOG] = data.tables.series("items", "backlog_cost") + data.holding_cost
        size[:, BORROWED] = data.safety_stock - data.required
        cost[:, BORROWED] = data.tables.series("items", "safety_stock_cost")
        size[:, LOST] = data.demand * (left > 0)
        cost[:, LOST] = data.tables.series("items", "lost_sale_cost")
        cost[:, LOST] += np.cumsum(data.holding_cost[:, ::-1], axis=1)[:, ::-1]
        unused = np.isinf(cost) | (size <= 0)
        size[unused] = cost[unused] = 0
        by_line = (table.reshape(-1, periods) for table in (size, cost))
        return cls(size.sum(axis=(1, 2)) > 0, cost.max(axis=(1, 2)), *by_line)


class Families(NamedTuple):
    """Where a firm lot has set a family up already, its cost and its times are 0."""

    member_start: Ints1
    members: Ints1
    setup_cost: Floats2
    """[family, period]"""
    route_start: Ints1
    route_resource: Ints1
    setup_time: Floats2
    """[route, period]"""

    @classmethod
    def of(cls, data: Data) -> Families:
        if Effect.FAMILIES not in data.effects:
            none, table = np.zeros(0, dtype=np.int64), np.zeros((0, data.n_periods))
            return cls(none, none, table, none, none, table)
        tables = data.tables
        cost = tables.series("families", "setup_cost")
        family = tables.references("items", "family", "families")
        due = np.ones(cost.shape, dtype=bool)
        np.logical_and.at(due, family[family >= 0], data.firm[family >= 0] == 0)
        routed = tables.references("routing", "item", "families")
        route_start, lines = grouped(routed, len(cost))
        return cls(
            *grouped(family, len(cost)),
            cost * due,
            route_start,
            tables.references("routing", "resource", "resources")[lines],
            tables.series("routing", "setup_time")[lines] * due[routed[lines]],
        )


class Carrying(NamedTuple):
    """The resources with carry-over, and the items that are their members."""

    member_start: Ints1
    members: Ints1
    initial: Ints1
    """By resource, the member that is carried into the first period, or -1."""
    has_firm_lot: Flags2
    """[item, period]"""

    @classmethod
    def of(cls, data: Data) -> Carrying:
        if Effect.CARRY_OVER not in data.effects:
            none = np.zeros(0, dtype=np.int64)
            return cls(none, none, none, np.zeros((0, data.n_periods), dtype=bool))
        carries = data.tables.numbers("resources", "carry_over") > 0
        home = np.where(carries, np.cumsum(carries) - 1, -1)
        start, routes = grouped(home[data.route_resource], int(carries.sum()))
        members = data.route_item[routes]
        # The extra entry answers for the resources that name no item.
        place = np.full(data.n_items + 1, -1, dtype=np.int64)
        place[members] = np.arange(len(members))
        initial = data.tables.references("resources", "initial_setup", "items")[carries]
        return cls(start, members, place[initial], data.firm > 0)
