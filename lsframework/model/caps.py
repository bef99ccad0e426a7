"""Widens the caps on production for one problem, so that they do not rule out a given plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import attrs

from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.records import Extra, LeastCaps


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


def at_least(
    problem: Problem, started: Mapping[str, float], output: Mapping[str, float]
) -> Problem:
    """The problem with these least caps, as `LeastCaps` defines them, besides any that it has."""

    def larger(old: Mapping[str, float], new: Mapping[str, float]) -> Extra:
        return Extra({id: max(old.get(id, 0.0), new.get(id, 0.0)) for id in {**old, **new}})

    known = problem._least_caps
    widened = LeastCaps(larger(known.started, started), larger(known.output, output))
    return attrs.evolve(problem, least_caps=widened)
