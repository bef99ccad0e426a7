"""What each commodity would lose by avoiding a lot, or gain from a free one, compiled."""

from lsframework.kernels import helper
from lsframework_commodity.kernels.paths import Workspace, place
from lsframework_commodity.layout.board import BARRED, UNREACHABLE, Board, Singles
from lsframework_commodity.layout.forest import Forest
from lsframework_commodity.layout.lanes import (
    WIDTH,
    greater,
    if_equal,
    if_less,
    lesser,
    load,
    spread,
    store,
)


@helper
def weigh_tree(forest: Forest, board: Board, work: Workspace, shares: Singles, bundle: int) -> None:
    """Add to the row `made` what closing each setup must cost, and to `drawn` what opening must.

    A lot's regret is how much dearer the commodity gets if it must use that lot. Closing a used
    lot costs the least regret of any other choice. Opening one frees its price, of which the part
    below the regret is no gain. Paths to one item may share a regret, so each counts a part.

    It holds for trees with one way to make each item, and one period for delivery.
    """
    cells, count = board.cells, forest.paths[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    zero, barred, huge = spread(0.0), spread(BARRED), spread(UNREACHABLE)
    steps = forest.steps[bundle]
    store(work.least, 0, barred)
    for index in range(count):
        path, own = forest.first_path[bundle] + index, (index + 1) * WIDTH
        amount, parent = amounts * spread(forest.quantity[path]), forest.parent[path]
        no_lot, entering = load(work.least, parent * WIDTH), barred
        best, second = barred, barred
        for step in range(steps):
            at = place(forest, board, path, forest.period[bundle] - step)
            slot = (step * count + index) * WIDTH
            above = zero if step == 0 else barred
            if parent:
                above = load(work.lot_costs, (step * count + parent - 1) * WIDTH)
            cost = load(work.entry_costs, slot)
            above = if_less(cost, huge, above - cost, barred)
            no_lot = lesser(no_lot, above + amount * load(cells, at + board.supply))
            entering = lesser(entering, above + load(cells, at + board.unneeded))
            regret = greater(entering + load(work.lot_costs, slot), zero)
            store(work.lot_costs, slot, regret)
            second, best = lesser(second, greater(best, regret)), lesser(best, regret)
        if forest.truncated[bundle]:
            at = place(forest, board, path, forest.period[bundle] - steps)
            no_lot = lesser(no_lot, entering + amount * load(cells, at + board.early))
        store(work.least, own, no_lot)
        part = if_less(zero, amounts, spread(forest.share[path]), zero)
        loss = part * greater(lesser(second, no_lot), zero)
        for step in range(steps):
            at = place(forest, board, path, forest.period[bundle] - step)
            slot = (step * count + index) * WIDTH
            regret = load(work.lot_costs, slot)
            share = load(shares, forest.first_price[bundle] + slot)
            price = share * load(cells, at + board.scale) * load(cells, at + board.setup)
            closing, opening = at + board.made, at + board.drawn
            store(cells, closing, load(cells, closing) + if_equal(regret, best, loss, zero))
            store(cells, opening, load(cells, opening) + lesser(price, part * regret))
