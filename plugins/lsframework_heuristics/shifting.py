"""The moves of the backward and forward passes, compiled."""

import math

from lsframework import CLOSED, FREE
from lsframework.kernels import helper, kernel
from lsframework_heuristics.plant import Draft, Plant
from lsframework_heuristics.sequential import change_lot


@helper
def _movable(plant: Plant, draft: Draft, item: int, period: int, target: int) -> float:
    """The most of a lot that can move to `target` and leave no stock short."""
    most = draft.lots[item, period]
    for between in range(period, target):
        most = min(most, draft.stock[item, between + plant.lead_time[item]])
    for arc in range(plant.arc_start[item], plant.arc_start[item + 1]):
        component = plant.arc_component[arc]
        for between in range(target, min(period, plant.checked_stop[component])):
            most = min(most, draft.stock[component, between] / plant.arc_quantity[arc])
    return draft.lots[item, period] if most > draft.lots[item, period] - draft.dust[item] else most


@helper
def _relief(plant: Plant, draft: Draft, item: int, period: int, amount: float) -> float:
    """How much the period's excess, each resource's overload over its capacity, would fall."""
    empties = amount == draft.lots[item, period] and draft.fixings[item, period] == FREE
    relief = 0.0
    for route in range(plant.route_start[item], plant.route_start[item + 1]):
        resource = plant.route_resource[route]
        overload = draft.load[resource, period] - plant.capacity[resource, period]
        if overload > draft.load_dust[resource, period]:
            freed = plant.unit_time[route, period] * amount
            freed += plant.setup_time[route, period] if empties else 0.0
            scale = plant.capacity[resource, period]
            relief += min(freed, overload) / (scale if scale > 0 else overload)
    return relief


@helper
def _added_cost(
    plant: Plant, draft: Draft, item: int, period: int, target: int, amount: float
) -> float:
    cost = amount * (plant.folded_cost[item, target] - plant.folded_cost[item, period])
    if draft.lots[item, target] == 0 and draft.fixings[item, target] == FREE:
        cost += plant.setup_cost[item, target]
    if amount == draft.lots[item, period] and draft.fixings[item, period] == FREE:
        cost -= plant.setup_cost[item, period]
    return cost


@helper
def _best_move(plant: Plant, draft: Draft, period: int, direction: int) -> tuple[int, int, float]:
    """The item, target and amount with the least added cost for its relief, or item -1."""
    best, best_ratio = (-1, 0, 0.0), math.inf
    for item in range(len(plant.first)):
        lot = draft.lots[item, period]
        if lot == 0 or _relief(plant, draft, item, period, lot) == 0:
            continue
        target = period + direction
        while plant.first[item] <= target < plant.stop[item]:
            most = _movable(plant, draft, item, period, target)
            if most <= draft.dust[item]:
                break
            routes = plant.route_start[item], plant.route_start[item + 1]
            # One amount to clear each resource, and last the most that can move.
            for route in range(routes[0], routes[1] + 1):
                amount = most
                if route < routes[1]:
                    resource = plant.route_resource[route]
                    overload = draft.load[resource, period] - plant.capacity[resource, period]
                    freed = most * plant.unit_time[route, period]
                    if not draft.load_dust[resource, period] < overload < freed:
                        continue
                    amount = max(overload / plant.unit_time[route, period], 2 * draft.dust[item])
                relief = _relief(plant, draft, item, period, amount)
                if relief > 0 and amount <= most and draft.fixings[item, target] != CLOSED:
                    ratio = _added_cost(plant, draft, item, period, target, amount) / relief
                    if ratio < best_ratio:
                        best, best_ratio = (item, target, amount), ratio
            if draft.lots[item, target] > 0:
                break
            target += direction
    return best


@helper
def _earlier(plant: Plant, draft: Draft, item: int, period: int) -> int:
    """The nearest earlier period that is not barred, or -1."""
    for target in range(period - 1, plant.first[item] - 1, -1):
        if draft.fixings[item, target] != CLOSED:
            return target
    return -1


@helper
def _blocking_lot(plant: Plant, draft: Draft, item: int, period: int) -> tuple[int, int]:
    """The component and period of a lot that comes too late for this one to move, or -1."""
    target = _earlier(plant, draft, item, period)
    for arc in range(plant.arc_start[item], plant.arc_start[item + 1] if target >= 0 else 0):
        component = plant.arc_component[arc]
        for between in range(target, min(period, plant.checked_stop[component])):
            if draft.stock[component, between] <= plant.arc_quantity[arc] * draft.dust[item]:
                soonest = max(between + 1 - plant.lead_time[component], 0)
                for start in range(soonest, plant.stop[component]):
                    if draft.lots[component, start] > 0:
                        return component, start
                return -1, 0
    return -1, 0


@helper
def _predecessor_move(plant: Plant, draft: Draft, period: int) -> tuple[int, int, int, float]:
    """A component's move one period earlier that unblocks a lot of `period`, or item -1."""
    for deepest in range(len(plant.first) - 1, -1, -1):
        lot = draft.lots[deepest, period]
        if lot == 0 or _relief(plant, draft, deepest, period, lot) == 0:
            continue
        item, start = deepest, period
        while True:
            item, start = _blocking_lot(plant, draft, item, start)
            target = _earlier(plant, draft, item, start) if item >= 0 else -1
            if target < 0:
                break
            most = _movable(plant, draft, item, start, target)
            if most > draft.dust[item]:
                return item, start, target, most
    return -1, 0, 0, 0.0


@kernel
def relieve(plant: Plant, draft: Draft, period: int, direction: int, moves: int) -> bool:
    """Move production out of an overloaded period, earlier (-1) or later (1), keeping all stock.

    True means that the period is clear or nothing more can move; False, that `moves` ran out.
    """
    for _ in range(moves):
        item, target, amount = _best_move(plant, draft, period, direction)
        start = period
        if item < 0 and direction < 0:
            item, start, target, amount = _predecessor_move(plant, draft, period)
        if item < 0:
            return True
        change_lot(plant, draft, item, start, -amount)
        change_lot(plant, draft, item, target, amount)
    return False
