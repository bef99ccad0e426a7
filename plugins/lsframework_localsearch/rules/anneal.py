"""The annealing loop under the rules, compiled.

After every move the walk holds a plan that keeps the lot sizes, rule 3 and the rules of carrying.
`totals[COST]` is its cost without the constant and overtime. A walk that starts with items short
of what they must have takes every move that lessens that, and none that adds to it.
"""

import math

from lsframework.kernels import kernel
from lsframework.tolerances import COST as SAME
from lsframework_localsearch.bookkeeping import begin_move, keep_if_best, take_back, uniform
from lsframework_localsearch.books import (
    ALLOWED,
    BEFORE,
    COST,
    FITTING,
    MOVES,
    NEXT_SWEEP,
    NONE,
    PASSES_IF_ROOM,
    PENALTY,
    SAVED_AT,
    SPAN_END,
    TOUCHED,
    UNMET,
    WORK,
    Climate,
)
from lsframework_localsearch.overload import any_overload, reweigh
from lsframework_localsearch.rules.commit import settle
from lsframework_localsearch.rules.moves import propose
from lsframework_localsearch.rules.repairs import changed_loads, propose_repair
from lsframework_localsearch.rules.state import Plant, Style, Walk
from lsframework_localsearch.rules.tables import spliced
from lsframework_localsearch.style import draw_leeway, draw_spread, draw_target, fits, sweep_length


@kernel
def price_components(plant: Plant, walk: Walk) -> None:
    """Refresh `pull`. A unit comes from the latest lot in time, or displaces one in the first."""
    price = walk.scratch.line
    for row in range(walk.pull.shape[0]):
        for period in range(walk.pull.shape[1]):
            walk.pull[row, period] = 0.0
    for item in range(len(plant.product) - 1, -1, -1):
        end, latest = plant.checked_stop[item], math.nan
        for period in range(end):
            first = math.isnan(latest)
            for place in range(plant.way_start[item], plant.way_start[item + 1]):
                row = plant.way_row[place]
                start = period - plant.lead_time[row]
                if start >= 0 and walk.cells[row, start] > 0:
                    latest = (plant.folded_cost[row, start] + walk.pull[row, start]) / plant.good[
                        row
                    ]
            for priced in range(0 if first and not math.isnan(latest) else period, period + 1):
                price[priced] = latest
        for use in range(plant.use_start[item], plant.use_start[item + 1]):
            arc = plant.use_arc[use]
            for period in range(0 if math.isnan(latest) else end):
                walk.pull[plant.arc_parent[arc], period] += plant.arc_quantity[arc] * price[period]


@spliced
def _try_move(plant: Plant, walk: Walk, climate: Climate, row: int, period: int) -> bool:
    """Make a move, and some repairs if it needs them. True if it is to be kept."""
    totals, tuning, dice = walk.totals, plant.tuning, walk.dice
    follow, replan, pulled, spill = draw_spread(tuning, dice)
    lacking = totals[UNMET] > SAME
    charged, heat, allowed = totals[COST] + totals[PENALTY], plant.heat[row], 0.0
    place = NONE
    if climate.focused and uniform(dice) < tuning.focus_repair_chance:
        place = any_overload(walk.shop, dice)
    walk.counts[SPAN_END], walk.counts[TOUCHED] = NONE, 0
    if place == NONE:
        heat = propose(plant, walk, row, period)
    allowed = charged + draw_leeway(dice, climate.temperature * heat)
    totals[ALLOWED] = math.inf if lacking else allowed
    for _ in range(tuning.attempts):
        if place != NONE:
            propose_repair(plant, walk, place)
            spill = max(spill, PASSES_IF_ROOM)
        style = Style(
            follow,
            replan,
            pulled,
            spill,
            uniform(dice) < tuning.defer_chance,
            uniform(dice) < tuning.overtime_chance,
            uniform(dice) < tuning.add_lots_chance,
            uniform(dice) < tuning.costless_open_chance,
            False,
            uniform(dice) < tuning.relink_chance,
            lacking,
            False,
        )
        if not settle(plant, walk, style):
            return False
        if abs(totals[UNMET] - totals[BEFORE + UNMET]) > SAME:
            return totals[UNMET] < totals[BEFORE + UNMET]
        if totals[COST] + totals[PENALTY] <= allowed:
            return True
        if totals[COST] > allowed + tuning.hope * heat or uniform(dice) > tuning.repair_chance:
            return False
        squeezed, freed = changed_loads(walk)
        place = squeezed if squeezed != NONE and totals[COST] <= allowed else freed
        if place == NONE:
            return False
    return False


@kernel
def anneal(plant: Plant, walk: Walk, climate: Climate, work: float) -> None:
    """Try moves in one climate, until `totals[WORK]` has grown by `work`."""
    totals, counts, tuning = walk.totals, walk.counts, plant.tuning
    totals[WORK] += len(walk.best)
    until = totals[WORK] + max(work, 2 * len(walk.best))
    price_components(plant, walk)
    reweigh(walk.shop, totals, tuning, climate.least_weight, False)
    while totals[WORK] < until:
        if counts[MOVES] >= counts[NEXT_SWEEP]:
            if not climate.focused:
                price_components(plant, walk)
            reweigh(walk.shop, totals, tuning, climate.least_weight, True)
            cells = int(tuning.sweep_share * walk.pull.size)
            counts[NEXT_SWEEP] = counts[MOVES] + sweep_length(tuning, walk.shop, climate, cells)
        counts[MOVES] += 1
        totals[WORK] += tuning.work_per_move
        row, period = draw_target(plant, walk.shop, walk.dice, climate)
        counts[FITTING] += fits(totals, plant.heat[row])
        begin_move(walk.log, totals)
        if not _try_move(plant, walk, climate, row, period):
            take_back(walk.log, walk.queue, totals)
        elif counts[MOVES] - counts[SAVED_AT] > tuning.moves_per_cell_saved * len(walk.best):
            keep_if_best(walk.log.cells, walk.best, totals, counts)
    keep_if_best(walk.log.cells, walk.best, totals, counts)
