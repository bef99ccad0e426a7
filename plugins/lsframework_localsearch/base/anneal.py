"""The kernels of the base model. After every move, the walk's plan keeps all stock rules."""

import math

from lsframework.arrays import Flags2, Floats2, Ints1
from lsframework.kernels import helper, kernel
from lsframework_localsearch.base.loads import has_lot
from lsframework_localsearch.base.moves import order, propose
from lsframework_localsearch.base.sizing import redo
from lsframework_localsearch.base.state import Plant, Style, Walk
from lsframework_localsearch.shared.annealing import loop_of, spliced
from lsframework_localsearch.shared.bookkeeping import begin_move, dequeue, take_back
from lsframework_localsearch.shared.books import NONE, STAYS, Climate
from lsframework_localsearch.shared.overload import charge_all
from lsframework_localsearch.shared.style import draw_leeway, draw_spread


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
    periods, price = walk.pull.shape[1], walk.line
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


@spliced
def _try_move(plant: Plant, walk: Walk, climate: Climate, item: int, period: int) -> bool:
    """Make a move, and say whether it is to be kept."""
    totals, leeway = walk.totals, draw_leeway(walk.dice, climate.temperature * plant.heat[item])
    totals.allowed = totals.cost + totals.penalty + leeway
    follow, replan, pulled, spill = draw_spread(plant.tuning, walk.dice)
    propose(plant, walk, item, period)
    settled = settle(plant, walk, Style(follow, replan, pulled, spill))
    return settled and totals.cost + totals.penalty <= totals.allowed


_loop = loop_of(_price_components, _try_move)


@kernel
def anneal(plant: Plant, walk: Walk, climate: Climate, work: float) -> None:
    _loop(plant, walk, climate, work)


@kernel
def adopt(plant: Plant, walk: Walk, lots: Floats2) -> None:
    """Make `lots` the walk's plan, computing all that follows from them afresh."""
    cells, width = walk.cells, walk.width
    for place in range(len(cells)):
        cells[place] = 0.0
    walk.totals.cost = walk.totals.broken = 0
    for item in range(lots.shape[0]):
        for period in range(lots.shape[1]):
            lot, at = lots[item, period], item * width + period
            cells[at + 1] = cells[at] + lot
            cells[walk.lack_at + at] -= plant.spare[item, period]
            for arc in range(plant.arc_start[item], plant.arc_start[item + 1]):
                drawn = plant.arc_quantity[arc] * cells[at + 1]
                cells[walk.lack_at + plant.arc_component[arc] * width + period] += drawn
            if has_lot(walk, item, period):
                walk.totals.cost += plant.setup_cost[item, period]
                walk.totals.cost += plant.folded_cost[item, period] * lot
                for route in range(plant.route_start[item], plant.route_start[item + 1]):
                    time = plant.setup_time[route, period] + plant.unit_time[route, period] * lot
                    walk.shop.load[plant.route_resource[route], period] += time
    charge_all(walk.shop, walk.totals)


@kernel
def impose(plant: Plant, walk: Walk, items: Ints1, setups: Flags2) -> None:
    """Close the lots that are not in `setups` and open those that are, where stock allows."""
    style = Style(0.0, False, False, STAYS)
    walk.totals.allowed = math.inf
    for item in items:
        for period in range(plant.stop[item] - 1, plant.first[item] - 1, -1):
            if has_lot(walk, item, period) != setups[item, period]:
                wanted = setups[item, period]
                begin_move(walk.log, walk.totals)
                order(plant, walk, item, NONE if wanted else period, period if wanted else NONE)
                if not settle(plant, walk, style):
                    take_back(walk.log, walk.queue, walk.totals)
