"""The arrays that the constructive kernels read, and those that they change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import OPEN, Data
from lsframework.arrays import Fixings, Floats1, Floats2, Ints1
from lsframework.tolerances import DUST

_DUST = DUST / 100
"""Each of many moves may round a lot by this share, and the plan must stay within `DUST`."""


class Plant(NamedTuple):
    """After the first, these are copies of the fields of `Data` with the same names."""

    own_cost: Floats2
    """Of making a unit and holding it to the end, without its components."""
    lead_time: Ints1
    first: Ints1
    stop: Ints1
    checked_stop: Ints1
    setup_cost: Floats2
    folded_cost: Floats2
    arc_start: Ints1
    arc_component: Ints1
    arc_quantity: Floats1
    route_start: Ints1
    route_resource: Ints1
    setup_time: Floats2
    unit_time: Floats2
    capacity: Floats2

    @classmethod
    def of(cls, data: Data) -> Plant:
        held_to_end = np.cumsum(data.holding_cost[:, ::-1], axis=1)[:, ::-1]
        arrival = (np.arange(data.n_periods) + data.lead_time[:, None]).clip(max=data.n_periods - 1)
        own_cost = data.unit_cost + np.take_along_axis(held_to_end, arrival, axis=1)
        copies = (getattr(data, field) for field in cls._fields[1:])
        return cls._make(np.array(table, order="C") for table in (own_cost, *copies))


class Draft(NamedTuple):
    """A plan in the making, with the stock above its required level and the load that follow."""

    fixings: Fixings
    lots: Floats2
    stock: Floats2
    load: Floats2
    dust: Floats1
    """For each item, the quantity below which a difference is rounding error."""
    load_dust: Floats2
    """The same for each resource and period."""

    @classmethod
    def empty(cls, data: Data, fixings: Fixings) -> Draft:
        """No lots yet. A setup that is fixed open already takes its time."""
        load = np.zeros(data.capacity.shape)
        np.add.at(load, data.route_resource, data.setup_time * (fixings == OPEN)[data.route_item])
        dust = _DUST * (data.max_total + np.abs(data.spare).max(axis=1))
        # A period without capacity is judged by the resource's smallest that has some.
        size = np.abs(data.capacity)
        least = np.where(size > 0, size, size.max(axis=1, keepdims=True)).min(axis=1, keepdims=True)
        lots, stock = np.zeros(fixings.shape), np.array(data.spare)
        return cls(fixings.copy(), lots, stock, load, dust, DUST * np.maximum(size, least))
