"""Recipes for changeovers, shelf life and by-products, whose fields have to suit each other."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.model.problem import Item, Problem
from lsframework.testing.chooser import Chooser

_MOST_ON_A_LINE = 4


def with_changeovers(choose: Chooser, problem: Problem) -> Problem:
    """One resource becomes a line. Its items leave any other that stays set up."""
    line, ids = choose.one_of(problem.resources), {item.id for item in problem.items}
    routed = [r.item for r in problem.routing if r.resource == line.id and r.item in ids]
    own, leaving = routed[:_MOST_ON_A_LINE], routed[_MOST_ON_A_LINE:]
    gone = {(item, line.id) for item in leaving} | {
        (item, other.id)
        for other in problem.resources
        for item in own
        if other.carry_over and other is not line
    }
    resources = [
        attrs.evolve(other, initial_setup=None)
        if (other.initial_setup, other.id) in gone
        else other
        for other in problem.resources
    ]
    resources[problem.resources.index(line)] = attrs.evolve(
        line, initial_setup=choose.one_of([None, *own, *own])
    )
    group = {item: choose.one_of((None, "G1", "G1", "G2")) for item in own}
    items = [_having(item, setup_group=group.get(item.id)) for item in problem.items]
    groups = sorted(set(filter(None, group.values())))
    names = ["*", *groups, *(item for item in own if choose.chance(5))]
    pairs = [(a, b) for a in names for b in names if a != b or a not in own]
    rows = [
        {
            "resource": line.id,
            "from": old,
            "to": new,
            "cost": choose.one_of((30, 0, 5, 12, 80, 200)),
            "time": choose.one_of((0, 1, 4, 15)),
            "allowed": not choose.chance(1),
        }
        for old, new in choose.some_of(pairs, 5)
    ]
    return attrs.evolve(
        problem,
        items=items,
        resources=resources,
        routing=[route for route in problem.routing if (route.item, route.resource) not in gone],
        extra={**problem.extra, "changeovers": rows},
    )


def with_shelf_life(choose: Chooser, problem: Problem) -> Problem:
    def perishable(item: Item) -> Item:
        life = choose.one_of((1, 0, 1, 2, 3, problem.horizon))
        expiring = [0.0] * problem.horizon
        for share in choose.one_of(((), (), (0.5,), (1,), (0.25, 0.5))):
            expiring[choose.one_of(range(min(life + 1, problem.horizon)))] += (
                share * item.initial_stock
            )
        waste_cost = choose.one_of((0, 1, 6))
        return _having(item, shelf_life=life, waste_cost=waste_cost, expiring=expiring)

    chosen = choose.some_of([item for item in problem.items if item.makes is None], 5)
    return attrs.evolve(problem, items=[perishable(i) if i in chosen else i for i in problem.items])


def with_byproducts(choose: Chooser, problem: Problem) -> Problem:
    pairs = [
        (source.id, item.id)
        for source in problem.items
        for item in problem.items
        if item.makes is None and item.id != (source.makes or source.id)
    ]
    rows = [
        {"item": source, "byproduct": item, "quantity": choose.one_of((0.25, 0.1, 1, 2))}
        for source, item in (choose.some_of(pairs, 2) if pairs else ())
    ]
    return attrs.evolve(problem, extra={**problem.extra, "byproducts": rows}) if rows else problem


RECIPES = {
    "changeovers": with_changeovers,
    "shelf-life": with_shelf_life,
    "byproducts": with_byproducts,
}
"""By the built-in rule's name. All three need a fixed horizon."""


def _having(item: Item, **fields: Any) -> Item:
    stated = {name: value for name, value in fields.items() if value is not None}
    return attrs.evolve(item, extra={**item.extra, **stated})
