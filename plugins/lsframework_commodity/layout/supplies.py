"""Splits what each item has and owes, before any new lot, into own requirements and supplies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework.arrays import Flags1, Floats1, Floats2, Ints1
from lsframework.tolerances import DUST
from lsframework_commodity.layout.board import ROUNDING
from lsframework_commodity.layout.plant import Plant


class Supplies(NamedTuple):
    """Stock, receipts, firm lots and released safety stock, by item and then by period.

    Any plan can be read as using these before its new lots, oldest first. No punctual plan draws
    on an item more slowly than lot-for-lot does. So a supply that comes before the first new lot
    could, and that lot-for-lot uses up, is `exhausted` in every such plan, and by the same period.
    """

    item: Ints1
    size: Floats1
    arrives: Ints1
    expires: Ints1
    """One past the last period that it can serve."""
    exhausted: Flags1


def split(plant: Plant, standalone: Flags1) -> tuple[Floats2, Supplies]:
    """Requirements by the period of need, and supplies.

    A `standalone` item is not reached through its parents, and needs its net requirements.
    """
    data, spare = plant.data, plant.spare
    periods, ends = np.arange(data.n_periods), data.checked_stop[:, None]
    contested = data.checked_stop.copy()
    np.minimum.at(contested, data.arc_component, data.first[data.arc_parent])
    contested = np.minimum(contested, data.checked_stop - ~plant.is_end)
    # Until a parent can start, the item's own demand has its supplies to itself. What it
    # has once lacked it still needs, unless it could wait for a later supply.
    lacking = np.maximum(-spare, 0)
    lacking = np.where(
        plant.slack.allowed[:, None], lacking, np.maximum.accumulate(lacking, axis=1)
    )
    to_itself = (periods < contested[:, None]) & (plant.is_end | ~plant.slack.allowed)[:, None]
    change = np.diff(np.where(to_itself, -lacking, spare), axis=1, prepend=0)
    change *= (periods < ends) & ~standalone[:, None]
    passing = np.cumsum(data.given + data.demand, axis=1) + np.abs(spare) + data.safety_stock
    required = np.where(change < -DUST * passing, -change, 0)
    required[standalone] = data.net_arrival[standalone]

    item, arrives = np.array(np.nonzero(change > 0))
    size, expires = change[item, arrives], data.checked_stop[item]
    exhausted = np.zeros(len(item), dtype=bool)
    if plant.punctual:
        drawn = required.copy()
        by_arc = plant.arc_quantity[:, None] * plant.net_requirement[data.arc_parent]
        np.add.at(drawn, data.arc_component, by_arc)
        opening = np.flatnonzero(arrives <= (data.first + data.lead_time)[item])
        received = np.cumsum(np.maximum(change, 0), axis=1)[item[opening], arrives[opening]]
        left = np.cumsum(drawn, axis=1)[item[opening]] < (1 - ROUNDING) * received[:, None]
        used_up, end = left.sum(axis=1), expires[opening]
        exhausted[opening] = used_up < end
        expires[opening] = np.minimum(np.maximum(used_up, arrives[opening]) + 1, end)
    return required, Supplies(item.copy(), size, arrives.copy(), expires, exhausted)
