"""What overload costs the search, and how much of a lot fits in its period."""

import math

from lsframework.kernels import helper
from lsframework_localsearch.state import (
    OVERLOAD,
    OVERTIME,
    PENALTY,
    Plant,
    Style,
    Walk,
)


@helper
def penalty(plant: Plant, walk: Walk, resource: int, period: int, excess: float) -> float:
    """What the search charges for a load `excess` above capacity."""
    if excess <= 0:
        return 0.0
    weight = walk.weights[resource, period]
    allowed = min(excess, plant.overtime_limit[resource, period])
    return min(weight, plant.overtime_cost[resource, period]) * allowed + weight * (
        excess - allowed
    )


@helper
def charge(plant: Plant, walk: Walk, resource: int, period: int, load: float, sign: float) -> float:
    """Add a period's overload to the totals, or with `sign` -1 take it out."""
    excess = load - plant.capacity[resource, period]
    if excess <= 1e-8:
        return 0.0
    limit = plant.overtime_limit[resource, period]
    charged = sign * penalty(plant, walk, resource, period, excess)
    walk.totals[PENALTY] += charged
    walk.totals[OVERTIME] += sign * plant.overtime_cost[resource, period] * min(excess, limit)
    walk.totals[OVERLOAD] += sign if excess > limit + 1e-8 else 0.0
    return charged


@helper
def free_time(plant: Plant, walk: Walk, item: int, route: int, period: int) -> float:
    """The time for the item's units, once it is set up, with all other lots as they are."""
    resource, at = plant.route_resource[route], item * walk.width + period
    lot = walk.cells[at + 1] - walk.cells[at]
    free = (
        plant.capacity[resource, period] - walk.cells[walk.load_at + resource * walk.width + period]
    )
    return free + (
        plant.unit_time[route, period] * lot if lot > 0 else -plant.setup_time[route, period]
    )


@helper
def _room(plant: Plant, walk: Walk, item: int, period: int, holding: float) -> float:
    """The largest lot that fits. Overtime counts as room if a unit of it costs under `holding`."""
    room = math.inf
    for route in range(plant.route_start[item], plant.route_start[item + 1]):
        resource, time = plant.route_resource[route], plant.unit_time[route, period]
        if time > 0:
            free = free_time(plant, walk, item, route, period)
            if plant.overtime_cost[resource, period] * time < holding:
                free += plant.overtime_limit[resource, period]
            room = min(room, free / time)
    return max(room, 0.0)


@helper
def spill(plant: Plant, walk: Walk, item: int, period: int, lot: float, style: Style) -> float:
    """How much of a lot should pass to the earlier ones."""
    if lot <= _room(plant, walk, item, period, 0.0):
        return 0.0
    excess, space, row = -1.0, 0.0, item * walk.width
    for earlier in range(period - 1, plant.first[item] - 1, -1):
        if walk.wanted[earlier]:
            now = walk.cells[row + earlier + 1] - walk.cells[row + earlier]
            if excess < 0:
                holding = plant.folded_cost[item, earlier] - plant.folded_cost[item, period]
                excess = lot - _room(plant, walk, item, period, holding)
                if excess <= 0 or style.spill == 2:
                    return max(excess, 0.0)
                now = walk.need[period] - walk.need[earlier]
            space = max(space + _room(plant, walk, item, earlier, 0.0) - now, 0.0)
            if space >= excess:
                return excess
    return space
