"""Chooses, for each lot, the one row that ties its size to its setup."""

from __future__ import annotations

import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints2
from lsframework_commodity.layout.plant import Plant

_TIGHTER = 0.999
"""A cap is worth a price where it is below this share of what is left to make."""


def caps(plant: Plant, routes_on: Floats1) -> tuple[Floats2, Ints2]:
    """Each lot's cap, or 0 for none, and the route on which overtime could pass it, or -1.

    The big-M counts all overtime as free. Where overtime is dear, a tighter row holds:

        unit time * lot <= (capacity - setup times) * setup + overtime
    """
    data, families = plant.data, plant.families
    remaining = np.cumsum(plant.net_requirement[:, ::-1], axis=1)[:, ::-1]
    if not plant.punctual:
        remaining = np.broadcast_to(plant.max_total[:, None], remaining.shape)
    item, resource = data.route_item, data.route_resource
    room = plant.capacity[resource] - data.setup_time * ~plant.may_be_carried[item, None]
    for family in range(len(families.setup_cost)):
        members = families.members[
            families.member_start[family] : families.member_start[family + 1]
        ]
        for line in range(families.route_start[family], families.route_start[family + 1]):
            shared = (resource == families.route_resource[line]) & np.isin(item, members)
            room[shared] -= families.setup_time[line]
    overtime = data.overtime_limit[resource]
    dear = data.overtime_cost[resource] * room >= routes_on[resource, None] * data.setup_cost[item]
    soft = (overtime > 0) & (data.overtime_cost[resource] > 0) & dear & (room > 0)
    room = np.where(soft, room, room + overtime)
    timed = (plant.unit_time > 0) & (room > 0)
    fits = np.divide(room, plant.unit_time, out=np.full(room.shape, np.inf), where=timed)
    cap = plant.max_lot.copy()
    np.minimum.at(cap, item, fits)
    cap_route = np.full(cap.shape, -1, dtype=np.int64)
    route, period = np.nonzero(soft & (fits == cap[item]))
    cap_route[item[route], period] = route
    return cap * (cap < _TIGHTER * remaining), cap_route
