"""Random problems, moved onto the edges where rounding decides, and put in random units."""

from __future__ import annotations

import itertools
from typing import Any

import attrs
import numpy as np

from lsframework.engine.checking import check
from lsframework.model import caps, rulebook
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Pin, Problem
from lsframework.testing.chooser import Chooser
from lsframework.testing.generators import draw_problem, mix_of
from lsframework.testing.reference import KNOWN_RULES, Reference
from lsframework.testing.units import Units

_MOST_ITEMS, _MOST_PERIODS = 4, 5
_NEAR_ONE = (1, 1, 1, 1, 1, 1, 1 + 1e-5, 1 - 1e-5, 1 + 1e-7, 1 - 1e-7)
"""A limit is met exactly, or missed or cleared by about a solver's tolerance."""


@attrs.frozen
class Case:
    problem: Problem
    traits: tuple[str, ...]
    """What was done to it, for the counts."""


def draw_case(choose: Chooser) -> Case:
    known = [rule for rule in rulebook.schema().rules.values() if rule.name in KNOWN_RULES]
    rules = mix_of(choose, known) if choose.chance(6) else []
    problem, traits = draw_problem(choose, rules, _MOST_ITEMS, _MOST_PERIODS), []
    for trait, sharpen in _EDGES.items():
        plan = Reference(problem).solve({}).plan if choose.chance(4) else None
        if plan is not None and (sharper := sharpen(choose, problem, plan)) != problem:
            problem = sharper
            traits.append(trait)
    if choose.chance(8):
        problem = Units.drawn(choose, problem).applied_to(problem)
        traits.append("other units")
    if choose.chance(3):
        problem = _widened(choose, problem)
        traits.append("widened caps")
    return Case(problem, (*traits, *(sorted(problem.extensions) or ["base model"])))


def _knife_edge_stock(choose: Chooser, problem: Problem, plan: Plan) -> Problem:
    """Opening stock that just replaces an item's first lot, or that just lasts until it."""
    row = choose.one_of([row for row, item in enumerate(problem.items) if item.makes is None])
    item, data = problem.items[row], problem.data
    lots = [lot.quantity for lot in plan.lots if lot.item == item.id]
    if lots and choose.chance(6):
        change = lots[0] * (1 - item.scrap)
    else:
        own = data.item_ids.index(item.id)
        surplus = check(problem, plan).stock[row] - data.required[own]
        change = -surplus[: data.checked_stop[own]].min()
    stock = float(max(0, item.initial_stock + change)) * choose.one_of(_NEAR_ONE)
    stock = max(_tidy(stock), float(np.sum(item.extra.get("expiring", 0))))
    return _with_row(problem, "items", row, initial_stock=stock)


def _full_capacity(choose: Chooser, problem: Problem, plan: Plan) -> Problem:
    """A resource that the plan fills to the brim, in its busiest period or in all."""
    if not problem.resources:
        return problem
    row = choose.one_of(range(len(problem.resources)))
    load = check(problem, plan).load[row] * choose.one_of(_NEAR_ONE)
    fields = {"capacity": _tidy(load if choose.chance(6) else load.max())}
    if choose.chance(7):
        fields |= {"overtime_cost": None, "overtime_limit": None}
    return _with_row(problem, "resources", row, **fields)


def _full_storage(choose: Chooser, problem: Problem, plan: Plan) -> Problem:
    """A maximum stock that the plan just reaches."""
    rows = [row for row, item in enumerate(problem.items) if item.makes is None]
    if "storage-limit" not in problem.extensions:
        return problem
    row = choose.one_of(rows)
    most = max(0, check(problem, plan).stock[row].max()) * choose.one_of(_NEAR_ONE)
    extra = {**problem.items[row].extra, "max_stock": _tidy(most)}
    return _with_row(problem, "items", row, extra=extra)


def _fenced(choose: Chooser, problem: Problem, plan: Plan) -> Problem:
    """The plan's first periods pinned, lots and gaps alike, so that they only just fit."""
    data, fence = problem.data, choose.one_of((1, 2, 3))
    lots = data.quantities(plan)
    return problem.with_pins(
        Pin(data.item_ids[row], period + 1, _tidy(lots[row, period]))
        for row, period in np.argwhere(data.in_window[:, :fence]).tolist()
    )


def _widened(choose: Chooser, problem: Problem) -> Problem:
    """Caps that allow an earlier plan, which made more of some items than is needed now."""
    data = problem.data
    usual = data.max_total + data.given.sum(axis=1)[data.makes] * (data.max_total == 0)
    made = (choose.one_of((0, 1, 1 + 1e-7, 1.2, 1.5, 3)) * total for total in usual.tolist())
    return caps.allowing(problem, Plan(map(Lot, data.item_ids, itertools.repeat(0), made)))


_EDGES = {
    "knife-edge stock": _knife_edge_stock,
    "full capacity": _full_capacity,
    "full storage": _full_storage,
    "fence": _fenced,
}


def _tidy(values: Any) -> Any:
    """Without what the reference's solver left in the last digits of numbers near 1 to 1,000."""
    return np.round(values, 13).tolist()


def _with_row(problem: Problem, table: str, row: int, **fields: Any) -> Problem:
    rows = list(problem.rows(table))
    rows[row] = attrs.evolve(rows[row], **fields)
    changed: dict[str, Any] = {table: rows}
    return attrs.evolve(problem, **changed)
