"""Finds what an order adds to the cost: the cheapest plans with it and without it."""

from __future__ import annotations

from lsframework.basics.budget import Clock
from lsframework.model import caps
from lsframework.model.plan import Plan
from lsframework.model.tolerances import COST
from lsframework.replan.nearby.dive import DIVE_REGION, Dive
from lsframework.replan.nearby.piece import Aim
from lsframework.replan.nearby.programme import Checked, Programme
from lsframework.replan.nearby.regions import Regions
from lsframework.replan.promising.effort import Effort, Found
from lsframework.replan.promising.terms import Order, Terms
from lsframework.replan.repair import mend
from lsframework.replan.steady import SMALL

_STEP_SHARE = 0.5
"""Of the time that is left, for any step but the last."""
_COST_OVER_CALM = 4.0
"""In a dive for the extra cost, money weighs this many times its usual price in churn."""
_LEAST_SECONDS = 0.5
"""A dive round the order may take this long, even where the proofs have used up the patience."""


def cheapest_pair(
    ordered: Found, terms: Terms, plan: Plan, order: Order, effort: Effort
) -> tuple[Checked, Checked]:
    """Both get the same search, and each the other's gains, so that luck cancels out."""
    problem, clock = ordered.programme.checker.problem, effort.patience
    without = Programme(caps.with_caps_of(terms.problem(), problem), plan, effort.config.settings)
    plain = Found(without, without.taken(plan))
    if ordered.programme.may_change.sum() <= SMALL and not caps.in_doubt(problem):
        return _solved(ordered, clock.share(_STEP_SHARE)).checked, _solved(plain, clock).checked
    ordered, plain = (_dived(known, known.checked, order, effort) for known in (ordered, plain))
    if effort.thorough:
        plain = _searched(plain, effort, clock.share(_STEP_SHARE))
        learnt = mend(ordered.programme, plain.checked.plan, clock.share(_STEP_SHARE), by_mip=False)
        ordered = _searched(_cheaper(ordered, learnt), effort, clock.share(0.9))
    if learnt := mend(without, ordered.checked.plan, _for_a_dive(effort), by_mip=False):
        plain = _dived(_cheaper(plain, learnt), learnt, order, effort)
    return ordered.checked, plain.checked


def _solved(known: Found, clock: Clock) -> Found:
    programme, aim = known.programme, Aim(churn=0, cost=1)
    piece = programme.whole(known.checked.version)
    version = programme.solve(piece, aim, clock, from_start=True, exact=True).version
    return _cheaper(known, programme.checked(version))


def _dived(known: Found, start: Checked, order: Order, effort: Effort) -> Found:
    programme, now, regions = known.programme, start.version, Regions(known.programme)
    row = programme.data.item_ids.index(order.item)
    place = row, max(order.period - 1 - int(programme.data.lead_time[row]), 0)
    piece = programme.piece(now, regions.around([place], DIVE_REGION, now, wider=2))
    dive = Dive(programme, piece, regions.rng, _for_a_dive(effort))
    found = dive.run(now, _COST_OVER_CALM * programme.usual_price(now.cost))
    return _cheaper(known, programme.checked(found))


def _for_a_dive(effort: Effort) -> Clock:
    seconds = max(_STEP_SHARE * effort.patience.remaining, _LEAST_SECONDS)
    return effort.limit.beside(min(seconds, effort.limit.remaining))


def _searched(known: Found, effort: Effort, clock: Clock) -> Found:
    plan = effort.search(known.programme.checker.problem, clock, known.checked.plan).plan
    return _cheaper(known, known.programme.taken(plan) if plan else None)


def _cheaper(known: Found, other: Checked | None) -> Found:
    if other is None or other.verdict.cost >= known.checked.verdict.cost * (1 - COST):
        return known
    return Found(known.programme, other)
