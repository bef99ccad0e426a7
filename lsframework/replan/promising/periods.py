"""Finds the first period in which an order can be shipped."""

from __future__ import annotations

import math
from typing import NamedTuple

from lsframework.basics.budget import Clock
from lsframework.engine.attempt import plainly_infeasible
from lsframework.model import caps
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.replan.nearby.piece import Aim
from lsframework.replan.nearby.programme import Programme
from lsframework.replan.promising.effort import Effort, Found
from lsframework.replan.promising.terms import Order, Terms
from lsframework.replan.repair import LARGEST_REGION, mend
from lsframework.replan.search import ANY_PLAN

_QUICK_TRIES, _QUICK_SHARE = 3, 0.3
_PROOF_SHARE = 0.5
"""Of the time that is left, for one period."""
_ANY_GAP = 1e9


class Shipment(NamedTuple):
    period: int | None
    found: Found | None
    proved: bool
    """Whether all periods before `period` are ruled out."""


def first_shipment(terms: Terms, plan: Plan, order: Order, last: int, effort: Effort) -> Shipment:
    """Quick means come first, so that there is an answer before any time goes into a proof.

    Where those keep failing and the time runs short, every other period is left for later.
    """
    best, unsettled = Shipment(None, None, proved=True), list[tuple[int, Problem]]()
    tried = 0
    for period in range(order.period, last + 1):
        if effort.limit.remaining <= 0:
            return best._replace(proved=False)
        problem = terms.problem(order._replace(period=period))
        hurried = effort.patience.remaining < effort.patience.limit / 2
        if hurried and unsettled and unsettled[-1][0] == tried == period - 1 and period < last:
            unsettled.append((period, problem))
            continue
        tried, dives = period, 1 if unsettled else _QUICK_TRIES
        found, ruled_out = _quickly(problem, plan, effort, dives)
        if found:
            best = Shipment(period, found, proved=True)
            break
        unsettled += [] if ruled_out else [(period, problem)]
    for period, problem in unsettled:
        clock = effort.patience if best.found else effort.limit
        found, ruled_out = _surely(problem, plan, effort, clock.share(_PROOF_SHARE))
        if found:
            return Shipment(period, found, best.proved)
        best = best._replace(proved=best.proved and ruled_out)
    return best


def _quickly(problem: Problem, plan: Plan, effort: Effort, dives: int) -> tuple[Found | None, bool]:
    """A plan from repairs alone or, if there is none, whether netting or the LP rules one out."""
    # Under a rule that may pass the caps, only a search can prove that there is no plan.
    capped = not caps.in_doubt(problem)
    if capped and plainly_infeasible(problem.data):
        return None, True
    programme, clock = Programme(problem, plan, effort.config.settings), effort.limit
    lots, model = programme.may_change.sum(), programme.layout.model
    if capped and lots <= LARGEST_REGION:
        relaxed = programme.solve_lp(model, clock.share(_QUICK_SHARE), exact=False)
        if relaxed.bound == math.inf:
            return None, True
    found = mend(programme, plan, clock.share(_QUICK_SHARE), dives=dives, by_mip=False)
    return found and Found(programme, found), False


def _surely(
    problem: Problem, plan: Plan, effort: Effort, clock: Clock
) -> tuple[Found | None, bool]:
    """The same from a search that goes on to a plan or a proof, if its time allows."""
    if clock.remaining <= 0:
        return None, False
    programme = Programme(problem, plan, effort.config.settings)
    if programme.may_change.sum() > LARGEST_REGION or caps.in_doubt(problem):
        result = effort.search(problem, clock, gap=ANY_PLAN, avoidable_gap=None)
        found = programme.taken(result.plan) if result.plan else None
        return found and Found(programme, found), result.status == "infeasible"
    whole = programme.whole(programme.guess(programme.old, {}))
    version, solution = programme.solve(whole, Aim(), clock, nodes=None, gap=_ANY_GAP)
    found = programme.checked(version)
    return found and Found(programme, found), solution.bound == math.inf
