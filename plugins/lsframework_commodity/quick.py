"""A bound from one pass over the net requirements. It needs no compiling and no prices."""

from __future__ import annotations

import math

import numpy as np

from lsframework import (
    CLOSED,
    FREE,
    OPEN,
    STANDARD_EFFECTS,
    Bound,
    Budget,
    Context,
    Data,
    Node,
    Relaxation,
    Scheduling,
)
from lsframework.arrays import Floats2
from lsframework.single_item import wagner_whitin
from lsframework.tolerances import COST, DUST
from lsframework_commodity.layout.plant import folding_error

_ITEMS_AT_ONCE = 512
"""So many are sized together. Their tables stay in the processor's cache."""


class Quick(Bound):
    """Sizes each item's lots alone, and proves that there is no plan if a resource has too much."""

    name = "quick"
    scheduling = Scheduling("construct")
    extensions = STANDARD_EFFECTS

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        data = context.data
        if _is_overloaded(data):
            return Relaxation(math.inf)
        constant, unit_cost = _folded_costs(data, _holding_that_rises(data))
        setup_cost = data.setup_cost * (node.fixings == FREE) * ~data.loose_setup[:, None]
        closed = (node.fixings == CLOSED) & ~data.loose_setup[:, None]
        setup_cost[closed | (data.max_lot <= 0)] = math.inf
        surplus = data.max_total - np.cumsum(data.net_requirement, axis=1)[:, -1]
        value = constant + data.setup_cost[node.fixings == OPEN].sum()
        value += surplus @ np.where(setup_cost < math.inf, unit_cost, 0).min(axis=1, initial=0)
        for begin in range(0, data.n_items, _ITEMS_AT_ONCE):
            if context.clock.remaining <= 0:
                return None
            items = slice(begin, begin + _ITEMS_AT_ONCE)
            costs, _ = wagner_whitin(
                data.net_requirement[items], setup_cost[items], unit_cost[items]
            )
            value += costs.sum()
        return Relaxation(float(value) - folding_error(data))


def _is_overloaded(data: Data) -> bool:
    """Whether, up to some period, the net requirements take more time than a resource has."""
    items = data.route_item
    needed, possible = data.net_requirement[items], data.max_lot[items] > 0

    def least_so_far(times: Floats2) -> Floats2:
        least = np.minimum.accumulate(np.where(possible, times, np.inf), axis=1)
        return np.where(least < np.inf, least, 0)

    by_route = np.cumsum(needed * least_so_far(data.unit_time), axis=1)
    set_up = (np.cumsum(needed, axis=1) > 0) & ~data.loose_setup[items, None]
    by_route += least_so_far(data.setup_time) * set_up
    load = np.zeros(data.capacity.shape)
    np.add.at(load, data.route_resource, by_route)
    room = np.cumsum(data.capacity + data.capacity_relief + data.overtime_limit, axis=1)
    stated = np.cumsum(data.tables.series("resources", "capacity"), axis=1)
    return bool((load - room > COST * load + DUST * stated).any())


def _holding_that_rises(data: Data) -> Floats2:
    """Holding costs, lowered until no parent is cheaper to hold than its components.

    Otherwise a parent sized alone would be made at once, from components that are not there yet.
    """
    holding, starts = data.holding_cost.copy(), data.arc_start.tolist()
    for parent in np.flatnonzero(np.diff(data.arc_start) * (data.first < data.stop)).tolist():
        arcs, lead = slice(starts[parent], starts[parent + 1]), data.lead_time[parent]
        components, window = data.arc_component[arcs], slice(data.first[parent], data.stop[parent])
        own = (
            data.good[parent]
            * holding[data.makes[parent], window.start + lead : window.stop + lead]
        )
        parts = data.arc_quantity[arcs] @ holding[components, window]
        if (too_dear := parts > own).any():
            holding[components, window] *= np.divide(
                own, parts, out=np.ones(len(own)), where=too_dear
            )
    return holding


def _folded_costs(data: Data, holding: Floats2) -> tuple[float, Floats2]:
    """`constant_cost` and `folded_cost`, if stock above the required level cost only `holding`."""
    waived = data.holding_cost - holding
    if not waived.any():
        return data.constant_cost, data.folded_cost
    from_then_on = np.cumsum(waived[:, ::-1], axis=1)[:, ::-1]
    arrival = np.minimum(np.arange(data.n_periods) + data.lead_time[:, None], data.n_periods - 1)
    folded = data.folded_cost - data.good[:, None] * from_then_on[data.makes[:, None], arrival]
    np.add.at(
        folded, data.arc_parent, data.arc_quantity[:, None] * from_then_on[data.arc_component]
    )
    return data.constant_cost - float((waived * data.spare).sum()), folded
