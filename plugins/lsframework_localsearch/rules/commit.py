"""Redoes the queued items, carrying each one's new lots over to the books and its components."""

from lsframework.kernels import helper, kernel
from lsframework_localsearch.rules.choosing import choose_lots
from lsframework_localsearch.rules.service import review_service
from lsframework_localsearch.rules.setups import best_to_carry, book_lot, carry
from lsframework_localsearch.rules.sizing import size_lots
from lsframework_localsearch.rules.state import TO_CLOSE, TO_OPEN, Plant, Style, Walk
from lsframework_localsearch.rules.tables import put
from lsframework_localsearch.shared.annealing import spliced
from lsframework_localsearch.shared.bookkeeping import dequeue, enqueue, forget, is_full, uniform
from lsframework_localsearch.shared.books import NONE

_ROUNDING = 0.01
"""A running sum of changes that comes back to within this share of a dust has cancelled out."""


@helper
def _book_way(plant: Plant, walk: Walk, item: int, way: int, style: Style) -> float:
    """Book a way's new lots, and leave in `scratch.lots` their running change. Return its pull."""
    cells, lots, row = walk.cells, walk.scratch.lots, plant.way_row[plant.way_start[item] + way]
    lead, family, running, pulled = plant.lead_time[row], plant.family[row], 0.0, 0.0
    for period in range(lead, plant.checked_stop[item]):
        start, lot = period - lead, lots[way, period]
        change = lot - cells[row, start]
        if change:
            opens_family = family != NONE and cells[family, start] == 0
            book_lot(plant, walk, row, start, lot)
            pulled += walk.pull[row, start] * change
            running += change
            running = running if abs(running) > _ROUNDING * plant.dust[item] else 0.0
            if opens_family and style.open_costless:
                for place in range(plant.member_start[family], plant.member_start[family + 1]):
                    member = plant.member_row[place]
                    if member != row and plant.costless[member]:
                        arrival = start + plant.lead_time[member]
                        enqueue(walk.queue, member, arrival, arrival)
        lots[way, period] = running
        if running:
            stock = cells[walk.stock + item, period] + plant.good[row] * running
            put(walk.log, cells, walk.stock + item, period, stock)
    return pulled


@helper
def _is_snug(plant: Plant, walk: Walk, item: int, low: int, high: int) -> bool:
    """Whether an item's lots still cover these periods, with less than a pack to spare."""
    if plant.service.soft[item] or plant.way_start[item + 1] - plant.way_start[item] > 1:
        return False
    cells, lead, dust = walk.cells, plant.lead_time[item], plant.dust[item]
    spare, end = plant.good[item] * plant.multiple[item] + dust, plant.checked_stop[item]
    for period in range(low, end):
        stock = cells[walk.stock + item, period]
        runs_out = period + 1 == end or (period + 1 >= lead and cells[item, period + 1 - lead] > 0)
        if stock < -dust or (runs_out and stock > spare):
            return False
        if runs_out and period >= high:
            break
    return cells[walk.account + item, 1] == 0


@helper
def _follow(plant: Plant, walk: Walk, item: int, closed: int, opened: int) -> None:
    """Have a component close and open the lots that arrive when its parent's did."""
    cells, last = walk.cells, plant.way_start[item + 1] - 1
    closed = closed if closed < plant.checked_stop[item] else NONE
    opened = opened if opened < plant.checked_stop[item] else NONE
    follower = plant.way_row[last] if closed == NONE else NONE
    for place in range(plant.way_start[item], last + 1):
        row = plant.way_row[place]
        if closed >= plant.lead_time[row] and cells[row, closed - plant.lead_time[row]] > 0:
            put(walk.log, cells, walk.orders + row, closed - plant.lead_time[row], TO_CLOSE)
            follower = row
    if follower != NONE and opened >= plant.lead_time[follower]:
        put(walk.log, cells, walk.orders + follower, opened - plant.lead_time[follower], TO_OPEN)
    for period in (closed, opened):
        if period != NONE:
            enqueue(walk.queue, item, period, period)
    walk.queue.pending[item].ordered = True


@helper
def _draw_components(plant: Plant, walk: Walk, item: int, way: int, style: Style) -> None:
    """Take a way's running change from its components' stock, and queue those that mind."""
    cells, row = walk.cells, plant.way_row[plant.way_start[item] + way]
    lead, running = plant.lead_time[row], walk.scratch.lots[way]
    starts = plant.checked_stop[item] - lead
    low, high, closed, opened, before = NONE, NONE, NONE, NONE, 0.0
    for start in range(starts if plant.arc_start[row] < plant.arc_start[row + 1] else 0):
        change, before = running[start + lead] - before, running[start + lead]
        if change:
            low, high = start if low == NONE else low, start
            closed = start if cells[row, start] == 0 else closed
            opened = start if 0 < cells[row, start] <= change + plant.dust[item] else opened
    for arc in range(plant.arc_start[row], plant.arc_start[row + 1] if low != NONE else 0):
        component, quantity = plant.arc_component[arc], plant.arc_quantity[arc]
        end, stock = plant.checked_stop[component], walk.stock + component
        # If the total has changed, it stays changed to the end of the horizon.
        last = end - 1 if before else min(high, end - 1)
        if last < low:
            continue
        for period in range(low, last + 1):
            drawn = quantity * running[min(period, high) + lead]
            if drawn:
                put(walk.log, cells, stock, period, cells[stock, period] - drawn)
        walk.totals.work += plant.tuning.work_per_arc + plant.tuning.work_per_period_read * (
            last - low
        )
        minds = max(closed, opened) != NONE
        if minds or style.lot_for_lot or not _is_snug(plant, walk, component, low, last):
            enqueue(walk.queue, component, low, last if style.lot_for_lot else min(high, last))
        if minds and uniform(walk.dice) < style.follow:
            _follow(plant, walk, component, closed, opened)
        elif minds:
            walk.queue.pending[component].may_replan = True


@spliced
def _redo(plant: Plant, walk: Walk, item: int, style: Style) -> bool:
    """Size a queued item's lots again. False means that the move must be taken back."""
    tuning, totals = plant.tuning, walk.totals
    ways = plant.way_start[item + 1] - plant.way_start[item]
    low, high = choose_lots(plant, walk, item, style)
    forget(walk.queue, item)
    size_lots(plant, walk, item, low, high, style)
    pulled = 0.0
    for way in range(ways):
        pulled += _book_way(plant, walk, item, way, style)
    totals.work += (
        tuning.work_per_item + tuning.work_per_period_sized * ways * plant.checked_stop[item]
    )
    if not review_service(plant, walk, item) and not style.lenient:
        return False
    if totals.cost + totals.penalty + pulled > totals.allowed + plant.possible_saving[item]:
        return False
    for way in range(ways):
        _draw_components(plant, walk, item, way, style)
    return not is_full(walk.log)


@kernel
def settle(plant: Plant, walk: Walk, style: Style) -> bool:
    """Redo every queued item, parents first. False means that the move must be taken back."""
    valid = True
    while valid and walk.queue.heap[0]:
        if style.final:
            walk.log.place[0] = 0
        valid = _redo(plant, walk, dequeue(walk.queue), style)
    for place in range(walk.totals.touched if valid and style.relink else 0):
        resource, period = divmod(walk.touched[place], walk.cells.shape[1])
        carry(plant, walk, resource, period, best_to_carry(plant, walk, resource, period))
    walk.totals.touched = 0
    return valid and walk.totals.stranded == 0 and not is_full(walk.log)
