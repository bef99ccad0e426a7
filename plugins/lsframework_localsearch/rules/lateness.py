"""Moves that change how much of its demand an item serves, and when."""

import math

from lsframework.kernels import helper
from lsframework_localsearch.rules.state import Plant, Walk
from lsframework_localsearch.rules.tables import covering_lot, next_lot, put, round_down, round_up
from lsframework_localsearch.shared.bookkeeping import between, enqueue, uniform
from lsframework_localsearch.shared.books import NONE


@helper
def hold_back(plant: Plant, walk: Walk, item: int, begin: int, end: int, amount: float) -> None:
    """Have the item aim at `amount` less supply in `range(begin, end)`, or if negative at more."""
    cells, end = walk.cells, min(end, plant.checked_stop[item])
    for period in range(begin, end):
        short = cells[walk.short + item, period]
        if amount > 0:
            short = max(short, amount - cells[walk.stock + item, period])
        else:
            short = max(short + amount, 0.0)
        put(walk.log, cells, walk.short + item, period, short)
    if begin < end:
        enqueue(walk.queue, item, begin, end - 1)


@helper
def draw_span_end(plant: Plant, walk: Walk, row: int, period: int) -> int:
    """The period by which later lots make up for a change in the lot of `period`, if they do."""
    tuning, end = plant.tuning, plant.checked_stop[plant.product[row]]
    chance = uniform(walk.dice) - tuning.next_lot_chance
    if 0 <= chance < tuning.for_good_chance:
        return end
    later = next_lot(
        walk.cells, row, period + 1 if chance < 0 else between(walk.dice, period + 1, end)
    )
    return end if later == NONE else later + plant.lead_time[row]


@helper
def draw_share(plant: Plant, walk: Walk) -> float:
    if uniform(walk.dice) < plant.tuning.whole_amount_chance:
        return 1.0
    return math.exp(math.log(plant.tuning.least_share) * uniform(walk.dice))


@helper
def resize(plant: Plant, walk: Walk, row: int, period: int, end: int, change: float) -> None:
    """Grow or shrink a lot by about `change`, with the item's supply changed until `end`."""
    item, lot = plant.product[row], walk.cells[row, period]
    smallest, multiple, dust = plant.smallest[row, period], plant.multiple[row], plant.dust[item]
    size = round_down(lot + change, smallest, multiple, dust)
    if change > 0 and size <= lot:
        size = round_up(lot + change, smallest, multiple, dust)
    arrival = period + plant.lead_time[row]
    hold_back(plant, walk, item, arrival, end, plant.good[row] * (lot - size))
    walk.totals.span_end = end


@helper
def draw_shortfall(plant: Plant, walk: Walk, row: int, period: int, end: int) -> float:
    """What it would take to serve in full some period from the lot's arrival to `end`."""
    item, arrival = plant.product[row], period + plant.lead_time[row]
    if arrival >= end:
        return 0.0
    # The last period before the next lot is the likeliest to be short.
    short = walk.cells[walk.short + item, between(walk.dice, arrival, end)]
    return (short or walk.cells[walk.short + item, end - 1]) / plant.good[row]


@helper
def draw_quantity(plant: Plant, walk: Walk, row: int, period: int) -> tuple[int, int, float]:
    """The period, the span's end and the change with which to `resize` a lot near `period`."""
    period = covering_lot(walk.cells, row, period)
    if period == NONE:
        return NONE, NONE, 0.0
    end, share = draw_span_end(plant, walk, row, period), draw_share(plant, walk)
    shortfall = draw_shortfall(plant, walk, row, period, end)
    if shortfall > 0 and uniform(walk.dice) < plant.tuning.catch_up_chance:
        return period, end, share * shortfall
    # A whole lot is left to the moves on setups, so here the whole amount is one period's worth.
    span = max(min(next_lot(walk.cells, row, period + 1) % walk.cells.shape[1], end) - period, 1)
    return period, end, -share * walk.cells[row, period] / span


@helper
def _time_taken(plant: Plant, walk: Walk, row: int, resource: int, period: int) -> float:
    """The time on a resource of a unit of a way and all that goes into it, as far as is quick."""
    rows, amounts = walk.scratch.stack_row, walk.scratch.stack_amount
    rows[0], amounts[0], size, time = row, 1.0, 1, 0.0
    for done in range(len(rows)):
        if done == size:
            break
        row, amount = rows[done], amounts[done]
        for route in range(plant.route_start[row], plant.route_start[row + 1]):
            if plant.route_resource[route] == resource:
                time += amount * plant.unit_time[route, period]
        for arc in range(plant.arc_start[row], plant.arc_start[row + 1]):
            if size < len(rows):
                rows[size] = plant.way_row[plant.way_start[plant.arc_component[arc] + 1] - 1]
                amounts[size] = amount * plant.arc_quantity[arc] / plant.good[rows[size]]
                size += 1
    walk.totals.work += size
    return time


@helper
def draw_trade(
    plant: Plant, walk: Walk, row: int, resource: int, period: int, free: float
) -> tuple[int, int, int, float]:
    """A lot above `row` whose demand can give up, or use, the `free` time of a period.

    It returns the arguments of `resize`. The row is `NONE` if there is no such lot.
    """
    start, item = period, plant.product[row]
    while plant.use_start[item] < plant.use_start[item + 1]:
        if plant.service.soft[item] and between(walk.dice, 0, 2):
            break
        use = between(walk.dice, plant.use_start[item], plant.use_start[item + 1])
        parent = plant.arc_parent[plant.use_arc[use]]
        row, start = parent, next_lot(walk.cells, parent, start + plant.lead_time[row])
        if start == NONE:
            return NONE, NONE, NONE, 0.0
        item = plant.product[row]
    time = _time_taken(plant, walk, row, resource, period) if plant.service.soft[item] else 0.0
    if time <= 0:
        return NONE, NONE, NONE, 0.0
    end = walk.totals.span_end
    if end <= start + plant.lead_time[row] or between(walk.dice, 0, 2):
        end = draw_span_end(plant, walk, row, start)
    end = min(end, plant.checked_stop[item])
    if free > 0 and draw_shortfall(plant, walk, row, start, end) == 0:
        return NONE, NONE, NONE, 0.0
    return row, start, end, free / time
