"""Solves the plants of one problem that share nothing, one by one.

In one tree their gaps multiply, and apart their times only add up.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from lsframework.engine.config import Config
from lsframework.engine.context import Context
from lsframework.engine.keeper import Keeper
from lsframework.engine.result import Progress, Result
from lsframework.engine.strategies import Observer
from lsframework.linear import graph
from lsframework.model.effects import STANDARD_EFFECTS
from lsframework.model.plan import Plan
from lsframework.model.problem import BomLine, Item, Problem
from lsframework.model.schema import RECORDS

_MOST_PARTS = 200
"""More plants than this are solved in groups, so that setting each up does not take the time."""
_SMALLEST_REST = 0.02
"""Where all but this share of the open setups are in one plant, the problem stays whole."""
_GAP_SHARE = 0.99
"""Each plant is proved a little closer than the whole must be."""


@attrs.define(eq=False)
class Part:
    problem: Problem
    setups: int
    plan: Plan | None = None
    cut_short: bool = True
    bound: float = 0.0


def worth_splitting(context: Context, config: Config) -> list[Part]:
    """The independent plants, smallest first, or none if the search should stay whole."""
    problem, strategies = context.problem, (*context.bounds, *context.heuristics)
    if (
        context.best_bound >= context.cutoff
        or context.clock.remaining <= 0
        or context.settings.node_limit is not None
        # A plugin's rule may tie plants together, and a script's own strategy may expect them all.
        or not problem.data.effects <= STANDARD_EFFECTS
        or problem.extra
        or not all(isinstance(part, config.installed) for part in strategies)
    ):
        return []
    plant_of = _plants(problem)
    plants = np.array([plant_of["items", id] for id in context.data.item_ids])
    setups = np.bincount(plants, context.data.may_set_up.sum(axis=1))
    if setups.max() >= (1 - _SMALLEST_REST) * setups.sum():
        return []
    rows: dict[int, dict[str, list[Any]]] = {int(plant): {} for plant in np.unique(plants)}
    for table in RECORDS:
        for row in problem.rows(table):
            plant = plant_of[_anchor(table, row)]
            rows.get(plant, {}).setdefault(table, []).append(row)
    parts = [Part(_alone(context, rows[plant]), int(setups[plant])) for plant in rows]
    return sorted(parts, key=lambda part: part.setups)


def solve_each(
    whole: Keeper, config: Config, parts: list[Part], attempt: Callable[..., Result]
) -> None:
    """Share the time by size, and come back to the unproved plants with any that is left."""
    share, state = config.settings.avoidable_gap, whole.state
    inner = config.having(observer=(_Heartbeat(whole),)).limited(
        gap=_GAP_SHARE * config.settings.gap, avoidable_gap=share and _GAP_SHARE * share
    )
    whole.ledger.notes[f"The problem was solved as {len(parts)} plants that share nothing."] = True
    if state.best:
        plan = whole.judge.plan(state.best)
        for part in parts:
            part.plan = _within(plan, part.problem)
    with whole.clock.paused():
        # A plant that lacks the rules of the whole may need other kernels.
        for problem in {part.problem.extensions: part.problem for part in parts}.values():
            config.prepare(problem)
    waiting = parts
    while waiting and whole.clock.remaining > 0 and state.bound < whole.cutoff:
        for turn, part in enumerate(waiting):
            if whole.clock.remaining <= 0 or state.root.bound == math.inf:
                return
            left = sum(later.setups + 1 for later in waiting[turn:])
            clock = whole.clock.share((part.setups + 1) / left)
            _take(whole, parts, part, attempt(part.problem, inner, clock, part.plan))
        waiting = [part for part in waiting if part.cut_short]


class _Heartbeat(Observer):
    """Keeps the whole problem's observers informed while one plant is solved."""

    def __init__(self, whole: Keeper) -> None:
        self._whole = whole

    def update(self, progress: Progress) -> None:
        self._whole.publish()


def _within(plan: Plan, problem: Problem) -> Plan:
    ids = {item.id for item in problem.items}
    return Plan(
        (lot for lot in plan.lots if lot.item in ids),
        (decision for decision in plan.decisions if decision.subject in ids),
    )


def _take(whole: Keeper, parts: list[Part], part: Part, result: Result) -> None:
    """Pass a plant's work, plan and bound on to the whole."""
    whole.state.nodes += result.nodes
    whole.ledger.rejected.update(result.rejected_plans)
    for name, seconds in result.plugin_seconds.items():
        whole.ledger.seconds[name] += seconds
    part.plan, part.cut_short = result.plan or part.plan, result.reason == "time-limit"
    part.bound = math.inf if result.status == "infeasible" else max(part.bound, result.bound or 0)
    plans = [one.plan for one in parts if one.plan is not None]
    if len(plans) == len(parts):
        lots = [lot for plan in plans for lot in plan.lots]
        joined = whole.judge.read(Plan(lots, [one for plan in plans for one in plan.decisions]))
        whole.accept_first([joined] if joined else [], result.found_by)
    whole.report_bound(whole.state.root, sum(one.bound for one in parts))


def _anchor(table: str, row: Any) -> tuple[str, str]:
    """The item, resource or family that a row belongs with."""
    if table in ("bom", "pins"):
        return "items", row.parent if table == "bom" else row.item
    return ("resources", row.resource) if table == "routing" else (table, row.id)


def _plants(problem: Problem) -> dict[tuple[str, str], int]:
    """A number for each item, resource and family, the same for all that are tied together."""
    names = [
        (table, row.id)
        for table in ("items", "resources", "families")
        for row in problem.rows(table)
    ]
    node = {name: index for index, name in enumerate(names)}
    ties = [(("items", line.parent), ("items", line.component)) for line in problem.bom]
    for route in problem.routing:
        owner = "items" if ("items", route.item) in node else "families"
        ties.append(((owner, route.item), ("resources", route.resource)))
    for item in problem.items:
        named = (("items", item.makes), ("families", item.family))
        ties += [(("items", item.id), (table, id)) for table, id in named if id is not None]
    plant = graph.groups(np.transpose([[node[one], node[other]] for one, other in ties]), len(node))
    return dict(zip(names, (plant % _MOST_PARTS).tolist(), strict=True))


def _alone(context: Context, rows: dict[str, list[Any]]) -> Problem:
    problem = context.problem
    tables: dict[str, Any] = {table: rows.get(table, []) for table in RECORDS}
    if problem.window is not None:
        # Windows count from the longest chain of lead times, so two idle items stand in for that.
        name = max((*context.data.item_ids, *context.data.tables.ids("families")), key=len)
        top, bottom = Item(name + "+"), Item(name + "++", lead_time=int(context.data.first.max()))
        tables["items"] += [top, bottom]
        tables["bom"] += [BomLine(top.id, bottom.id)]
    return attrs.evolve(problem, **tables)
