"""The annealing loop under the rules, compiled.

After every move the walk holds a plan that keeps the lot sizes, rule 3 and the rules of carrying.
A walk that starts with items short of what they must have takes every move that lessens that, and
none that adds to it.
"""

import math

from lsframework.kernels import kernel
from lsframework.tolerances import COST as SAME
from lsframework_localsearch.rules.commit import settle
from lsframework_localsearch.rules.moves import propose
from lsframework_localsearch.rules.repairs import changed_loads, propose_repair
from lsframework_localsearch.rules.state import Plant, Style, Walk
from lsframework_localsearch.shared.annealing import loop_of, spliced
from lsframework_localsearch.shared.bookkeeping import uniform
from lsframework_localsearch.shared.books import NONE, PASSES_IF_ROOM, Climate
from lsframework_localsearch.shared.overload import any_overload
from lsframework_localsearch.shared.style import draw_leeway, draw_spread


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
                    unit_cost = plant.folded_cost[row, start] + walk.pull[row, start]
                    latest = unit_cost / plant.good[row]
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
    lacking = totals.unmet > SAME
    charged, heat = totals.cost + totals.penalty, plant.heat[row]
    place = NONE
    if climate.focused and uniform(dice) < tuning.focus_repair_chance:
        place = any_overload(walk.shop, dice)
    totals.span_end, totals.touched = NONE, 0
    if place == NONE:
        heat = propose(plant, walk, row, period)
    allowed = charged + draw_leeway(dice, climate.temperature * heat)
    totals.allowed = math.inf if lacking else allowed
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
        if abs(totals.unmet - walk.log.before.unmet) > SAME:
            return totals.unmet < walk.log.before.unmet
        if totals.cost + totals.penalty <= allowed:
            return True
        if totals.cost > allowed + tuning.hope * heat or uniform(dice) > tuning.repair_chance:
            return False
        squeezed, freed = changed_loads(walk)
        place = squeezed if squeezed != NONE and totals.cost <= allowed else freed
        if place == NONE:
            return False
    return False


_loop = loop_of(price_components, _try_move)


@kernel
def anneal(plant: Plant, walk: Walk, climate: Climate, work: float) -> None:
    _loop(plant, walk, climate, work)
