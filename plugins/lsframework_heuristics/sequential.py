"""Sequential Wagner-Whitin, compiled."""

import math

from lsframework import CLOSED, FREE
from lsframework.arrays import Floats1
from lsframework.kernels import helper, kernel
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


@kernel
def size_lots(plant: Plant, draft: Draft, needed: Floats1, best: Floats1, source: Floats1) -> bool:
    """Give each item, parents first, the lots that are cheapest for it alone.

    Its own setups, units and holding count. False means that a requirement cannot be met in
    time. The last three arguments are scratch, one longer than the horizon.
    """
    for item in range(len(plant.first)):
        first, stop, lead = plant.first[item], plant.stop[item], plant.lead_time[item]
        for period in range(min(first + lead, plant.checked_stop[item])):
            if draft.stock[item, period] < -draft.dust[item]:
                return False
        # Entry t + 1 of `needed` and `best` is for the lots that start up to period t.
        needed[first], best[first] = 0.0, 0.0
        for end in range(first, stop):
            lacking = -draft.stock[item, end + lead]
            grows = lacking > needed[end] + draft.dust[item]
            needed[end + 1] = lacking if grows else needed[end]
            best[end + 1], source[end + 1] = math.inf if grows else best[end], end
            holding = 0.0
            for start in range(end, first - 1 if grows else end, -1):
                holding += plant.holding_cost[item, start + lead] * (
                    needed[end + 1] - needed[start + 1]
                )
                if draft.fixings[item, start] != CLOSED:
                    cost = plant.unit_cost[item, start] * (needed[end + 1] - needed[start])
                    if draft.fixings[item, start] == FREE:
                        cost += plant.setup_cost[item, start]
                    if best[start] + cost + holding < best[end + 1]:
                        best[end + 1], source[end + 1] = best[start] + cost + holding, start
        if best[stop] == math.inf:
            return False
        while stop > first:
            start = int(source[stop])
            if needed[stop] > needed[start]:
                change_lot(plant, draft, item, start, needed[stop] - needed[start])
            stop = start
    return True
