"""Adds changeovers, shelf life and by-products to a drawn instance. Its known plan still works."""

from __future__ import annotations

from collections import Counter
from typing import Any

import attrs
import numpy as np

from lsframework.generator.recipe import Stream
from lsframework.model.checker import Checker
from lsframework.model.plan import Decision, Plan
from lsframework.model.problem import Item, Problem, Resource, Route

_MOST_GROUPS = 10
_ITEMS_IN_A_GROUP = 3
_ITEMS_FOR_EACH_SOURCE = 3
# Spans in percent: of the mean setup cost, of the mean setup time, of what the lot takes of the
# component that it gives back, and of the unit cost.
_CHANGE_COST, _CHANGE_TIME, _REGRIND, _WASTE_COST = (20, 200), (10, 100), (5, 20), (10, 50)


def with_changeovers(problem: Problem, plan: Plan, seed: int) -> Problem:
    """`R1` becomes a line, and gets room for the longest change before each known lot."""
    if not problem.resources:
        routing = [Route(item.id, "R1") for item in problem.items]
        problem = attrs.evolve(problem, resources=[Resource("R1", 1)], routing=routing)
    line, *others = problem.resources
    routes = {route.item: route for route in problem.routing if route.resource == line.id}
    own = [item for item in problem.items if item.id in routes]
    count = min(max(2, len(own) // _ITEMS_IN_A_GROUP), _MOST_GROUPS, len(own))
    group = {item.id: f"G{index % count + 1}" for index, item in enumerate(own)}
    cost = sum(int(_first(item.setup_cost)) for item in own) // len(own)
    time = sum(int(_first(routes[item.id].setup_time)) for item in own) // len(own)
    rows: list[dict[str, Any]] = [
        {
            "resource": line.id,
            "from": old,
            "to": new,
            "cost": cost * _between(seed, _CHANGE_COST, "cost", old, new) // 100 * (old != new),
            "time": time * _between(seed, _CHANGE_TIME, "time", old, new) // 100 * (old != new),
        }
        for old in dict.fromkeys(group.values())
        for new in dict.fromkeys(group.values())
    ]
    lots = Counter(lot.period - 1 for lot in plan.lots if lot.item in group)
    lots.update(int(t) for item in own for t in np.flatnonzero(item.firm))
    longest, capacity = (
        max(row["time"] for row in rows),
        np.broadcast_to(line.capacity, problem.horizon),
    )
    line = attrs.evolve(
        line,
        capacity=[hours + longest * lots[t] for t, hours in enumerate(capacity.tolist())],
        initial_setup=line.initial_setup or own[0].id,
    )
    return attrs.evolve(
        problem,
        items=[_having(i, setup_group=group[i.id]) if i.id in group else i for i in problem.items],
        resources=[line, *others],
        extra={**problem.extra, "changeovers": rows},
    )


def sequenced(problem: Problem, plan: Plan) -> Plan:
    """The plan with a run order: the line takes its items as they are listed."""
    line, checker = problem.resources[0], Checker(problem)
    made = checker.table(plan) + checker.firm
    own = [item.id for item in problem.items if "setup_group" in item.extra]
    left_on, order = line.initial_setup, []
    for period in range(1, problem.horizon + 1):
        changes = [item for item in own if made[checker.row[item], period - 1] and item != left_on]
        for turn, left_on in enumerate(changes, start=1):
            order.append(Decision("run_order", left_on, period, turn))
    return Plan(plan.lots, order)


def with_shelf_life(problem: Problem, plan: Plan, seed: int) -> Problem:
    """Every second item keeps for as long as the known plan holds it, or a period more."""
    checker = Checker(problem)
    lots = checker.table(plan)
    stock, arrived = checker.check(lots).stock, checker.flows(lots + checker.firm)[0]
    items = list(problem.items)
    for row, item in list(enumerate(items))[::2]:
        if item.makes is None:
            held = max(
                np.searchsorted(np.cumsum([0, *arrived[row, t::-1]]), stock[row, t] * (1 - 1e-12))
                for t in range(problem.horizon)
            )
            life = int(held) + _between(seed, (0, 1), "shelf_life", item.id)
            share = _between(seed, _WASTE_COST, "waste_cost", item.id)
            waste_cost = int(_first(item.unit_cost) * share) / 100
            items[row] = _having(item, shelf_life=life, waste_cost=waste_cost)
    return attrs.evolve(problem, items=items)


def with_byproducts(problem: Problem, plan: Plan, seed: int) -> Problem:
    """Some lots give back a part of one component, as regrind."""
    rows = [
        {
            "item": line.parent,
            "byproduct": line.component,
            "quantity": line.quantity * _between(seed, _REGRIND, "regrind", index) / 100,
        }
        for index, line in enumerate(problem.bom[::_ITEMS_FOR_EACH_SOURCE])
    ]
    return attrs.evolve(problem, extra={**problem.extra, "byproducts": rows}) if rows else problem


STEPS = {
    "shelf-life": with_shelf_life,
    "byproducts": with_byproducts,
    "changeovers": with_changeovers,
}
"""In this order, because shelf life reads the stocks of the known plan as it was drawn."""


def _between(seed: int, span: tuple[int, int], *name: object) -> int:
    return Stream(seed, "lines", *name).between(*span)


def _first(series: Any) -> float:
    return series[0] if isinstance(series, tuple) else series


def _having(item: Item, **fields: Any) -> Item:
    return attrs.evolve(item, extra={**item.extra, **fields})
