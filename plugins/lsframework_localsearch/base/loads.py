"""How much of a lot fits in its period."""

import math

from lsframework.kernels import helper
from lsframework_localsearch.base.state import Plant, Style, Walk
from lsframework_localsearch.shared.books import PASSES_ANYWAY


@helper
def has_lot(walk: Walk, item: int, period: int) -> bool:
    return walk.cells[item * walk.width + period + 1] > walk.cells[item * walk.width + period]


@helper
def free_time(plant: Plant, walk: Walk, item: int, route: int, period: int) -> float:
    """The time for the item's units, once it is set up, with all other lots as they are."""
    resource, at = plant.route_resource[route], item * walk.width + period
    lot = walk.cells[at + 1] - walk.cells[at]
    free = walk.shop.capacity[resource, period] - walk.shop.load[resource, period]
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
            if walk.shop.overtime_cost[resource, period] * time < holding:
                free += walk.shop.overtime_limit[resource, period]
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
                if excess <= 0 or style.spill == PASSES_ANYWAY:
                    return max(excess, 0.0)
                now = walk.need[period] - walk.need[earlier]
            space = max(space + _room(plant, walk, item, earlier, 0.0) - now, 0.0)
            if space >= excess:
                return excess
    return space
