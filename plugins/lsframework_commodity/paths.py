"""Routes each commodity through its tree at the current prices, compiled.

The passes meet the rest of the method in the `board`: for each item, one row over time for each
name below. Its second layer serves the last step of a truncated band.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsframework.arrays import Floats1
from lsframework.kernels import helper
from lsframework_commodity.forest import Forest
from lsframework_commodity.lanes import (
    WIDTH,
    greater,
    if_equal,
    if_less,
    lesser,
    load,
    spread,
    store,
)

Singles = Annotated[NDArray[np.float32], "float32", 1]
BARRED = 1e200
"""Stands for infinity, but gives 0 when multiplied by 0."""
MEMORY = 0.5
"""The part of a row's earlier usage that its next step keeps."""

# What the passes read: the cost of a unit from a lot and from a supply, `BARRED` where nothing
# is needed, the factor that makes the shares add up to 1, and the setup cost that they divide.
LOT, SUPPLY, UNNEEDED, SCALE, SETUP = range(5)
# What they add to.
SHARES, MADE, DRAWN, SERVED = range(5, 9)
ROWS = 9


class Board(NamedTuple):
    cells: Floats1
    """[layer][item][row][margin + start period], flat."""
    width: int
    margin: int
    layer: int


class Workspace(NamedTuple):
    """Scratch for one bundle: [path][lane], or [step][path][lane]."""

    below: Floats1
    least: Floats1
    least_step: Floats1
    taken: Floats1
    choices: Floats1
    lot_costs: Floats1
    entry_costs: Floats1


@helper
def _place(forest: Forest, board: Board, bundle: int, path: int, step: int) -> int:
    start = max(forest.period[bundle] - forest.lead[path] - step + board.margin, 0)
    edge = forest.truncated[bundle] and step == forest.steps[bundle] - 1
    return forest.item[path] * ROWS * board.width + start + (board.layer if edge else 0)


@helper
def price_tree(
    forest: Forest, board: Board, work: Workspace, shares: Singles, bundle: int, keep: bool
) -> float:
    """The least cost of the bundle's commodities, leaves first and earliest step first."""
    cells, width, count = board.cells, board.width, forest.paths[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    zero, from_supply = spread(0.0), spread(-1.0)
    for own in range(WIDTH, (count + 1) * WIDTH, WIDTH):
        store(work.below, own, zero)
        store(work.least, own, spread(np.inf))
    for step in range(forest.steps[bundle] - 1, -1, -1):
        store(work.below, 0, zero)
        for index in range(count - 1, -1, -1):
            path, own = forest.first_path[bundle] + index, (index + 1) * WIDTH
            at, slot = _place(forest, board, bundle, path, step), (step * count + index) * WIDTH
            amount = amounts * spread(forest.quantity[path])
            share = load(shares, forest.first_price[bundle] + slot)
            price = share * load(cells, at + SCALE * width) * load(cells, at + SETUP * width)
            lot = amount * load(cells, at + LOT * width) + price + load(work.below, own)
            store(work.below, own, zero)
            earlier = load(work.least, own)
            best_step = if_less(earlier, lot, load(work.least_step, own), spread(float(step)))
            store(work.least_step, own, best_step)
            made = store(work.least, own, lesser(earlier, lot)) + load(cells, at + UNNEEDED * width)
            supplied = amount * load(cells, at + SUPPLY * width)
            store(work.choices, slot, if_less(made, supplied, best_step, from_supply))
            cost = lesser(made, supplied)
            above = forest.parent[path] * WIDTH
            store(work.below, above, load(work.below, above) + cost)
            if keep:
                store(work.lot_costs, slot, lot)
                store(work.entry_costs, slot, cost)
    total = 0.0
    for lane in range(WIDTH):
        total += work.below[lane] if forest.amounts[bundle * WIDTH + lane] > 0 else 0.0
    return total


@helper
def follow_tree(
    forest: Forest,
    board: Board,
    work: Workspace,
    shares: Singles,
    usage: Singles,
    bundle: int,
    rate: float,
    floor: float,
) -> None:
    """Trace the cheapest choices from the top, and raise the share of each lot that they use."""
    cells, width, count = board.cells, board.width, forest.paths[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    zero, one, idle = spread(0.0), spread(1.0), spread(-1.0)
    floors = if_less(zero, amounts, spread(floor), zero)
    store(work.taken, 0, if_less(zero, amounts, zero, idle))
    for own in range(WIDTH, (count + 1) * WIDTH, WIDTH):
        store(work.taken, own, idle)
    for step in range(forest.steps[bundle]):
        now = spread(float(step))
        for index in range(count):
            path, own = forest.first_path[bundle] + index, (index + 1) * WIDTH
            at, slot = _place(forest, board, bundle, path, step), (step * count + index) * WIDTH
            amount = amounts * spread(forest.quantity[path])
            entry, choice = load(work.taken, forest.parent[path] * WIDTH), load(work.choices, slot)
            taken = store(work.taken, own, if_equal(entry, now, choice, load(work.taken, own)))
            used = if_equal(taken, now, one, zero)
            drawn = if_equal(entry, now, if_less(choice, zero, amount, zero), zero)
            price_at = forest.first_price[bundle] + slot
            # The small constant keeps a fading average clear of slow subnormal numbers.
            recent = spread(MEMORY) * load(usage, price_at) + spread(1 - MEMORY) * used
            store(usage, price_at, recent + spread(1e-20))
            share = load(shares, price_at) * load(cells, at + SCALE * width)
            raised = store(shares, price_at, share + share * spread(rate) * recent + floors)
            store(cells, at + SHARES * width, load(cells, at + SHARES * width) + raised)
            store(cells, at + MADE * width, load(cells, at + MADE * width) + amount * used)
            store(cells, at + DRAWN * width, load(cells, at + DRAWN * width) + drawn)
            store(cells, at + SERVED * width, load(cells, at + SERVED * width) + share * used)


@helper
def seed_tree(forest: Forest, board: Board, shares: Singles, bundle: int, fresh: bool) -> None:
    """Add up the shares. Fresh ones grow with the amount and the step, as holding does."""
    cells, count = board.cells, forest.paths[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    for step in range(forest.steps[bundle]):
        for index in range(count):
            path = forest.first_path[bundle] + index
            at = _place(forest, board, bundle, path, step)
            price_at = forest.first_price[bundle] + (step * count + index) * WIDTH
            if fresh:
                weight = amounts * spread(forest.quantity[path] * 0.6**step)
                store(shares, price_at, weight * load(cells, at + SCALE * board.width))
            at += SHARES * board.width
            store(cells, at, load(cells, at) + load(shares, price_at))


@helper
def weigh_tree(forest: Forest, board: Board, work: Workspace, shares: Singles, bundle: int) -> None:
    """Add to `MADE` what closing each setup must cost these commodities, and to `DRAWN` opening.

    A lot's regret is how much dearer the commodity gets if it must use that lot. Closing a used
    lot costs the least regret of any other choice. Opening one frees its price, of which the part
    below the regret is no gain. Paths to one item may share a regret, so each counts a part.
    """
    cells, width, count = board.cells, board.width, forest.paths[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    zero, barred, huge = spread(0.0), spread(BARRED), spread(1e150)
    steps = forest.steps[bundle]
    store(work.least, 0, barred)
    for index in range(count):
        path, own = forest.first_path[bundle] + index, (index + 1) * WIDTH
        amount, parent = amounts * spread(forest.quantity[path]), forest.parent[path]
        no_lot, entering = load(work.least, parent * WIDTH), barred
        best, second = barred, barred
        for step in range(steps):
            at, slot = _place(forest, board, bundle, path, step), (step * count + index) * WIDTH
            above = zero if step == 0 else barred
            if parent:
                above = load(work.lot_costs, (step * count + parent - 1) * WIDTH)
            cost = load(work.entry_costs, slot)
            above = if_less(cost, huge, above - cost, barred)
            no_lot = lesser(no_lot, above + amount * load(cells, at + SUPPLY * width))
            entering = lesser(entering, above + load(cells, at + UNNEEDED * width))
            regret = greater(entering + load(work.lot_costs, slot), zero)
            store(work.lot_costs, slot, regret)
            second, best = lesser(second, greater(best, regret)), lesser(best, regret)
        store(work.least, own, no_lot)
        part = if_less(zero, amounts, spread(forest.share[path]), zero)
        loss = part * greater(lesser(second, no_lot), zero)
        for step in range(steps):
            at, slot = _place(forest, board, bundle, path, step), (step * count + index) * WIDTH
            regret = load(work.lot_costs, slot)
            share = load(shares, forest.first_price[bundle] + slot)
            price = share * load(cells, at + SCALE * width) * load(cells, at + SETUP * width)
            closing, opening = at + MADE * width, at + DRAWN * width
            store(cells, closing, load(cells, closing) + if_equal(regret, best, loss, zero))
            store(cells, opening, load(cells, opening) + lesser(price, part * regret))
