"""Sequential Wagner-Whitin, compiled."""

import math

from lsframework import CLOSED, FREE
from lsframework.arrays import Floats1, Ints1
from lsframework.kernels import helper, kernel
from lsframework.single_item import compile_wagner_whitin
from lsframework_heuristics.plant import Draft, Plant


@helper
def change_lot(plant: Plant, draft: Draft, item: int, period: int, amount: float) -> None:
    """Add `amount`, which may be negative, to a lot, and keep stock and load in step."""
    before = draft.lots[item, period]
    after = before + amount if before + amount > draft.dust[item] else 0.0
    amount = after - before
    draft.lots[item, period] = after
    for later in range(period + plant.lead_time[item], plant.checked_stop[item]):
        draft.stock[item, later] += amount
    for arc in range(plant.arc_start[item], plant.arc_start[item + 1]):
        component = plant.arc_component[arc]
        for later in range(period, plant.checked_stop[component]):
            draft.stock[component, later] -= plant.arc_quantity[arc] * amount
    setups = int(after > 0) - int(before > 0) if draft.fixings[item, period] == FREE else 0
    for route in range(plant.route_start[item], plant.route_start[item + 1]):
        time = plant.unit_time[route, period] * amount + plant.setup_time[route, period] * setups
        draft.load[plant.route_resource[route], period] += time


@helper
def _lot_cost(costs: tuple[Plant, Draft, int], start: int, stop: int, amount: float) -> float:
    plant, draft, item = costs
    if draft.fixings[item, start] == CLOSED:
        return math.inf
    setup = plant.setup_cost[item, start] if draft.fixings[item, start] == FREE else 0.0
    return setup + plant.own_cost[item, start] * amount


_wagner_whitin = compile_wagner_whitin(_lot_cost)


@kernel
def size_lots(plant: Plant, draft: Draft, so_far: Floats1, lots: Floats1, scratch: Ints1) -> bool:
    """Give each item, parents first, the lots that are cheapest for it alone.

    False means that a requirement cannot be met in time. The last three arguments are scratch,
    one longer than the horizon.
    """
    for item in range(len(plant.first)):
        first, stop, lead = plant.first[item], plant.stop[item], plant.lead_time[item]
        for period in range(min(first + lead, plant.checked_stop[item])):
            if draft.stock[item, period] < -draft.dust[item]:
                return False
        so_far[first] = 0.0
        for period in range(first, stop):
            lacking = -draft.stock[item, period + lead]
            grows = lacking > so_far[period] + draft.dust[item]
            so_far[period + 1] = lacking if grows else so_far[period]
        if (
            _wagner_whitin((plant, draft, item), so_far, first, stop, 0.0, lots, scratch)
            == math.inf
        ):
            return False
        for period in range(first, stop):
            if lots[period] > 0:
                change_lot(plant, draft, item, period, lots[period])
    return True
