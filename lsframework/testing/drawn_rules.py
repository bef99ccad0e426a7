"""Adds rules to a drawn problem: the core's by recipes of their own, others by their fields."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.model import rulebook
from lsframework.model.problem import BomLine, Family, Item, Pin, Problem, Route
from lsframework.model.rule import Rule
from lsframework.testing.chooser import Chooser
from lsframework.testing.drawn_fields import with_fields_of
from lsframework.testing.drawn_lines import RECIPES

RuleChoice = str | Rule | type[Rule]


def as_rule(choice: RuleChoice) -> Rule:
    if isinstance(choice, Rule):
        return choice
    if not isinstance(choice, str):
        return rulebook.checked(choice)()
    known = rulebook.schema().rules
    if choice not in known:
        raise InputError(f"no installed rule is named {brief(choice)}{suggestion(choice, known)}")
    return known[choice]


def knowing(problem: Problem, rules: Iterable[Rule]) -> Problem:
    """The problem with those of `rules` that are not installed, in place of any namesake."""
    known = rulebook.schema(problem.rules).rules
    new = {rule.name: rule for rule in rules if known.get(rule.name) is not rule}
    kept = [rule for rule in problem.rules if rule.name not in new]
    return attrs.evolve(problem, rules=[*kept, *new.values()]) if new else problem


def with_item_rules(choose: Chooser, problem: Problem, rules: Iterable[Rule]) -> Problem:
    """The rules that change what is needed, and so come before stock and capacity are chosen."""
    names = {rule.name for rule in rules}
    for name, add in _ON_ITEMS.items():
        problem = add(choose, problem) if name in names else problem
    return problem


def with_later_rules(choose: Chooser, problem: Problem, rules: Iterable[Rule]) -> Problem:
    """Carry-over, and the rules of plugins."""
    for rule in sorted(rules, key=has_recipe):
        if rule.name == "carry-over":
            problem = _carry_over(choose, problem)
        problem = knowing(problem, [rule])
        if has_recipe(rule):
            problem = RECIPES[rule.name](choose, problem)
        elif rule.name not in rulebook.CORE.rules:
            problem = with_fields_of(choose, problem, rule)
    return problem


def has_recipe(rule: Rule) -> bool:
    """Whether it is one of the rules of lines, and not an older plugin of the same name."""
    return rule.name in RECIPES and rule.file_format > Rule.file_format


def _changed(
    choose: Chooser, problem: Problem, suits: Callable[[Item], Any], fields: Callable[[], Any]
) -> Problem:
    """Give new fields to some of the items that suit them."""
    chosen = choose.some_of([item.id for item in problem.items if suits(item)], 5)
    items = [attrs.evolve(row, **fields()) if row.id in chosen else row for row in problem.items]
    return attrs.evolve(problem, items=items)


def _ways(choose: Chooser, problem: Problem) -> Problem:
    items, bom, periods = list(problem.items), list(problem.bom), problem.horizon
    for number in range(choose.one_of((1, 1, 2))):
        item, frozen = choose.one_of(problem.items), choose.one_of((0, 0, 0, 1, 2))
        way = Item(
            f"W{number + 1}",
            makes=item.id,
            lead_time=choose.one_of((0, 0, 1, 2)),
            frozen=frozen,
            firm=[choose.one_of((0, 3, 20)) * (t < frozen) for t in range(periods)]
            if frozen
            else 0,
            setup_cost=choose.series((0, 5, 25, 100), periods),
            unit_cost=choose.series((0, 1, 3, 8), periods),
        )
        # Drawn items take only items with a later name, so this closes no cycle.
        for other in problem.items:
            if int(other.id[1:]) > int(item.id[1:]) and choose.chance(3):
                bom.append(BomLine(way.id, other.id, choose.one_of((1, 2, 0.5))))
        items.insert(choose.one_of(range(len(items), -1, -1)), way)
    return attrs.evolve(problem, items=items, bom=bom)


def _scrap(choose: Chooser, problem: Problem) -> Problem:
    shares = (0.5, 0.2, 0.1, 0.03)
    bom = [attrs.evolve(line, scrap=choose.one_of((0, 0, 0, *shares))) for line in problem.bom]
    problem = attrs.evolve(problem, bom=bom)
    return _changed(choose, problem, bool, lambda: {"scrap": choose.one_of(shares)})


def _lot_sizes(choose: Chooser, problem: Problem) -> Problem:
    periods = problem.horizon
    draws = {
        "min_lot": lambda: choose.series((15, 4, 10, 30, 50, 0), periods),
        "multiple": lambda: choose.one_of((4, 1, 2.5, 10, 12)),
        "max_lot": lambda: choose.series((40, 20, 35, 70, 150, 300), periods),
    }

    def fields() -> dict[str, Any]:
        drawn = {name: draws[name]() for name in choose.some_of(list(draws), 3)}
        if "max_lot" in drawn and choose.chance(4):
            # Some of these bar the period: 0 always, and 3 beside most minimums and packs.
            drawn["max_lot"] = [choose.one_of((300, 70, 150, 40, 0, 3)) for _ in range(periods)]
        return drawn

    return _changed(choose, problem, bool, fields)


def _lateness(choose: Chooser, problem: Problem) -> Problem:
    prices = {"backlog_cost": (2, 0, 0.5, 1, 10), "lost_sale_cost": (10, 0, 2, 6, 50)}

    def fields() -> dict[str, Any]:
        names = choose.some_of(list(prices), 4)
        return {name: choose.series(prices[name], problem.horizon) for name in names}

    return _changed(choose, problem, lambda item: item.makes is None and item.demand, fields)


def _safety_target(choose: Chooser, problem: Problem) -> Problem:
    def fields() -> dict[str, Any]:
        return {
            "safety_stock": choose.series((5, 1, 12, 30), problem.horizon),
            "safety_stock_cost": choose.series((2, 0, 0.5, 5, 30), problem.horizon),
        }

    return _changed(choose, problem, lambda item: item.makes is None, fields)


def _families(choose: Chooser, problem: Problem) -> Problem:
    names = choose.one_of((["F1"], ["F1"], ["F1", "F2"]))
    costs = (20, 0, 5, 60, 200)
    families = [Family(name, setup_cost=choose.series(costs, problem.horizon)) for name in names]
    members = choose.some_of(problem.items, 7)
    items = [
        attrs.evolve(item, family=choose.one_of(names)) if item in members else item
        for item in problem.items
    ]
    return attrs.evolve(problem, items=items, families=families)


def _pins(choose: Chooser, problem: Problem) -> Problem:
    """A few lots of any size, or a fence round the first periods of lot-for-lot."""
    data = problem.data
    cells = [(int(row), int(period)) for row, period in zip(*data.in_window.nonzero(), strict=True)]
    fence = choose.one_of((0, 0, 0, 1, 2, 3))
    pins = []
    for row, period in [c for c in cells if c[1] < fence] or choose.some_of(cells, 2):
        usual = float(data.lot_for_lot[row, period])
        quantity = usual if period < fence else choose.one_of((usual, 0, 0, 3, 30, 2 * usual + 10))
        pins.append(Pin(data.item_ids[row], period + 1, quantity))
    return attrs.evolve(problem, pins=pins)


_ON_ITEMS = {
    "ways": _ways,
    "scrap": _scrap,
    "lot-sizes": _lot_sizes,
    "lateness": _lateness,
    "safety-target": _safety_target,
    "families": _families,
    "pins": _pins,
}


def _carry_over(choose: Chooser, problem: Problem) -> Problem:
    """An item may be on only one carry-over resource, so it leaves any second one."""
    chosen = choose.some_of([resource.id for resource in problem.resources], 3)
    items = {item.id for item in problem.items}
    home: dict[str, str] = {}
    routing: list[Route] = []
    for route in choose.shuffled(problem.routing):
        bound = route.resource in chosen and route.item in items
        if not bound or home.setdefault(route.item, route.resource) == route.resource:
            routing.append(route)
    resources = []
    for resource in problem.resources:
        own = [item for item in home if home[item] == resource.id]
        fields = {"carry_over": resource.id in chosen, "initial_setup": choose.one_of([None, *own])}
        resources.append(attrs.evolve(resource, **fields))
    return attrs.evolve(problem, resources=resources, routing=routing)
