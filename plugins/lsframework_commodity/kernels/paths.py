"""Routes each commodity through its tree at the current prices, compiled."""

from typing import NamedTuple

import numpy as np

from lsframework.arrays import Floats1
from lsframework.kernels import helper
from lsframework_commodity.kernels.runs import follow_run, price_run
from lsframework_commodity.layout.board import BARRED, MEMORY, NOT_ZERO, Board, Singles, origin_of
from lsframework_commodity.layout.forest import Forest
from lsframework_commodity.layout.lanes import WIDTH, if_equal, if_less, lesser, load, spread, store

_LATE_FADING = 3
"""A late lot is the less likely, so its fresh share fades this many times as fast."""


class Workspace(NamedTuple):
    """Scratch for one bundle: [path][lane], or [step][path][lane]. Path 0 is the requirement."""

    below: Floats1
    least: Floats1
    least_step: Floats1
    taken: Floats1
    choices: Floats1
    lot_costs: Floats1
    entry_costs: Floats1
    runs: Floats1
    """This and the next are empty unless setups can be carried."""
    carried: Floats1

    @classmethod
    def of(cls, forest: Forest, *, carries: bool) -> "Workspace":
        by_path = (forest.paths.max(initial=0) + 1) * WIDTH
        by_step = (forest.paths * forest.steps).max(initial=0) * WIDTH
        sizes = [by_path] * 4 + [by_step] * 3 + [by_path * carries, by_step * carries]
        return cls._make(map(np.zeros, sizes))


@helper
def place(forest: Forest, board: Board, path: int, delivery: int) -> int:
    """Where on the board the latest lot starts that can serve a delivery in this period."""
    index = np.uint64(path)  # spares numba's test for a negative index
    return forest.item[index] * board.width + max(delivery - forest.lead[index] + board.margin, 0)


@helper
def price_tree(
    forest: Forest,
    board: Board,
    work: Workspace,
    shares: Singles,
    bundle: int,
    keep: bool,
    plain: bool,
) -> float:
    """The least cost of the bundle's commodities, leaves first and earliest step first.

    `keep` leaves the costs for `weigh_tree`. `plain` promises that there is no further way and no
    carry-over; given as a constant, it takes those tests out of the compiled loop.
    """
    cells, count, steps = board.cells, forest.paths[bundle], forest.steps[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    first_path, prices = forest.first_path[bundle], forest.first_price[bundle]
    latest = forest.period[bundle]
    has_ways, carries = not plain and len(forest.gives_way) > 0, not plain and len(work.runs) > 0
    zero, from_supply, barred = spread(0.0), spread(-1.0), spread(BARRED)
    for index in range(count):
        path, own = first_path + index, (index + 1) * WIDTH
        early = spread(np.inf)
        if forest.truncated[bundle]:
            at = place(forest, board, path, latest - steps)
            early = amounts * spread(forest.quantity[path]) * load(cells, at + board.early)
        store(work.below, own, zero)
        store(work.least, own, early)
        if carries:
            store(work.runs, own, zero)
        store(work.least_step, own, spread(float(steps)))
    due = origin_of(board, forest.top[bundle]) + latest
    cost, waiting, best, entry = barred, zero, spread(np.inf), zero
    for step in range(steps - 1, -1, -1):
        store(work.below, 0, zero)
        for index in range(count - 1, -1, -1):
            path, own = first_path + index, (index + 1) * WIDTH
            at, slot = place(forest, board, path, latest - step), (step * count + index) * WIDTH
            amount = amounts * spread(forest.quantity[path])
            share = load(shares, prices + slot) * load(cells, at + board.scale)
            price = share * load(cells, at + board.setup)
            if carries:
                price = price + price_run(board, at, share, work.runs, own, work.carried, slot)
            lot = amount * load(cells, at + board.lot) + price + load(work.below, own)
            store(work.below, own, zero)
            earlier = load(work.least, own)
            best_step = if_less(earlier, lot, load(work.least_step, own), spread(float(step)))
            store(work.least_step, own, best_step)
            made = store(work.least, own, lesser(earlier, lot)) + load(cells, at + board.unneeded)
            supplied = amount * load(cells, at + board.supply)
            if has_ways and forest.gives_way[path + 1]:
                supplied = cost
            store(work.choices, slot, if_less(made, supplied, best_step, from_supply))
            cost = lesser(made, supplied)
            if not (has_ways and forest.gives_way[path]):
                above = forest.parent[path] * WIDTH
                store(work.below, above, load(work.below, above) + cost)
            if keep:
                store(work.lot_costs, slot, lot)
                store(work.entry_costs, slot, cost)
        if step < forest.deliveries[bundle]:
            delivered = waiting + load(work.below, 0)
            entry = if_less(delivered, best, spread(float(step)), entry)
            best = lesser(delivered, best)
            waiting = waiting + amounts * load(cells, due - step + board.wait)
    if forest.deliveries[bundle]:
        later = waiting + amounts * load(cells, due + 1 + board.value)
        entry = if_less(later, best, from_supply, entry)
        store(work.below, 0, lesser(later, best))
    store(work.taken, 0, if_less(zero, amounts, entry, from_supply))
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
    plain: bool,
) -> None:
    """Trace the cheapest choices from the top, and raise the share of each lot that they use."""
    cells, count, steps = board.cells, forest.paths[bundle], forest.steps[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    first_path, prices = forest.first_path[bundle], forest.first_price[bundle]
    latest = forest.period[bundle]
    has_ways, carries = not plain and len(forest.gives_way) > 0, not plain and len(work.runs) > 0
    zero, one, idle = spread(0.0), spread(1.0), spread(-1.0)
    floors, passed = if_less(zero, amounts, spread(floor), zero), idle
    for own in range(WIDTH, (count + 1) * WIDTH, WIDTH):
        store(work.taken, own, idle)
        if carries:
            store(work.runs, own, zero)
    for step in range(steps):
        now = spread(float(step))
        for index in range(count):
            path, own = first_path + index, (index + 1) * WIDTH
            at, slot = place(forest, board, path, latest - step), (step * count + index) * WIDTH
            amount = amounts * spread(forest.quantity[path])
            entry, choice = load(work.taken, forest.parent[path] * WIDTH), load(work.choices, slot)
            if has_ways:
                entry = passed if forest.gives_way[path] else entry
                passed = if_less(choice, zero, entry, idle)
            taken = store(work.taken, own, if_equal(entry, now, choice, load(work.taken, own)))
            used = if_equal(taken, now, one, zero)
            drawn = if_equal(entry, now, if_less(choice, zero, amount, zero), zero)
            price_at, paying = prices + slot, used
            share = load(shares, price_at) * load(cells, at + board.scale)
            if carries:
                paying = follow_run(
                    board, at, share, used, work.runs, own, load(work.carried, slot)
                )
            recent = spread(MEMORY) * load(usage, price_at) + spread(1 - MEMORY) * paying
            store(usage, price_at, recent + spread(NOT_ZERO))
            raised = store(shares, price_at, share + share * spread(rate) * recent + floors)
            store(cells, at + board.shares, load(cells, at + board.shares) + raised)
            store(cells, at + board.made, load(cells, at + board.made) + amount * used)
            store(cells, at + board.drawn, load(cells, at + board.drawn) + drawn)
            store(cells, at + board.served, load(cells, at + board.served) + share * used)
    _follow_exits(forest, board, work, bundle)


@helper
def _follow_exits(forest: Forest, board: Board, work: Workspace, bundle: int) -> None:
    """Put on the board what is made before the band, what waits, and what comes after the band."""
    cells, steps = board.cells, forest.steps[bundle]
    amounts, zero = load(forest.amounts, bundle * WIDTH), spread(0.0)
    for index in range(forest.paths[bundle] if forest.truncated[bundle] else 0):
        path, taken = forest.first_path[bundle] + index, load(work.taken, (index + 1) * WIDTH)
        early = if_equal(taken, spread(float(steps)), amounts * spread(forest.quantity[path]), zero)
        at = place(forest, board, path, forest.period[bundle] - steps) + board.made_early
        store(cells, at, load(cells, at) + early)
    if forest.deliveries[bundle]:
        due = origin_of(board, forest.top[bundle]) + forest.period[bundle]
        entry = load(work.taken, 0)
        for step in range(forest.deliveries[bundle]):
            at = due - step + board.waited
            store(cells, at, load(cells, at) + if_less(entry, spread(float(step)), amounts, zero))
        at = due + 1 + board.asked
        store(cells, at, load(cells, at) + if_less(entry, zero, amounts, zero))


@helper
def seed_tree(forest: Forest, board: Board, shares: Singles, bundle: int, fresh: bool) -> None:
    """Add up the shares. Fresh ones grow with the amount and fade with the step, as gains do."""
    cells, count, fading = board.cells, forest.paths[bundle], forest.fading[bundle]
    amounts = load(forest.amounts, bundle * WIDTH)
    for step in range(forest.steps[bundle]):
        early = step - max(forest.deliveries[bundle] - 1, 0)
        faded = max(fading ** max(early, -_LATE_FADING * early), NOT_ZERO) if fresh else 0.0
        for index in range(count):
            path = forest.first_path[bundle] + index
            at = place(forest, board, path, forest.period[bundle] - step)
            price_at = forest.first_price[bundle] + (step * count + index) * WIDTH
            if fresh:
                weight = amounts * spread(forest.quantity[path] * faded)
                store(shares, price_at, weight * load(cells, at + board.scale))
            at += board.shares
            store(cells, at, load(cells, at) + load(shares, price_at))
