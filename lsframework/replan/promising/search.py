"""Answers one order, against the previous plan as it stands on today's data."""

from __future__ import annotations

import attrs

from lsframework.basics.cause import Limit
from lsframework.diagnosis import limits_of_order
from lsframework.files.matching import Matched
from lsframework.model import caps
from lsframework.model.churn import differ
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.replan.fence import Fence
from lsframework.replan.promising.costing import cheapest_pair
from lsframework.replan.promising.effort import Effort
from lsframework.replan.promising.periods import first_shipment
from lsframework.replan.promising.record import Promise
from lsframework.replan.promising.terms import Order, Terms
from lsframework.replan.repair import repair
from lsframework.replan.search import replan, ticks

_BASELINE_SHARE = 0.4
"""Of the time that is left, for each way of repairing the previous plan."""


def promised(
    problem: Problem, previous: Matched, fence: int, order: Order, effort: Effort
) -> Promise:
    answer = Promise(
        item=order.item,
        quantity=order.quantity,
        by=order.period,
        period=None,
        proved=True,
        periods=problem.labels,
        notes=previous.notes,
    )
    fenced, settings = Fence.of(problem, previous, fence), effort.config.settings
    held = fenced.problem()
    plan = repair(held, previous.plan, settings, effort.limit.share(_BASELINE_SHARE))
    if plan is None:
        late = effort.prepared(held).limited(allow_late=True)
        seconds = _BASELINE_SHARE * max(effort.patience.remaining, effort.limit.remaining / 10)
        result = replan(problem, late, effort.limit.beside(seconds), previous, fence=fence)
        answer = attrs.evolve(answer, notes=result.notes)
        if result.plan is None:
            return _without_a_plan(answer, proved=result.status == "infeasible")
        fenced, plan = fenced.without(result.fence_gave_way), attrs.evolve(result.plan, pins=())
        held = caps.allowing(fenced.problem(), plan)
    terms, data = Terms(held, plan), held.data
    last = int(data.checked_stop[data.item_ids.index(order.item)])
    shipment = first_shipment(terms, plan, order, last, effort)
    answer = attrs.evolve(answer, period=shipment.period, proved=shipment.proved)
    if not answer.on_time:
        answer = attrs.evolve(answer, limits=_limits(held, fenced, plan, order, last))
    if shipment.found is None or shipment.period is None:
        return answer
    order = order._replace(period=shipment.period)
    ordered, plain = cheapest_pair(shipment.found, terms, plan, order, effort)
    tables = map(shipment.found.programme.checker.table, (previous.plan, ordered.plan))
    return attrs.evolve(
        answer,
        plan=attrs.evolve(ordered.plan, pins=ticks(problem, fenced.own)),
        cost=ordered.verdict.cost,
        extra_cost=ordered.verdict.cost - plain.verdict.cost,
        changed_lots=int(differ(*tables).sum()),
    )


def _without_a_plan(answer: Promise, *, proved: bool) -> Promise:
    said = "there is no plan" if proved else "no plan was found"
    message = f"Even without the order, and with demand allowed to be late, {said}."
    limit = Limit(kind="unknown", subject=answer.item, message=message)
    return attrs.evolve(answer, proved=proved, limits=(limit,))


def _limits(held: Problem, fence: Fence, plan: Plan, order: Order, last: int) -> tuple[Limit, ...]:
    if order.period > last:
        message = f"The window plans {order.item} only up to period {held.labels[last - 1]}."
        return (Limit(kind="window", subject=order.item, period=last, message=message),)
    limits, fenced = (
        limits_of_order(held, plan, order.item, order.period, order.quantity),
        fence.cells,
    )

    def reworded(limit: Limit) -> Limit:
        if limit.kind != "pin" or (limit.subject, limit.period) not in fenced:
            return limit
        when = held.labels[(limit.period or 1) - 1]
        message = f"{limit.subject} would have to change in period {when}, which is fenced."
        return attrs.evolve(limit, message=message)

    unknown = Limit(kind="unknown", subject=order.item, message="No single limit was found.")
    return tuple(map(reworded, limits)) or (unknown,)
