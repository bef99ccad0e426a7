"""Solves for the least extra capacity that gives a problem a plan."""

from __future__ import annotations

import attrs
import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.budget import Clock
from lsframework.engine.context import Context
from lsframework.extend.config import Settings
from lsframework.model.checker import Checker
from lsframework.model.problem import Problem, Resource

GAP = 1e-6


def least_extra(problem: Problem, settings: Settings, clock: Clock) -> tuple[Floats2, float]:
    """Extra capacity by [resource, period] that is enough, and a bound on its least total.

    No item may be short inside its lead time. Then lot-for-lot is an answer even with no time.
    """
    stretched = _stretched(problem)
    context, checker = Context(stretched, settings, clock), Checker(stretched)
    best, bound = context.data.net_requirement, 0.0
    context.offer(best)
    if context.best_cost > 0 and clock.remaining > 0:
        from lsframework.lp import MipRequest

        lp = context.lp
        request = MipRequest(
            seconds=0.9 * clock.remaining,
            gap=GAP / 2,
            seed=settings.seed,
            threads=settings.threads,
            start=lp.formulation.values(best),
            on_solution=context.offer_solution,
        )
        solution = lp.solve_mip(lp.formulation.model, request)
        if solution.values is not None:
            context.offer_solution(solution.values)
        if solution.values is not None and clock.remaining > 0:
            # A solver leans on its tolerance, and would report 9.999999 for 10.
            exact = lp.best_quantities(lp.formulation.setups(solution.values) > 0.5)
            if exact is not None and context.price(exact) <= context.best_cost * (1 + GAP) + 1e-5:
                best = exact
        if best is context.data.net_requirement and context.best is not None:
            best = context.best
        # A bound above a checked plan is the solver's mistake, and proves nothing.
        if solution.bound <= context.best_cost * (1 + GAP) + 1e-5:
            bound = max(0.0, solution.bound)
    in_own_order = np.argsort([checker.row[name] for name in context.data.item_ids])
    extra = checker.check(best[in_own_order]).overtime * checker.overtime_cost
    return np.where(extra > 1e-7, extra, 0.0), bound


def _stretched(problem: Problem) -> Problem:
    """The problem whose only cost is time beyond capacity and all the overtime allowed.

    That time is unlimited overtime, so that the big-M of a lot does not cut it off.
    """
    resources = []
    for resource in problem.resources:
        unlimited = resource.overtime_cost is not None and resource.overtime_limit is None
        allowed = 0 if resource.overtime_cost is None else resource.overtime_limit or 0
        capacity = np.add(resource.capacity, allowed, dtype=float)
        resources.append(Resource(resource.id, capacity, overtime_cost=0 if unlimited else 1))
    items = [
        attrs.evolve(item, setup_cost=0, unit_cost=0, holding_cost=0) for item in problem.items
    ]
    return attrs.evolve(problem, items=items, resources=resources)
