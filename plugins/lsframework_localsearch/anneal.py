"""The moves and the annealing loop, compiled.

After every move the walk holds a plan that keeps all stock rules. `totals[COST]` is its setups
and folded costs, `OVERTIME` its true overtime cost, and `OVERLOAD` the number of periods that
are past their limit. `best` is the cheapest plan met that has none of those.
"""

import math

from lsframework.arrays import Flags2, Floats2, Ints1
from lsframework.kernels import helper, kernel
from lsframework_localsearch.bookkeeping import between, dequeue, has_lot, take_back, uniform
from lsframework_localsearch.loads import charge
from lsframework_localsearch.moves import order, propose, propose_repair, propose_sequel
from lsframework_localsearch.sizing import redo
from lsframework_localsearch.state import (
    ALLOWED,
    BEST,
    CLEAN,
    COST,
    FREED,
    LOGGED,
    MOVES,
    NONE,
    OVERLOAD,
    OVERTIME,
    PENALTY,
    QUEUED,
    SAVED_AT,
    SQUEEZED,
    WORK,
    WORST_RISE,
    Plant,
    Style,
    Walk,
)


@kernel
def settle(plant: Plant, walk: Walk, style: Style) -> bool:
    """Redo every queued item, parents first. False means that the move must be taken back."""
    while walk.counts[QUEUED]:
        if not redo(plant, walk, dequeue(walk), style):
            return False
    return True


@helper
def _price_components(plant: Plant, walk: Walk) -> None:
    """Refresh `pull`. A unit comes from the latest lot in time, or displaces one in the first."""
    periods, price = walk.pull.shape[1], walk.least
    for item in range(len(plant.first)):
        for period in range(periods):
            walk.pull[item, period] = 0.0
    for item in range(len(plant.first) - 1, -1, -1):
        latest, lead = NONE, plant.lead_time[item]
        for period in range(plant.stop[item] - 1, plant.first[item] - 1, -1):
            latest = period if has_lot(walk, item, period) else latest
        for period in range(plant.checked_stop[item] if latest != NONE else 0):
            if period >= lead and has_lot(walk, item, period - lead):
                latest = period - lead
            price[period] = plant.folded_cost[item, latest] + walk.pull[item, latest]
        for use in range(plant.use_start[item], plant.use_start[item + 1]):
            arc = plant.use_arc[use]
            for period in range(plant.checked_stop[item] if latest != NONE else 0):
                walk.pull[plant.arc_parent[arc], period] += plant.arc_quantity[arc] * price[period]


@helper
def _reweigh(plant: Plant, walk: Walk, least_weight: float, adapt: bool) -> None:
    _price_components(plant, walk)
    walk.totals[PENALTY] = walk.totals[OVERTIME] = walk.totals[OVERLOAD] = 0.0
    for resource in range(walk.weights.shape[0]):
        least = least_weight * plant.time_worth[resource]
        for period in range(walk.weights.shape[1]):
            load = walk.cells[walk.load_at + resource * walk.width + period]
            excess, weight = load - plant.capacity[resource, period], walk.weights[resource, period]
            undercharged = weight < plant.overtime_cost[resource, period]
            if excess > 1e-8 + (0.0 if undercharged else plant.overtime_limit[resource, period]):
                weight = min(weight * (1.1 if adapt else 1.0), 1e6 * least)
            elif excess <= 1e-8:
                weight *= 0.97 if adapt else 1.0
            walk.weights[resource, period] = max(weight, least)
            charge(plant, walk, resource, period, load, 1.0)


@helper
def _keep_if_best(walk: Walk) -> None:
    cost = walk.totals[COST] + walk.totals[OVERTIME]
    if walk.totals[OVERLOAD] < 0.5 and cost < walk.totals[BEST] - 1e-9 * abs(cost):
        walk.totals[BEST], walk.counts[SAVED_AT] = cost, walk.counts[MOVES]
        for place in range(len(walk.best)):
            walk.best[place] = walk.cells[place]


@helper
def _try_move(plant: Plant, walk: Walk, item: int, period: int, allowed: float) -> bool:
    """Make a move, and some repairs if it needs them. True if it ends at or under `allowed`."""
    totals, counts = walk.totals, walk.counts
    spread, fit = uniform(walk), uniform(walk)
    style = Style(
        1.0 if spread < 0.4 else 0.6 if spread < 0.6 else 0.0,
        uniform(walk) < 0.7,
        spread > 0.5,
        0 if fit < 0.15 else 2 if fit < 0.45 else 1,
    )
    counts[SQUEEZED] = counts[FREED] = NONE
    totals[WORST_RISE], totals[ALLOWED] = 0.0, allowed
    propose(plant, walk, item, period)
    for attempt in range(5):
        if not settle(plant, walk, style):
            break
        if totals[COST] + totals[PENALTY] <= allowed:
            return True
        if attempt == 0 and uniform(walk) < 0.1:
            propose_sequel(plant, walk, item, period)
            continue
        squeezed = counts[SQUEEZED] != NONE and totals[COST] <= allowed
        hopeful = counts[FREED] != NONE and totals[COST] <= allowed + plant.heat[item]
        if not (squeezed or hopeful) or uniform(walk) > 0.7:
            break
        totals[WORST_RISE] = 0.0
        propose_repair(plant, walk, squeezed)
        style = Style(style.follow, style.replan, style.pulled, max(style.spill, 1))
    return False


@kernel
def anneal(plant: Plant, walk: Walk, temperature: float, least_weight: float, work: float) -> None:
    """Try moves at one temperature, until `totals[WORK]` has grown by `work`.

    No overload is charged under `least_weight` times the resource's `time_worth`.
    """
    totals, counts = walk.totals, walk.counts
    # Every call passes over all the tables, so a call is never much shorter than that.
    totals[WORK] += len(walk.best)
    until = totals[WORK] + max(work, 2 * len(walk.best))
    sweep = len(plant.movable) * walk.width
    _reweigh(plant, walk, least_weight, False)
    while totals[WORK] < until:
        counts[MOVES] += 1
        totals[WORK] += 25
        if counts[MOVES] % sweep == 0:
            _reweigh(plant, walk, least_weight, True)
        item = plant.draws[between(walk, 0, len(plant.draws))]
        period = between(walk, plant.first[item], plant.stop[item])
        before = totals[COST], totals[PENALTY], totals[OVERTIME], totals[OVERLOAD]
        counts[CLEAN] += totals[OVERLOAD] < 0.5 and totals[OVERTIME] <= totals[PENALTY] + 1e-4
        leeway = -temperature * plant.heat[item] * math.log(1 - uniform(walk))
        if _try_move(plant, walk, item, period, totals[COST] + totals[PENALTY] + leeway):
            counts[LOGGED] = 0
            if (counts[MOVES] - counts[SAVED_AT]) * 50 > len(walk.best):
                _keep_if_best(walk)
        else:
            take_back(walk)
            totals[COST], totals[PENALTY], totals[OVERTIME], totals[OVERLOAD] = before
    _keep_if_best(walk)


@kernel
def adopt(plant: Plant, walk: Walk, lots: Floats2) -> None:
    """Make `lots` the walk's plan, computing all that follows from them afresh."""
    cells, width = walk.cells, walk.width
    for place in range(len(cells)):
        cells[place] = 0.0
    walk.totals[COST] = 0.0
    for item in range(lots.shape[0]):
        for period in range(lots.shape[1]):
            lot, at = lots[item, period], item * width + period
            cells[at + 1] = cells[at] + lot
            cells[walk.lack_at + at] -= plant.spare[item, period]
            for arc in range(plant.arc_start[item], plant.arc_start[item + 1]):
                drawn = plant.arc_quantity[arc] * cells[at + 1]
                cells[walk.lack_at + plant.arc_component[arc] * width + period] += drawn
            if has_lot(walk, item, period):
                walk.totals[COST] += plant.setup_cost[item, period]
                walk.totals[COST] += plant.folded_cost[item, period] * lot
                for route in range(plant.route_start[item], plant.route_start[item + 1]):
                    time = plant.setup_time[route, period] + plant.unit_time[route, period] * lot
                    cells[walk.load_at + plant.route_resource[route] * width + period] += time


@kernel
def impose(plant: Plant, walk: Walk, items: Ints1, setups: Flags2) -> None:
    """Close the lots that are not in `setups` and open those that are, where stock allows.

    The totals are left stale: `adopt` the result.
    """
    style = Style(0.0, False, False, 0)
    walk.totals[ALLOWED] = math.inf
    for item in items:
        for period in range(plant.stop[item] - 1, plant.first[item] - 1, -1):
            if has_lot(walk, item, period) != setups[item, period]:
                wanted = setups[item, period]
                order(plant, walk, item, NONE if wanted else period, period if wanted else NONE)
                if not settle(plant, walk, style):
                    take_back(walk)
                walk.counts[LOGGED] = 0
