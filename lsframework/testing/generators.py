"""Hypothesis strategies for small problems and their nodes.

Every choice shrinks towards leaving a field out, so that a failure ends with only what it needs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from lsframework.model import structure
from lsframework.model.node import Node
from lsframework.model.problem import BomLine, Item, Problem, Resource, Route

# For each series: in how many items out of ten it appears, and its values.
_ITEM_SERIES = {
    "setup_cost": (9, (1, 0, 10, 25, 40, 100, 300)),
    "unit_cost": (4, (1, 0, 0.5, 2, 6)),
    "holding_cost": (9, (1, 0, 0.25, 0.5, 2, 3, 7)),
    "receipts": (2, (0, 0, 0, 4, 15, 45)),
    "safety_stock": (3, (0, 1, 5, 12)),
}
_DEMANDS = (10, 0, 1, 2.5, 7, 20, 35, 0)


class _Chooser:
    def __init__(self, draw: st.DrawFn) -> None:
        self.draw = draw

    def count(self, least: int, most: int) -> int:
        """Mostly a large number, because the smallest problems show few faults."""
        return self.one_of([n for n in range(least, most + 1) for _ in range(n * n)])

    def one_of(self, values: Sequence[Any]) -> Any:
        return self.draw(st.sampled_from(values))

    def chance(self, tenths: int) -> bool:
        return self.one_of(range(10)) >= 10 - tenths

    def series(self, values: Sequence[float], periods: int, *, varies: int = 4) -> Any:
        if self.chance(varies):
            return tuple(self.one_of(values) for _ in range(periods))
        return self.one_of(values)


@st.composite
def problems(draw: st.DrawFn, *, max_items: int = 4, max_periods: int = 5) -> Problem:
    """Problems that mix every field and both horizons. Most of them have a plan.

    An item may start lots in about `max_periods` periods at most. Lead times add to the horizon.
    """
    choose = _Chooser(draw)
    skeleton = _skeleton(choose, max_items, max_periods)
    parents = structure.parents_of(skeleton)
    windows = structure.windows(skeleton, parents, structure.parents_first(parents))
    items = [
        _filled(choose, item, skeleton.horizon, first, is_component=bool(above))
        for item, above, (first, _) in zip(skeleton.items, parents, windows, strict=True)
    ]
    problem = attrs.evolve(skeleton, items=draw(st.permutations(items)))
    if not choose.chance(1):
        problem = _stocked(problem)
    for number in range(choose.one_of((0, 1, 1, 1, 2))):
        problem = _with_resource(choose, problem, f"R{number + 1}")
    return problem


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


def _skeleton(choose: _Chooser, max_items: int, max_periods: int) -> Problem:
    """Items with their lead times, the bill of materials and the calendar."""
    synchronised, span = choose.chance(5), choose.count(1, max_periods)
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


def _filled(choose: _Chooser, item: Item, periods: int, first: int, *, is_component: bool) -> Item:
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
        if missing := float(problem.data.shortage[row].sum()):
            items = [
                attrs.evolve(item, initial_stock=item.initial_stock + missing)
                if item.id == name
                else item
                for item in problem.items
            ]
            problem = attrs.evolve(problem, items=items)
    return problem


def _with_resource(choose: _Chooser, problem: Problem, name: str) -> Problem:
    """Add a resource whose capacity is near the peak load of lot-for-lot."""
    data, periods = problem.data, problem.horizon
    routes, load = [], np.zeros(periods)
    for item, made in zip(data.item_ids, data.net_requirement + data.firm, strict=True):
        if choose.chance(8):
            setup_time = choose.series((0, 0, 2, 8, 15), periods, varies=2)
            unit_time = choose.series((1, 1, 0, 0.5, 2), periods, varies=2)
            routes.append(Route(item, name, setup_time=setup_time, unit_time=unit_time))
            load += np.multiply(setup_time, made > 0) + np.multiply(unit_time, made)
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
