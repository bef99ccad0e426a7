"""Hypothesis strategies for small problems and their nodes.

Every choice shrinks towards leaving a field out, so that a failure ends with only what it needs.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from lsframework.model import structure
from lsframework.model.node import Node
from lsframework.model.problem import BomLine, Item, Problem, Resource, Route
from lsframework.model.rule import Rule
from lsframework.testing.chooser import Chooser
from lsframework.testing.drawn_rules import (
    RuleChoice,
    as_rule,
    has_recipe,
    with_item_rules,
    with_later_rules,
)

# For each series: in how many items out of ten it appears, and its values.
_ITEM_SERIES = {
    "setup_cost": (9, (1, 0, 10, 25, 40, 100, 300)),
    "unit_cost": (4, (1, 0, 0.5, 2, 6)),
    "holding_cost": (9, (1, 0, 0.25, 0.5, 2, 3, 7)),
    "receipts": (2, (0, 0, 0, 4, 15, 45)),
    "safety_stock": (3, (0, 1, 5, 12)),
}
_DEMANDS = (10, 0, 1, 2.5, 7, 20, 35, 0)


def problems(
    *, max_items: int = 4, max_periods: int = 5, rules: Iterable[RuleChoice] | RuleChoice = ()
) -> st.SearchStrategy[Problem]:
    """Problems that mix every field and both horizons. Most of them have a plan.

    An item may start lots in about `max_periods` periods at most. Lead times add to the horizon.
    Each problem draws one or several of `rules`, which are names, classes or objects.
    """
    listed = [rules] if isinstance(rules, str | Rule | type) else rules
    return problems_under((), [as_rule(rule) for rule in listed], max_items, max_periods)


@st.composite
def problems_under(
    draw: st.DrawFn, always: Sequence[Rule], mixed: Sequence[Rule], max_items: int, max_periods: int
) -> Problem:
    choose = Chooser.drawing(draw)
    return draw_problem(choose, [*mix_of(choose, mixed), *always], max_items, max_periods)


def mix_of(choose: Chooser, rules: Sequence[Rule]) -> list[Rule]:
    """One rule alone, a few, or most."""
    return choose.some_of(rules, choose.one_of((0, 2, 4, 7))) if rules else []


def draw_problem(
    choose: Chooser, rules: Sequence[Rule], max_items: int, max_periods: int
) -> Problem:
    names = {rule.name for rule in rules}
    synchronised = "ways" not in names and not any(map(has_recipe, rules)) and choose.chance(5)
    skeleton = _skeleton(choose, max_items, max_periods, synchronised=synchronised)
    parents = structure.parents_of(skeleton)
    windows = structure.windows(skeleton, parents, structure.parents_first(parents))
    items = [
        _filled(choose, item, skeleton.horizon, first, is_component=bool(above))
        for item, above, (first, _) in zip(skeleton.items, parents, windows, strict=True)
    ]
    problem = with_item_rules(choose, attrs.evolve(skeleton, items=choose.shuffled(items)), rules)
    if not choose.chance(1):
        problem = _stocked(problem)
    needs_one = not names.isdisjoint({"carry-over", "changeovers"})
    for number in range(max(choose.one_of((0, 1, 1, 1, 2)), needs_one)):
        problem = _with_resource(choose, problem, f"R{number + 1}")
    return with_later_rules(choose, problem, rules)


@st.composite
def nodes(draw: st.DrawFn, problem: Problem) -> Node:
    """The root of `problem`, or a node below it. It may have no plan."""
    node = Node.root(problem.data)
    for pick, opened in draw(decisions(most=8)):
        if node.free.any():
            node = node.child(*free_setup(node, pick), opened=opened)
    return node


def decisions(*, least: int = 0, most: int) -> st.SearchStrategy[list[tuple[int, bool]]]:
    """Picks for `free_setup`, each with whether to open it."""
    return st.lists(st.tuples(st.integers(0, 59), st.booleans()), min_size=least, max_size=most)


def free_setup(node: Node, pick: int) -> tuple[int, int]:
    """Any number picks some free setup, so that a pick outlives the shrinking of its problem."""
    free = np.argwhere(node.free).tolist()
    item, period = free[pick % len(free)]
    return item, period


def _skeleton(choose: Chooser, max_items: int, max_periods: int, *, synchronised: bool) -> Problem:
    """Items with their lead times, the bill of materials and the calendar."""
    span = choose.count(1, max_periods)
    items: list[Item] = []
    bom: list[BomLine] = []
    for number in range(choose.count(1, max_items)):
        name = f"P{number + 1}"
        for parent in items:
            for _ in range(choose.one_of((0, 0, 0, 1, 1, 1, 1, 1, 2))):
                bom.append(BomLine(parent.id, name, choose.one_of((1, 1, 2, 0.5, 3))))
        frozen = 0 if synchronised else choose.one_of((0, 0, 0, 0, 1, 2))
        items.append(Item(name, lead_time=choose.one_of((0, 0, 1, 1, 2)), frozen=frozen))
    if not synchronised:
        idle = [item.lead_time + item.frozen for item in items]
        periods = span + min(min(idle) + 1, max(idle))
        return Problem(periods=periods, items=items, bom=bom)
    ample = Problem(periods=span + 2 * len(items), window=span, items=items, bom=bom)
    return attrs.evolve(ample, periods=int(ample.data.checked_stop.max()) + choose.one_of((0, 1)))


def _filled(choose: Chooser, item: Item, periods: int, first: int, *, is_component: bool) -> Item:
    fields = {
        name: choose.series(values, periods, varies=10 if name == "receipts" else 4)
        for name, (tenths, values) in _ITEM_SERIES.items()
        if choose.chance(tenths)
    }
    if not is_component or choose.chance(4):
        fields["demand"] = choose.series(_DEMANDS, periods, varies=8)
    if choose.chance(4):
        fields["initial_stock"] = choose.one_of((1, 6, 15, 15, 40, 120))
    if first > 1 and choose.chance(5):
        fields["firm"] = [
            choose.one_of((0, 3, 3, 20)) if t + 1 < first else 0 for t in range(periods)
        ]
    return attrs.evolve(item, **fields)


def _stocked(problem: Problem) -> Problem:
    """Add the stock that is missing before a first lot can arrive."""
    for row, name in enumerate(problem.data.item_ids):
        if missing := _missing(problem, row):
            items = [
                attrs.evolve(item, initial_stock=item.initial_stock + missing)
                if item.id == name
                else item
                for item in problem.items
            ]
            problem = attrs.evolve(problem, items=items)
    return problem


def _missing(problem: Problem, row: int) -> float:
    """Lot sizes and further ways make parents draw more than the netting can be sure of."""
    data = problem.data
    if not problem.extensions & {"lot-sizes", "ways"}:
        return float(data.shortage[row].sum())
    uses = data.arc_component == row
    drawn = np.cumsum(data.arc_quantity[uses] @ data.lot_for_lot[data.arc_parent[uses]])
    early = min(data.first[row] + data.lead_time[row], data.checked_stop[row])
    return float((drawn - data.spare[row])[:early].max(initial=0))


def _with_resource(choose: Chooser, problem: Problem, name: str) -> Problem:
    """Add a resource whose capacity is near the peak load of lot-for-lot."""
    data, periods = problem.data, problem.horizon
    routes, load = [], np.zeros(periods)
    for item, made in zip(data.item_ids, data.lot_for_lot + data.firm, strict=True):
        if choose.chance(8):
            setup_time = choose.series((0, 0, 2, 8, 15), periods, varies=2)
            unit_time = choose.series((1, 1, 0, 0.5, 2), periods, varies=2)
            routes.append(Route(item, name, setup_time=setup_time, unit_time=unit_time))
            load += np.multiply(setup_time, made > 0) + np.multiply(unit_time, made)
    for family in problem.families:
        if choose.chance(6):
            routes.append(Route(family.id, name, setup_time=choose.series((5, 2, 12), periods)))
            load += routes[-1].setup_time
    overtime: dict[str, Any] = {}
    shares: tuple[float, ...] = (1, 1, 1.2, 1.5, 2.5, 0.85)
    if choose.chance(5):
        overtime["overtime_cost"] = choose.series((1, 0, 4, 50), periods)
        if choose.chance(5):
            overtime["overtime_limit"] = choose.series((5, 0, 20, 60), periods)
        shares += (0.7,) if "overtime_limit" in overtime else (0.7, 0.5, 0.3, 0)
    capacity = choose.series([math.ceil(share * load.max()) for share in shares], periods)
    return attrs.evolve(
        problem,
        resources=[*problem.resources, Resource(name, capacity, **overtime)],
        routing=[*problem.routing, *routes],
    )
