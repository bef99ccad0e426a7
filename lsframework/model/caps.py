"""Widens the caps on production for one problem, so that they do not rule out a given plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import attrs
import numpy as np

from lsframework.arrays import Floats1
from lsframework.model.data import Data
from lsframework.model.declaration import cap_holds
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.records import Extra
from lsframework.model.records import LeastCaps as LeastCaps


def in_doubt(problem: Problem) -> list[str]:
    """The names of the rules in force that do not say how they move the caps."""
    return [rule.name for rule in problem._in_force if not cap_holds(rule)]


def allowing(problem: Problem, plan: Plan) -> Problem:
    """The problem with each cap at least what the plan's unpinned lots add up to.

    Add the pins first. Lots of items that the problem lacks are ignored.
    """
    items = {item.id: item for item in problem.items}
    pinned = {(pin.item, pin.period) for pin in problem.pins}
    started: dict[str, float] = Counter()  # type: ignore[assignment]
    output: dict[str, float] = Counter()  # type: ignore[assignment]
    for lot in plan.lots:
        if lot.item in items and (lot.item, lot.period) not in pinned:
            way = items[lot.item]
            started[way.id] += lot.quantity
            output[way.makes or way.id] += lot.quantity * (1 - way.scrap)
    return at_least(problem, started, output)


def with_caps_of(problem: Problem, other: Problem) -> Problem:
    """The problem with each cap at least that of `other`, which has the same items."""
    data = other.data
    started, output = (
        dict(zip(data.item_ids, caps.tolist(), strict=True))
        for caps in (data.max_total, data.max_output)
    )
    return at_least(problem, started, output)


def wider(problem: Problem, times: float = 2.0) -> Problem:
    """The problem with room for plans that its caps would not foresee.

    Each row may make `times` what it could, and as often its item's own flow besides. Its
    components get room for that too.
    """
    data = problem.data
    room = data.max_total + _own_flows(data)[data.makes]
    started, drawn = np.zeros((2, data.n_items))
    for way, item in enumerate(data.makes.tolist()):
        started[way] = times * room[way] + drawn[item] / data.good[way]
        arcs = slice(data.arc_start[way], data.arc_start[way + 1])
        drawn[data.arc_component[arcs]] += data.arc_quantity[arcs] * started[way]
    return at_least(problem, dict(zip(data.item_ids, started.tolist(), strict=True)), {})


def _own_flows(data: Data) -> Floats1:
    """A size for each item in its own unit. One that nothing moves goes by its neighbours."""
    flow = (data.demand + data.given + data.safety_stock).sum(axis=1) + data.max_total
    flow += data.min_lot.max(axis=1)
    arcs = list(
        zip(data.makes[data.arc_parent], data.arc_component, data.arc_quantity, strict=True)
    )
    for parent, component, quantity in reversed(arcs):
        flow[parent] = flow[parent] or flow[component] / quantity
    for parent, component, quantity in arcs:
        flow[parent] = flow[parent] or flow.max() or 1.0
        flow[component] = flow[component] or flow[parent] * quantity
    return np.where(flow > 0, flow, flow.max() or 1.0)


def at_least(
    problem: Problem, started: Mapping[str, float], output: Mapping[str, float]
) -> Problem:
    """The problem with these least caps, as `LeastCaps` defines them, besides any that it has."""

    def larger(old: Mapping[str, float], new: Mapping[str, float]) -> Extra:
        return Extra({id: max(old.get(id, 0.0), new.get(id, 0.0)) for id in {**old, **new}})

    known = problem._least_caps
    widened = LeastCaps(larger(known.started, started), larger(known.output, output))
    return attrs.evolve(problem, least_caps=widened)
