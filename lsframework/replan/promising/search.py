"""Finds the first period in which an order can be shipped, and then what the order costs."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import attrs

from lsframework.basics.budget import Clock
from lsframework.basics.cause import Limit
from lsframework.diagnosis import limits_of_order
from lsframework.engine.attempt import plainly_infeasible
from lsframework.engine.config import Config
from lsframework.engine.result import Result
from lsframework.engine.solver import search
from lsframework.files.matching import Matched
from lsframework.model import caps
from lsframework.model.churn import differ
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST
from lsframework.replan.fence import Fence
from lsframework.replan.nearby.piece import Aim
from lsframework.replan.nearby.programme import Checked, Programme
from lsframework.replan.nearby.regions import Regions
from lsframework.replan.promising.record import Promise
from lsframework.replan.promising.terms import Order, Terms
from lsframework.replan.repair import LARGEST_REGION, mend, repair
from lsframework.replan.search import ANY_PLAN, replan, ticks
from lsframework.replan.steady import SMALL

# Each part's share of the time that is left when it begins.
_BASELINE_SHARE, _PERIOD_SHARE, _NEARBY_SHARE = 0.4, 0.6, 0.5
_COSTING_ROUNDS, _COSTING_REGION = 3, 35
_COST_OVER_CALM = 100.0
"""In the search for the extra cost, money weighs this many times its usual price in churn."""
_ANY_GAP = 1e9


class _Shipped(NamedTuple):
    programme: Programme
    found: Checked


class Promiser:
    """With `thorough`, the whole plan is searched for the extra cost, not only round the order."""

    def __init__(self, problem: Problem, config: Config, clock: Clock, *, thorough: bool) -> None:
        self._problem, self._config, self._clock = problem, config, clock
        self._thorough, self._settings = thorough, config.settings

    def promise(self, previous: Matched, fence: int, order: Order) -> Promise:
        answer = Promise(
            item=order.item,
            quantity=order.quantity,
            by=order.period,
            period=None,
            proved=True,
            periods=self._problem.labels,
            notes=previous.notes,
        )
        held, plan, answer = self._baseline(previous, fence, answer)
        if plan is None:
            return answer
        terms, data = Terms(held, plan), held.data
        last = int(data.checked_stop[data.item_ids.index(order.item)])
        for period in range(order.period, last + 1):
            shipped, ruled_out = self._shipping(terms.problem(order._replace(period=period)), plan)
            if shipped is not None:
                answer = self._costed(attrs.evolve(answer, period=period), terms, shipped, plan)
                break
            answer = attrs.evolve(answer, proved=answer.proved and ruled_out)
        if answer.plan is not None:
            ticked = attrs.evolve(
                answer.plan, pins=ticks(self._problem, self._problem.with_pins(previous.plan.pins))
            )
            answer = attrs.evolve(answer, plan=ticked)
        if not answer.on_time:
            answer = attrs.evolve(answer, limits=_limits(held, plan, order, last))
        return answer

    def _baseline(
        self, previous: Matched, periods: int, answer: Promise
    ) -> tuple[Problem, Plan | None, Promise]:
        """The fenced problem, and the previous plan repaired for it as with `allow_late`."""
        fence, clock = Fence.of(self._problem, previous, periods), self._clock
        held = fence.problem()
        if plan := repair(held, previous.plan, self._settings, clock.share(_BASELINE_SHARE)):
            return held, plan, answer
        late = self._prepared(held).limited(allow_late=True)
        result = replan(self._problem, late, clock.share(_BASELINE_SHARE), previous, fence=periods)
        answer = attrs.evolve(answer, notes=result.notes)
        if result.plan is None:
            proved = result.status == "infeasible"
            said = "there is no plan" if proved else "no plan was found"
            message = f"Even without the order, and with demand allowed to be late, {said}."
            limit = Limit(kind="unknown", subject=answer.item, message=message)
            return held, None, attrs.evolve(answer, proved=proved, limits=(limit,))
        held = caps.allowing(fence.without(result.fence_gave_way).problem(), result.plan)
        return held, attrs.evolve(result.plan, pins=()), answer

    def _shipping(self, problem: Problem, plan: Plan) -> tuple[_Shipped | None, bool]:
        """A plan for a problem that holds the order, and otherwise whether none is proved."""
        if plainly_infeasible(problem.data):
            return None, True
        if self._clock.remaining <= 0:
            return None, False
        programme, clock = (
            Programme(problem, plan, self._settings),
            self._clock.share(_PERIOD_SHARE),
        )
        solvable = programme.may_change.sum() <= LARGEST_REGION
        if solvable and programme.solve_lp(programme.layout.model, clock).bound == math.inf:
            return None, True
        found, ruled_out = mend(programme, plan, clock.share(_NEARBY_SHARE), whole=False), False
        if found is None and solvable:
            anything = programme.whole(programme.guess(programme.old, {}))
            version, solution = programme.solve(anything, Aim(), clock, nodes=None, gap=_ANY_GAP)
            found, ruled_out = programme.checked(version), solution.bound == math.inf
        elif found is None:
            result = self._search(problem, _PERIOD_SHARE, None, gap=ANY_PLAN, avoidable_gap=None)
            found = programme.taken(result.plan) if result.plan else None
            ruled_out = result.status == "infeasible"
        return found and _Shipped(programme, found), ruled_out

    def _costed(self, answer: Promise, terms: Terms, shipped: _Shipped, plan: Plan) -> Promise:
        """Both plans get the same search, and each the other's gains, so that luck cancels out."""
        assert answer.period is not None
        with_order, found = shipped
        unordered = caps.with_caps_of(terms.problem(), with_order.checker.problem)
        without = Programme(unordered, plan, self._settings)
        both = [_Shipped(with_order, found), _Shipped(without, without.taken(plan))]
        if with_order.may_change.sum() <= SMALL:
            both = [self._solved(one, share) for one, share in zip(both, (0.5, 1.0), strict=True)]
        else:
            both = self._improved_nearby(both, answer.item, answer.period - 1)
        if self._thorough and with_order.may_change.sum() > SMALL:
            both[1] = self._searched(both[1], 0.45)
            both[0] = self._searched(self._learning(both[0], both[1]), 0.8)
        both[1] = self._learning(both[1], both[0])
        best, cost = both[0].found, both[0].found.verdict.cost
        return attrs.evolve(
            answer,
            plan=best.plan,
            cost=cost,
            extra_cost=cost - both[1].found.verdict.cost,
            changed_lots=int(differ(with_order.old, best.version.lots).sum()),
        )

    def _solved(self, known: _Shipped, share: float) -> _Shipped:
        programme, aim = known.programme, Aim(churn=0, cost=1)
        piece, clock = programme.whole(known.found.version), self._clock.share(share)
        version = programme.solve(piece, aim, clock, from_start=True, exact=True).version
        return _cheaper(known, programme.checked(version))

    def _improved_nearby(self, both: list[_Shipped], item: str, period: int) -> list[_Shipped]:
        programme, regions = both[0].programme, Regions(both[0].programme)
        row = programme.data.item_ids.index(item)
        aim = Aim(cost=_COST_OVER_CALM * programme.usual_price(both[0].found.version.cost))
        for turn in range(_COSTING_ROUNDS):
            now = both[0].found.version
            places = [(row, max(period - int(programme.data.lead_time[row]), 0))]
            if turn and now.churn > 0:
                places = regions.at_a_change(now)
            free = regions.around(places, _COSTING_REGION, now)
            # The plan without the order comes first, lest the order be credited with its gains.
            for side in (1, 0):
                own, found = both[side]
                piece = own.piece(found.version, free & own.may_change)
                version = own.solve(piece, aim, self._clock.share(0.3), from_start=True).version
                both[side] = _cheaper(both[side], own.checked(version))
        return both

    def _searched(self, known: _Shipped, share: float) -> _Shipped:
        plan = self._search(known.programme.checker.problem, share, known.found.plan).plan
        return _cheaper(known, known.programme.taken(plan) if plan else None)

    def _search(self, problem: Problem, share: float, start: Plan | None, **limits: Any) -> Result:
        config = self._prepared(problem).limited(allow_late=False, **limits)
        return search(problem, config, self._clock.share(share), start)

    def _prepared(self, problem: Problem) -> Config:
        """Most promises need no strategy, so they are loaded only now."""
        with self._clock.paused():
            self._config.prepare(problem)
        return self._config

    def _learning(self, known: _Shipped, other: _Shipped) -> _Shipped:
        """The other side's plan, repaired for this side, if that is cheaper."""
        clock = self._clock.share(_NEARBY_SHARE)
        return _cheaper(known, mend(known.programme, other.found.plan, clock, whole=False))


def _cheaper(known: _Shipped, found: Checked | None) -> _Shipped:
    gains = found is not None and found.verdict.cost < known.found.verdict.cost * (1 - COST)
    return known._replace(found=found) if gains and found else known


def _limits(problem: Problem, plan: Plan, order: Order, last: int) -> tuple[Limit, ...]:
    if order.period <= last:
        return limits_of_order(problem, plan, order.item, order.period, order.quantity)
    message = f"The window plans {order.item} only up to period {problem.labels[last - 1]}."
    return (Limit(kind="window", subject=order.item, period=last, message=message),)
