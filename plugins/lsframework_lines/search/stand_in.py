"""A problem with plain setups and carry-over that is much like one with lines."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from lsframework import Family, Problem, Route
from lsframework_lines.changeovers.network import Network, network_of

if TYPE_CHECKING:
    from lsframework.arrays import Floats1

_USUAL_CHANGE = 0.25
"""A good sequence comes to a kind by an arc of about this quantile of those that lead to it."""


def stand_in(problem: Problem, dearer: float, slower: float) -> Problem:
    """Each change is a usual one, times these. The rules of plugins are left out.

    The items of a setup group share the change to it as a family, unless they have one.
    """
    data, network = problem.data, network_of(problem.data.tables)
    cost, time = (
        _usual(network, values) for values in (dearer * network.cost, slower * network.time)
    )
    kind = dict(zip(data.item_ids, network.kind.tolist(), strict=True))
    taken = {kind[item.id] for item in problem.items if item.family is not None}
    size = np.bincount(network.kind[network.kind >= 0])
    longest = max(map(len, (*data.item_ids, *data.tables.ids("families"))))
    family = {k: f"{k:0{longest + 1}}" for k in np.flatnonzero(size > 1).tolist() if k not in taken}
    share = np.where(np.isin(np.arange(len(size)), list(family)), 0, size**-0.5)
    own_cost, own_time = (np.append(within + share * entry, 0) for entry, within in (cost, time))

    lines, most = {data.resource_ids[line] for line in network.kind_line}, _largest_lots(problem)
    items = [
        attrs.evolve(
            item,
            setup_cost=np.add(item.setup_cost, own_cost[kind[item.id]]),
            family=family.get(kind[item.id], item.family),
            max_lot=most.get(item.id, item.max_lot),
            extra={},
        )
        for item in problem.items
    ]
    routing = [
        attrs.evolve(route, setup_time=np.add(route.setup_time, own_time[kind[route.item]]))
        if route.resource in lines and route.item in kind
        else route
        for route in problem.routing
    ]
    routing += [
        Route(family[k], data.resource_ids[network.kind_line[k]], setup_time=float(time[0][k]))
        for k in family
    ]
    families = [Family(family[k], setup_cost=float(cost[0][k])) for k in family]
    return attrs.evolve(
        problem,
        items=items,
        bom=[attrs.evolve(line, extra={}) for line in problem.bom],
        routing=[attrs.evolve(route, extra={}) for route in routing],
        resources=[
            attrs.evolve(row, carry_over=row.carry_over or row.id in lines, extra={})
            for row in problem.resources
        ],
        families=[*(attrs.evolve(row, extra={}) for row in problem.families), *families],
        extra={},
        rules=(),
    )


def _usual(network: Network, values: Floats1) -> tuple[Floats1, Floats1]:
    """[kind]: what coming from another kind takes besides, and what a change within it does."""
    entry, within = np.zeros((2, len(network.kind_names)))
    inside = network.tail == network.head
    within[network.head[inside]] = values[inside]
    for kind in np.unique(network.head[~inside]).tolist():
        entry[kind] = np.quantile(values[~inside & (network.head == kind)], _USUAL_CHANGE)
    return np.maximum(entry - within, 0), within


def _largest_lots(problem: Problem) -> dict[str, Any]:
    """For the ways of what goes off: no more than is needed while a lot keeps."""
    data = problem.data
    if not any(rule.name == "shelf-life" for rule in data.rules):
        return {}
    life, needed = data.tables.numbers("items", "shelf_life")[data.makes], data.lot_for_lot
    most = {}
    for way in np.flatnonzero(life < data.n_periods).tolist():
        keeps = np.convolve(needed[data.makes[way]], np.ones(int(life[way]) + 1)).max()
        limit = data.tables.values("items", "max_lot")[way]
        roomy = max(keeps, data.min_lot[way].max()) + data.multiple[way]
        most[data.item_ids[way]] = roomy if limit is None else np.minimum(limit, roomy)
    return most
