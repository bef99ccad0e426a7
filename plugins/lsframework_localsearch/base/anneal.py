"""The moves and the annealing loop, compiled.

After every move the walk holds a plan that keeps all stock rules. `totals[COST]` is its setups
and folded costs, `OVERTIME` its true overtime cost, and `BROKEN` the number of periods that
are past their limit. `best` is the cheapest plan met that has none of those.
"""

import math

from lsframework.arrays import Flags2, Floats2, Ints1
from lsframework.kernels import helper, kernel
from lsframework_localsearch.base.loads import has_lot
from lsframework_localsearch.base.moves import order, propose, propose_repair, propose_sequel
from lsframework_localsearch.base.sizing import redo
from lsframework_localsearch.base.state import Plant, Style, Walk
from lsframework_localsearch.bookkeeping import (
    begin_move,
    dequeue,
    keep_if_best,
    take_back,
    uniform,
)
from lsframework_localsearch.books import (
    ALLOWED,
    BROKEN,
    COST,
    FITTING,
    FREED,
    MOVES,
    NEXT_SWEEP,
    NONE,
    OVERTIME,
    PASSES_IF_ROOM,
    PENALTY,
    SAVED_AT,
    SQUEEZED,
    STAYS,
    WORK,
    WORST_RISE,
    Climate,
)
from lsframework_localsearch.overload import charge_all, reweigh
from lsframework_localsearch.style import draw_leeway, draw_spread, draw_target, fits, sweep_length


@kernel
def settle(plant: Plant, walk: Walk, style: Style) -> bool:
    """Redo every queued item, parents first. False means that the move must be taken back."""
    while walk.queue.heap[0]:
        if not redo(plant, walk, dequeue(walk.queue), style):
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
def _try_move(plant: Plant, walk: Walk, item: int, period: int, allowed: float) -> bool:
    """Make a move, and some repairs if it needs them. True if it ends at or under `allowed`."""
    totals, counts, tuning = walk.totals, walk.counts, plant.tuning
    follow, replan, pulled, spill = draw_spread(tuning, walk.dice)
    counts[SQUEEZED] = counts[FREED] = NONE
    totals[WORST_RISE], totals[ALLOWED] = 0.0, allowed
    propose(plant, walk, item, period)
    for attempt in range(tuning.attempts):
        if not settle(plant, walk, Style(follow, replan, pulled, spill)):
            break
        if totals[COST] + totals[PENALTY] <= allowed:
            return True
        if attempt == 0 and uniform(walk.dice) < tuning.sequel_chance:
            propose_sequel(plant, walk, item, period)
            continue
        squeezed = counts[SQUEEZED] != NONE and totals[COST] <= allowed
        hopeful = counts[FREED] != NONE and totals[COST] <= allowed + tuning.hope * plant.heat[item]
        if not (squeezed or hopeful) or uniform(walk.dice) > tuning.repair_chance:
            break
        totals[WORST_RISE] = 0.0
        propose_repair(plant, walk, squeezed)
        spill = max(spill, PASSES_IF_ROOM)
    return False


@kernel
def anneal(plant: Plant, walk: Walk, climate: Climate, work: float) -> None:
    """Try moves in one climate, until `totals[WORK]` has grown by `work`."""
    totals, counts, tuning = walk.totals, walk.counts, plant.tuning
    # Every call passes over all the tables, so a call is never much shorter than that.
    totals[WORK] += len(walk.best)
    until = totals[WORK] + max(work, 2 * len(walk.best))
    cells, fresh = int(tuning.sweep_share * len(plant.movable) * walk.width), True
    while totals[WORK] < until:
        due = counts[MOVES] >= counts[NEXT_SWEEP]
        if fresh or (due and not climate.focused):
            _price_components(plant, walk)
        if fresh or due:
            reweigh(walk.shop, totals, tuning, climate.least_weight, due)
        if due:
            counts[NEXT_SWEEP] = counts[MOVES] + sweep_length(tuning, walk.shop, climate, cells)
        counts[MOVES] += 1
        totals[WORK] += tuning.work_per_move
        item, period = draw_target(plant, walk.shop, walk.dice, climate)
        counts[FITTING] += fits(totals, plant.heat[item])
        leeway = draw_leeway(walk.dice, climate.temperature * plant.heat[item])
        begin_move(walk.log, totals)
        if not _try_move(plant, walk, item, period, totals[COST] + totals[PENALTY] + leeway):
            take_back(walk.log, walk.queue, totals)
        elif counts[MOVES] - counts[SAVED_AT] > tuning.moves_per_cell_saved * len(walk.best):
            keep_if_best(walk.cells, walk.best, totals, counts)
        fresh = False
    keep_if_best(walk.cells, walk.best, totals, counts)


@kernel
def adopt(plant: Plant, walk: Walk, lots: Floats2) -> None:
    """Make `lots` the walk's plan, computing all that follows from them afresh."""
    cells, width = walk.cells, walk.width
    for place in range(len(cells)):
        cells[place] = 0.0
    walk.totals[COST] = walk.totals[PENALTY] = walk.totals[OVERTIME] = walk.totals[BROKEN] = 0.0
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
                    walk.shop.load[plant.route_resource[route], period] += time
    charge_all(walk.shop, walk.totals)


@kernel
def impose(plant: Plant, walk: Walk, items: Ints1, setups: Flags2) -> None:
    """Close the lots that are not in `setups` and open those that are, where stock allows."""
    style = Style(0.0, False, False, STAYS)
    walk.totals[ALLOWED] = math.inf
    for item in items:
        for period in range(plant.stop[item] - 1, plant.first[item] - 1, -1):
            if has_lot(walk, item, period) != setups[item, period]:
                wanted = setups[item, period]
                begin_move(walk.log, walk.totals)
                order(plant, walk, item, NONE if wanted else period, period if wanted else NONE)
                if not settle(plant, walk, style):
                    take_back(walk.log, walk.queue, walk.totals)
