"""What an item ships from a given supply, and what it pays for falling short.

Demand is shipped as soon as it can be without leaving a parent short later. What is never shipped
is lost at the earliest moment, since waiting would only add to its cost.
"""

import math

from lsframework.kernels import helper
from lsframework_localsearch.rules.state import Plant, Service, Walk
from lsframework_localsearch.rules.tables import put

_SLACK = 2.0
"""Sizing may leave an item one dust short, and the running stock may drift by another."""


@helper
def _ship(service: Service, walk: Walk, item: int, end: int, dust: float, waits: bool) -> float:
    """Fill `backlog`, `lost` and, in `scratch.line`, all that is unshipped. Return their cost."""
    unshipped, stock = walk.scratch.line, walk.stock + item
    held_back = -math.inf
    for period in range(end - 1, -1, -1):
        held_back = max(held_back, -walk.cells[stock, period] - service.target[item, period])
        unshipped[period] = held_back if held_back > dust else 0.0
        held_back -= service.demand[item, period]
    before = 0.0
    for period in range(end):
        least = unshipped[period] if waits else max(unshipped[period], before)
        before = unshipped[period] = min(least, before + service.demand[item, period])
    cost, lost = 0.0, unshipped[end - 1] if service.may_lose[item] else 0.0
    for period in range(end - 1, -1, -1):
        gap, earlier = unshipped[period], min(lost, unshipped[period - 1]) if period else 0.0
        walk.backlog[item, period], walk.lost[item, period] = gap - lost, lost - earlier
        below = min(-walk.cells[stock, period] - gap, service.target[item, period])
        cost += service.holding_cost[item, period] * gap
        cost += service.backlog_cost[item, period] * (gap - lost)
        cost += service.lost_sale_cost[item, period] * (lost - earlier)
        cost += service.safety_stock_cost[item, period] * below if below > dust else 0.0
        lost = earlier
    return cost


@helper
def _cheapest_shipping(service: Service, walk: Walk, item: int, end: int, dust: float) -> float:
    """Where some demand waits and some is lost, losing all that is late may cost less."""
    waits, waiting_cost, cost = service.may_wait[item], math.inf, 0.0
    for attempt in range(3):
        cost = _ship(service, walk, item, end, dust, waits)
        late = 0.0
        for period in range(end):
            late += walk.backlog[item, period]
        mixed = late > 0 and walk.scratch.line[end - 1] > 0 and service.may_lose[item]
        if not (mixed if attempt == 0 else attempt == 1 and cost >= waiting_cost):
            break
        waits, waiting_cost = not waits, cost
    return cost


@helper
def review_service(plant: Plant, walk: Walk, item: int) -> bool:
    """Book what the item pays for its stock as it stands. False means that it lacks too much."""
    service, cells, end = plant.service, walk.cells, plant.checked_stop[item]
    dust, lowest, unmet, cost = _SLACK * plant.dust[item], 0.0, 0.0, 0.0
    for period in range(end):
        lowest = min(lowest, cells[walk.stock + item, period])
        lack = -cells[walk.stock + item, period] - service.leeway[item, period]
        unmet += lack / plant.scale[item] if lack > dust else 0.0
    if service.soft[item]:
        if lowest < -dust:
            cost = _cheapest_shipping(service, walk, item, end, dust)
            walk.totals.work += plant.tuning.work_per_period_sized * end
        for period in range(end):
            short = 0.0
            if lowest < -dust:
                short = max(walk.scratch.line[period], -cells[walk.stock + item, period])
                short = short if short > dust else 0.0
            if short != cells[walk.short + item, period]:
                put(walk.log, cells, walk.short + item, period, short)
    account = walk.account + item
    if cost != cells[account, 0] or unmet != cells[account, 1]:
        walk.totals.cost += cost - cells[account, 0]
        walk.totals.unmet += unmet - cells[account, 1]
        walk.totals.broken += int(unmet > 0) - int(cells[account, 1] > 0)
        put(walk.log, cells, account, 0, cost)
        put(walk.log, cells, account, 1, unmet)
    return unmet == 0
