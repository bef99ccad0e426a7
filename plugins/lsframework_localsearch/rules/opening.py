"""The kernels that give a walk its first plan."""

import math

from lsframework.arrays import Flags2, Floats1, Ints1
from lsframework.kernels import helper, kernel
from lsframework.tolerances import COST as SAME
from lsframework_localsearch.rules.commit import settle
from lsframework_localsearch.rules.lateness import hold_back
from lsframework_localsearch.rules.service import review_service
from lsframework_localsearch.rules.setups import book_lot, review_setup, touch
from lsframework_localsearch.rules.state import TO_CLOSE, TO_OPEN, Plant, Style, Walk
from lsframework_localsearch.rules.tables import put
from lsframework_localsearch.shared.annealing import spliced
from lsframework_localsearch.shared.bookkeeping import begin_move, enqueue, keep_if_best, take_back
from lsframework_localsearch.shared.books import NONE, STAYS
from lsframework_localsearch.shared.overload import charge_all

# The steps of `build`.
LOT_FOR_LOT, LEAST_PLAN, SERVE_ITEMS, SERVE_PERIOD, IMPOSE, LINK = range(6)
_HALVINGS = 3
"""How often an amount that cannot be served is halved and tried again."""


@kernel
def adopt(plant: Plant, walk: Walk, plan: Floats1, keep: bool) -> None:
    """Take up `plan`, which is laid out as `best` is. With `keep` it may become the best."""
    cells, ways, width = walk.cells, len(plant.product), walk.cells.shape[1]
    for place in range(cells.size):
        walk.log.cells[place] = 0.0
    walk.totals.cost = walk.totals.unmet = walk.totals.broken = walk.totals.stranded = 0
    charge_all(walk.shop, walk.totals)
    for row in range(ways):
        for period in range(width - 1):
            cells[walk.stock + row, period] = plant.spare[row, period]
            walk.backlog[row, period] = walk.lost[row, period] = 0.0
            if plant.firm[row, period] and plant.carrier[row] != NONE:
                cells[walk.busy + plant.carrier[row], period] += 1
    for place in range(walk.carried * width, walk.busy * width):
        walk.log.cells[place] = plan[place]
    for row in range(ways):
        item, lead, made = plant.product[row], plant.lead_time[row], walk.scratch.line
        total = 0.0
        for period in range(width - 1):
            walk.log.place[0], lot = 0, plan[row * width + period]
            if lot > 0:
                book_lot(plant, walk, row, period, lot)
            total = made[period] = total + lot
        for period in range(lead, plant.checked_stop[item]):
            cells[walk.stock + item, period] += plant.good[row] * made[period - lead]
        for arc in range(plant.arc_start[row], plant.arc_start[row + 1]):
            stock = walk.stock + plant.arc_component[arc]
            for period in range(plant.checked_stop[plant.arc_component[arc]]):
                cells[stock, period] -= plant.arc_quantity[arc] * made[period]
    for row in range(ways):
        walk.log.place[0] = 0
        for period in range(width - 1 if plant.carrier[row] != NONE else 0):
            review_setup(plant, walk, row, period)
        if plant.product[row] == row:
            review_service(plant, walk, row)
    walk.totals.touched = 0
    if keep and walk.totals.stranded == 0:
        keep_if_best(walk.log.cells, walk.best, walk.totals)


@helper
def _style(spill: int, lot_for_lot: bool, lenient: bool, final: bool) -> Style:
    """For a move that leaves nothing to chance. Lots that must fit use all the room there is."""
    fit = spill != STAYS
    return Style(
        follow=0.0,
        replan=not lot_for_lot,
        pulled=False,
        spill=spill,
        defer=fit,
        overtime=fit,
        add_lots=fit,
        open_costless=not final,
        lot_for_lot=lot_for_lot,
        relink=not lot_for_lot,
        lenient=lenient,
        final=final,
    )


@spliced
def _sweep_down(plant: Plant, walk: Walk, items: Ints1, served: bool, spill: int) -> None:
    """Give these items, which come parents first, lot-for-lot: for all demand, or the least."""
    walk.totals.allowed = math.inf
    for item in items:
        for period in range(plant.checked_stop[item]):
            leeway = 0.0 if served else plant.service.leeway[item, period]
            walk.cells[walk.short + item, period] = leeway
        enqueue(walk.queue, item, 0, plant.checked_stop[item])
    settle(plant, walk, _style(spill, True, True, True))


@spliced
def _link_setups(plant: Plant, walk: Walk) -> None:
    """Choose every carried setup, first period to last."""
    for resource in range(len(walk.shop.load)):
        for period in range(walk.cells.shape[1]):
            begin_move(walk.log, walk.totals)
            touch(walk, resource, period)
            if not settle(plant, walk, _style(STAYS, False, True, False)):
                take_back(walk.log, walk.queue, walk.totals)


@spliced
def _keep_unless_worse(plant: Plant, walk: Walk, spill: int, lot_for_lot: bool) -> bool:
    """Settle a move, and keep it unless stock runs short or, if lots must fit, one does not."""
    totals, style = walk.totals, _style(spill, lot_for_lot, walk.totals.unmet > SAME, False)
    totals.allowed = math.inf
    kept = settle(plant, walk, style) and totals.unmet <= walk.log.before.unmet + SAME
    if not kept or (style.spill != STAYS and totals.broken > walk.log.before.broken):
        take_back(walk.log, walk.queue, totals)
        return False
    return True


@spliced
def _serve_items(plant: Plant, walk: Walk, items: Ints1, spill: int) -> None:
    """Have each item serve all its demand, from as early a period as it can."""
    for item in items:
        end, begin = plant.checked_stop[item], 0
        while begin < end:
            begin_move(walk.log, walk.totals)
            hold_back(plant, walk, item, begin, end, -math.inf)
            if _keep_unless_worse(plant, walk, spill, True):
                break
            begin += 1 + begin // 2


@spliced
def _serve_period(plant: Plant, walk: Walk, items: Ints1, period: int, spill: int) -> None:
    """Have each item serve what it can of its shortfall in one period."""
    for item in items:
        end = plant.checked_stop[item]
        amount = walk.cells[walk.short + item, period] if period < end else 0.0
        for _ in range(_HALVINGS + 1 if amount > 0 else 0):
            begin_move(walk.log, walk.totals)
            hold_back(plant, walk, item, period, end, -amount)
            if _keep_unless_worse(plant, walk, spill, True):
                break
            amount /= 2


@spliced
def _impose(plant: Plant, walk: Walk, items: Ints1, setups: Flags2) -> None:
    """Give each item the lots of `setups` or, if that is empty, those of Wagner-Whitin.

    Where the components' stock does not allow that, the item keeps its first lots.
    """
    for item in items:
        end, begin = plant.checked_stop[item], 0
        while begin < end:
            begin_move(walk.log, walk.totals)
            enqueue(walk.queue, item, begin, end - 1)
            pending = walk.queue.pending[item]
            pending.ordered, pending.may_replan = len(setups) > 0, True
            for row in plant.way_row[plant.way_start[item] : plant.way_start[item + 1]]:
                lead = plant.lead_time[row]
                for start in range(max(begin - lead, 0), plant.stop[row] if len(setups) else 0):
                    kept = setups[row, start] or (begin and start + lead == begin)
                    change = TO_OPEN if kept else TO_CLOSE
                    put(walk.log, walk.cells, walk.orders + row, start, change)
            if _keep_unless_worse(plant, walk, STAYS, False):
                break
            begin += 1 + begin // 2


@kernel
def build(
    plant: Plant, walk: Walk, step: int, items: Ints1, spill: int, period: int, setups: Flags2
) -> None:
    """Take one step on these items. The steps share a kernel, as each would compile `settle`."""
    if step <= LEAST_PLAN:
        _sweep_down(plant, walk, items, step == LOT_FOR_LOT, spill)
    elif step == SERVE_ITEMS:
        _serve_items(plant, walk, items, spill)
    elif step == SERVE_PERIOD:
        _serve_period(plant, walk, items, period, spill)
    elif step == IMPOSE:
        _impose(plant, walk, items, setups)
    else:
        _link_setups(plant, walk)
