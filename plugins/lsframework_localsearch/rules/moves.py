"""The changes that the search tries. Each is written as orders, which `settle` carries out."""

from lsframework.kernels import helper, kernel
from lsframework_localsearch.rules.lateness import (
    draw_quantity,
    draw_share,
    draw_shortfall,
    draw_span_end,
    hold_back,
    resize,
)
from lsframework_localsearch.rules.setups import carry
from lsframework_localsearch.rules.state import TO_CLOSE, TO_OPEN, Plant, Walk
from lsframework_localsearch.rules.tables import covering_lot, next_lot, put
from lsframework_localsearch.shared.annealing import spliced
from lsframework_localsearch.shared.bookkeeping import between, enqueue, enqueue_replan, uniform
from lsframework_localsearch.shared.books import NONE
from lsframework_localsearch.shared.style import draw_change, draw_climb


@helper
def _amend_service(plant: Plant, walk: Walk, row: int, close: int, open_at: int) -> None:
    """Let the demand of a closed lot wait, or a new lot serve what is short, or neither."""
    tuning, lead, period, amount = plant.tuning, plant.lead_time[row], NONE, 0.0
    if close != NONE and not NONE < open_at < close:
        period = close if uniform(walk.dice) < tuning.wait_chance else NONE
    elif uniform(walk.dice) < tuning.catch_up_chance:
        period = open_at
    if period == NONE:
        return
    end = draw_span_end(plant, walk, row, period)
    if min(close, open_at) != NONE:
        end = max(close, open_at) + lead
    if period == close:
        amount = draw_share(plant, walk) * walk.cells[row, close]
    else:
        amount = -draw_shortfall(plant, walk, row, period, end)
    if amount:
        hold_back(plant, walk, plant.product[row], period + lead, end, plant.good[row] * amount)


@kernel
def order(plant: Plant, walk: Walk, row: int, close: int, open_at: int) -> None:
    """Queue a change of a way's setups. Either period may be `NONE`."""
    cells, item, lead = walk.cells, plant.product[row], plant.lead_time[row]
    close = close if plant.first[row] <= close < plant.stop[row] else NONE
    open_at = open_at if plant.first[row] <= open_at < plant.stop[row] else NONE
    for period, change in ((close, TO_CLOSE), (open_at, TO_OPEN)):
        if period != NONE:
            put(walk.log, cells, walk.orders + row, period, change)
            enqueue(walk.queue, item, period + lead, period + lead)
            walk.queue.pending[item].ordered = True
    for place in range(plant.way_start[item], plant.way_start[item + 1] if open_at != NONE else 0):
        other = plant.way_row[place]
        start = open_at + lead - plant.lead_time[other]
        if other != row and start >= 0 and uniform(walk.dice) < plant.tuning.switch_way_chance:
            put(walk.log, cells, walk.orders + other, start, TO_CLOSE)
    if plant.service.soft[item] and (open_at == NONE or cells[row, open_at] == 0 or close != NONE):
        _amend_service(plant, walk, row, close, open_at)


@kernel
def order_family(plant: Plant, walk: Walk, family: int, close: int, open_at: int) -> None:
    """Have the members of a family leave one period, or join another, or both."""
    cells = walk.cells
    for place in range(plant.member_start[family], plant.member_start[family + 1]):
        row, leaves = plant.member_row[place], close
        if close == NONE and not plant.costless[row]:
            leaves = next_lot(cells, row, open_at + 1)
            if leaves == NONE or uniform(walk.dice) > plant.tuning.join_chance:
                continue
        elif close != NONE and cells[row, close] == 0 and not plant.costless[row]:
            continue
        joins = open_at
        if joins == NONE and between(walk.dice, 0, 2):
            # It may as well use the family's last setup before this one.
            joins = covering_lot(cells, family, close - 1)
        order(plant, walk, row, leaves, joins)


@spliced
def _propose_carry(plant: Plant, walk: Walk, row: int, period: int) -> None:
    """Carry a way into a period and, through idle ones, from further back. Give it lots to suit."""
    cells, dice, resource = walk.cells, walk.dice, plant.carrier[row]
    ousted, source = int(cells[walk.carried + resource, period]), period
    while True:
        carried = row
        if source == 0:
            # The initial setup is given up if a firm lot is to count as a setup, and go on.
            initial = plant.initial[resource]
            carried = (
                NONE if row == initial and plant.firm[row, 0] and between(dice, 0, 2) else initial
            )
        carry(plant, walk, resource, source, carried)
        if source == 0:
            break
        source -= 1
        if source > 0 and cells[walk.busy + resource, source] > 0:
            break
    for side in range(3):
        mover, close, open_at = row, NONE, period
        if side == 0:
            close = next_lot(cells, row, period) if cells[row, period] == 0 else NONE
        elif side == 1:
            close = covering_lot(cells, row, source) if cells[row, source] == 0 else NONE
            open_at = source
        elif ousted != NONE and ousted != row:
            mover, close, open_at = ousted, period - between(walk.dice, 0, 2), NONE
        else:
            break
        if between(walk.dice, 0, 2):
            close, open_at = NONE, period if side == 2 else open_at
        order(plant, walk, mover, close, open_at)


@spliced
def _climb(plant: Plant, walk: Walk, row: int, close: int, open_at: int) -> None:
    """Now and then, have the parents that start on a component's lot make the same change."""
    item = plant.product[row]
    while draw_climb(plant, walk.dice, item):
        close = close + plant.lead_time[row] if close != NONE else NONE
        open_at = open_at + plant.lead_time[row] if open_at != NONE else NONE
        for use in range(plant.use_start[item], plant.use_start[item + 1]):
            parent = plant.arc_parent[plant.use_arc[use]]
            idle = walk.queue.pending[plant.product[parent]].high == NONE
            if (
                idle
                and close < plant.stop[parent]
                and (close == NONE or walk.cells[parent, close] > 0)
            ):
                order(plant, walk, parent, close, open_at)
        use = between(walk.dice, plant.use_start[item], plant.use_start[item + 1])
        row = plant.arc_parent[plant.use_arc[use]]
        item = plant.product[row]


@spliced
def propose(plant: Plant, walk: Walk, row: int, period: int) -> float:
    """Queue a move that begins at a way and a period, and return its heat."""
    tuning, dice, cells = plant.tuning, walk.dice, walk.cells
    item, family, heat = plant.product[row], plant.family[row], plant.heat[row]
    if plant.service.soft[item] and uniform(dice) < tuning.quantity_move_chance:
        start, end, change = draw_quantity(plant, walk, row, period)
        if start != NONE:
            resize(plant, walk, row, start, end, change)
            return heat
    if plant.carrier[row] != NONE and period > 0 and uniform(dice) < tuning.carry_move_chance:
        _propose_carry(plant, walk, row, period)
        return heat
    if not plant.costless[row] and uniform(dice) < tuning.replan_move_chance:
        enqueue_replan(walk.queue, item, period + plant.lead_time[row], tuning.replan_reach)
        return heat
    together = (
        tuning.costless_family_move_chance if plant.costless[row] else tuning.family_move_chance
    )
    mover = family if family != NONE and uniform(dice) < together else row
    close, open_at, covering = NONE, period, covering_lot(cells, mover, period)
    if covering == period or (covering != NONE and uniform(dice) < tuning.covering_lot_chance):
        close, open_at = draw_change(tuning, dice, covering)
    if mover == family:
        order_family(plant, walk, family, close, open_at)
        return max(heat, plant.heat[family])
    order(plant, walk, row, close, open_at)
    _climb(plant, walk, row, close, open_at)
    return heat
