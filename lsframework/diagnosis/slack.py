"""Solves for the least that must be added to a problem to give it a plan.

Stock from outside comes first, so that it is only what no capacity or room could make up for. Then
comes extra capacity, and last the limits of plugin rules, which are blamed only if they must be.
"""

from __future__ import annotations

import attrs
import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.basics.budget import Clock
from lsframework.extend.config import Settings
from lsframework.linear.adapter import load_backend
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.builder import Block
from lsframework.linear.elastic import elastic
from lsframework.linear.exact import keeping, no_worse, solve_exactly
from lsframework.linear.formulation import formulate, lookup
from lsframework.model import rulebook
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST

GAP = 1e-6


@attrs.frozen(kw_only=True, eq=False)
class Slack:
    """Tables in the order of `Data`."""

    stock: Floats2
    capacity: Floats2
    capacity_bound: float
    limits: list[tuple[Block, Floats2]]
    """For each kind of row, how far each is above its limit, or below it if negative."""


def least_slack(problem: Problem, settings: Settings, clock: Clock) -> Slack | None:
    """None if the time ran out before anything sure was found."""
    layout = formulate(_stretched(problem).data)
    data, own = layout.data, len(layout.model.cost)
    limits = [
        block
        for block in layout.rows.values()
        if block.rule not in (None, *rulebook.CORE.rules) and not block.defines
    ]
    # In the base model, `LeadTimes` has already found all the stock that is needed.
    blocks = [layout.rows["balance"], *limits] if data.rules else []
    rows = np.concatenate([np.zeros(0, int), *(b.index[b.index >= 0] for b in blocks)])
    model = elastic(layout.model, rows, np.zeros(0, int))
    supplies = int((layout.rows["balance"].index >= 0).sum()) if blocks else 0
    above, below = own + np.arange(len(rows)), own + len(rows) + np.arange(len(rows))
    model.upper[below[:supplies]] = 0

    stock, time, room = np.zeros((3, len(model.cost)))
    # A little less for each later period, so that stock is asked for when it is needed.
    earliness = 1 + 1e-3 * np.linspace(1, 0, data.n_periods) + 0 * data.spare
    size = np.maximum(data.max_total, np.abs(data.spare).max(axis=1))[:, None]
    weight = earliness / np.where(size > 0, size, 1)
    stock[above[:supplies]] = weight[layout.stock_column >= 0][:supplies]
    time[layout.overtime_column] = data.overtime_cost
    for columns in (above[supplies:], below[supplies:]):
        room[columns] = model.cost[columns]

    values = None if blocks else layout.values(data.net_requirement)
    bound = 0.0
    for objective in (stock, time, room):
        if not objective.any() or (values is not None and objective @ values == 0):
            model = no_worse(model, objective, 0.0)
            continue
        solution = _least(model, objective, values, settings, clock.share(0.6 if blocks else 0.9))
        if solution.values is not None and (
            values is None or objective @ solution.values <= objective @ values
        ):
            values = solution.values
        if values is None or (
            objective is stock and objective @ values > 0 and not solution.finished
        ):
            return None
        if objective is time and solution.bound <= (objective @ values) * (1 + GAP):
            bound = max(solution.bound, 0.0)
        model = keeping(model, objective, values)
    assert values is not None and model.magnitude is not None
    missed = np.zeros(len(model.row_lower))
    missed[rows] = values[above] - values[below]
    missed[rows] *= np.abs(missed[rows]) > COST * model.magnitude[above]
    extra = lookup(values, layout.overtime_column) * data.overtime_cost
    return Slack(
        stock=lookup(missed, layout.rows["balance"].index),
        capacity=np.where(extra > COST * np.abs(data.capacity), extra, 0.0),
        capacity_bound=bound,
        limits=[(block, lookup(missed, block.index)) for block in limits],
    )


def has_plan(problem: Problem, settings: Settings, clock: Clock) -> bool:
    """True only if one is found in time."""
    data = problem.data
    if data.shortage.any():
        return False
    model = formulate(data).model
    return _least(model, 0 * model.cost, None, settings, clock).values is not None


def _least(
    model: LinearModel, objective: Floats1, start: Floats1 | None, settings: Settings, clock: Clock
) -> Solution:
    request = MipRequest(
        seconds=0.9 * clock.remaining, gap=GAP / 2, seed=settings.seed, start=start
    )
    aimed = attrs.evolve(model, cost=objective, offset=0.0)
    return solve_exactly(load_backend(settings.backend), aimed, request, clock)


def _stretched(problem: Problem) -> Problem:
    """The problem with time beyond capacity and all the overtime allowed, at 1 a unit.

    That time is unlimited overtime, so that the big-M of a lot does not cut it off.
    """
    resources = []
    for resource in problem.resources:
        unlimited = resource.overtime_cost is not None and resource.overtime_limit is None
        allowed = 0 if resource.overtime_cost is None else resource.overtime_limit or 0
        capacity = np.add(resource.capacity, allowed, dtype=float)
        cost = 0 if unlimited else 1
        resources.append(
            attrs.evolve(resource, capacity=capacity, overtime_cost=cost, overtime_limit=None)
        )
    return attrs.evolve(problem, resources=resources)
