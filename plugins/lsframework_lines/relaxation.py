"""The bound `line-relaxation`: what the core's bounds prove about a looser problem.

There a line only carries its setup over, each change costs and takes the least that any change to
its item does, nothing goes off, and by-products are free. No plan is cheaper than its optimum.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from lsframework import ANY_RULE, STANDARD_EFFECTS, Bound, Effect, Relaxation, Rule
from lsframework_lines.byproducts import ByProducts, most_wanted
from lsframework_lines.changeovers.network import network_of
from lsframework_lines.changeovers.rule import Changeovers, widen_caps
from lsframework_lines.nested import solve_within
from lsframework_lines.shelf_life.rule import ShelfLife

if TYPE_CHECKING:
    from lsframework import Books, Budget, Context, Draft, Item, Node, Problem

_OWN_SECONDS = 2.0
"""What it spends where no schedule says."""
_WORTH_REPEATING = 2.0
"""Each call begins afresh, so it needs this many times the seconds of the one before."""
_SAFETY = 1 - 1e-9


class LineRelaxation(Bound):
    """The bound of a looser problem, with plain setups and no shelf life. It works at the root."""

    name = "line-relaxation"
    extensions = ANY_RULE
    made_for = frozenset({Changeovers.name, ShelfLife.name, ByProducts.name})

    def __init__(self, tiny: int = 150) -> None:
        self.tiny = tiny

    def decline(self, problem: Problem) -> str | None:
        if not (problem.extensions & self.made_for and _own_rules(problem)):
            return "there are no changeovers, shelf life or by-products"
        if len(problem.items) * problem.horizon <= self.tiny:
            return "it is small enough to do without that bound (see its option tiny)"
        return _obstacle(problem)

    def prepare_for(self, problem: Problem) -> None:
        if self.decline(problem) is None:
            solve_within(None, loosened(problem)[0], time_limit=0)

    def start(self, context: Context) -> None:
        self._seconds = 0.0

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        seconds = _OWN_SECONDS if budget.seconds == math.inf else budget.seconds
        if node is not context.root or seconds <= _WORTH_REPEATING * self._seconds:
            return None
        self._seconds = seconds
        looser, spared = loosened(context.problem)
        limits: dict[str, Any] = {"time_limit": min(seconds, context.clock.remaining)}
        if context.settings.node_limit:
            limits = {"time_limit": context.clock.remaining, "node_limit": 1}
        result = solve_within(context, looser, seed=context.settings.seed, **limits)
        if result.status == "infeasible":
            return Relaxation(math.inf)
        return None if result.bound is None else Relaxation(_SAFETY * result.bound - spared)


def _own_rules(problem: Problem) -> set[str]:
    """By type, since another rule may have taken the name of one."""
    own = Changeovers, ShelfLife, ByProducts
    return {rule.name for rule in problem.data.rules if type(rule) in own}


def _obstacle(problem: Problem) -> str | None:
    """Why the looser problem might rule out a plan, if it might."""
    data, names = problem.data, _own_rules(problem)
    for rule in (rule for rule in data.rules if rule.name not in names):
        stores = rule.name == "storage-limit" and not names & {"shelf-life", "byproducts"}
        if not (stores or {*rule.does} <= STANDARD_EFFECTS):
            return f"it was not written for {rule.name} beside these rules"
    if "changeovers" in names and data.first[network_of(data.tables).line >= 0].any():
        return "a line may change over in a frozen period, which carry-over does not allow"
    if "byproducts" in names:
        made = data.tables.references("byproducts", "byproduct", "items")
        if np.isin(data.makes[data.arc_parent], made).any():
            return "a by-product can also be made from components"
    return None


def loosened(problem: Problem) -> tuple[Problem, float]:
    """The looser problem, and the most that it overcharges for the first changes of clean lines."""
    rules = [_LOOSE[name]() for name in sorted(_own_rules(problem))]
    items = _with_free_byproducts(problem) if "byproducts" in problem.extensions else problem.items
    if "changeovers" not in problem.extensions:
        return attrs.evolve(problem, items=items, rules=(*problem.rules, *rules)), 0.0
    data, network = problem.data, network_of(problem.data.tables)
    least = np.full((2, len(network.kind_names) + 1), np.inf)
    for lowest, values in zip(least, (network.cost, network.time), strict=True):
        np.minimum.at(lowest, network.head, values)
    cost, time = np.nan_to_num(least, posinf=0)[:, network.kind]
    clean = (network.line >= 0) & (network.initial[network.line] < 0)
    spared = sum(cost[network.line == line].max() for line in np.unique(network.line[clean]))
    row = {id: index for index, id in enumerate(data.item_ids)}
    lines = {data.resource_ids[line] for line in network.kind_line}
    looser = attrs.evolve(
        problem,
        items=[
            attrs.evolve(item, setup_cost=np.add(item.setup_cost, cost[row[item.id]]))
            for item in items
        ],
        routing=[
            attrs.evolve(route, setup_time=np.add(route.setup_time, time[row[route.item]]))
            if route.resource in lines and route.item in row and not clean[row[route.item]]
            else route
            for route in problem.routing
        ],
        resources=[
            attrs.evolve(r, carry_over=r.carry_over or r.id in lines) for r in problem.resources
        ],
        rules=(*problem.rules, *rules),
    )
    return looser, float(spared)


def _with_free_byproducts(problem: Problem) -> list[Item]:
    """Each by-product has all the stock that could be wanted, at no cost."""
    data = problem.data
    made = data.tables.references("byproducts", "byproduct", "items").tolist()
    wanted = most_wanted(data)
    ample = {data.item_ids[row]: 2 * float(wanted[row]) for row in made}
    return [
        attrs.evolve(item, initial_stock=item.initial_stock + ample[item.id], holding_cost=0)
        if item.id in ample
        else item
        for item in problem.items
    ]


class _OnlyTheCap(Rule):
    """Takes a rule's place. It accepts that rule's data, and keeps its cap on production."""

    does = (Effect.LIMITS,)
    keeps_cap = "imposed"
    file_format = 3

    def formulate(self, model: Any) -> None:
        """It has no rows."""

    def check(self, tally: Any) -> None:
        """It limits nothing."""


class _NoChangeovers(_OnlyTheCap):
    name = Changeovers.name
    tables: ClassVar = Changeovers.tables
    fields = tuple(attrs.evolve(field, keeps_setup=False) for field in Changeovers.fields)

    def adjust_books(self, books: Books) -> None:
        Changeovers().adjust_books(books)

    def derive(self, draft: Draft) -> None:
        widen_caps(draft)


class _NoShelfLife(_OnlyTheCap):
    name, fields = ShelfLife.name, ShelfLife.fields

    def derive(self, draft: Draft) -> None:
        ShelfLife().derive(draft)

    def adjust_books(self, books: Books) -> None:
        ShelfLife().adjust_books(books)


class _NoByProducts(_OnlyTheCap):
    name, fields, repeats = ByProducts.name, ByProducts.fields, ByProducts.repeats
    tables: ClassVar = ByProducts.tables


_LOOSE = {rule.name: rule for rule in (_NoChangeovers, _NoShelfLife, _NoByProducts)}
