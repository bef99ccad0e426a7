"""What a path pays for a resource to be ready, where setups can be carried over, compiled.

A lot ends a run: a setup, and then a carry-over into each period up to the lot's own. The path
pays its share of each. So half a setup cannot serve half a commodity in each of two periods.
"""

from typing import Any

from lsframework.arrays import Floats1
from lsframework.kernels import helper
from lsframework_commodity.layout.board import Board
from lsframework_commodity.layout.lanes import greater, if_less, lesser, load, spread, store


@helper
def price_run(
    board: Board, at: int, share: Any, runs: Floats1, own: int, carried: Floats1, slot: int
) -> Any:
    """The cheapest run up to this period, given in `runs` the one up to the period before."""
    fresh = share * load(board.cells, at + board.fresh)
    kept = load(runs, own) + share * load(board.cells, at + board.carry)
    store(carried, slot, if_less(kept, fresh, spread(1.0), spread(0.0)))
    return store(runs, own, lesser(kept, fresh))


@helper
def follow_run(
    board: Board, at: int, share: Any, used: Any, runs: Floats1, own: int, carried: Any
) -> Any:
    """Count this period's part in the runs, and return how much of its payments the path makes.

    `runs` says which lanes carry the setup on to the next period.
    """
    cells = board.cells
    active = greater(used, load(runs, own))
    kept = store(runs, own, active * carried)
    fresh = active - kept
    store(cells, at + board.fresh_used, load(cells, at + board.fresh_used) + share * fresh)
    store(cells, at + board.carry_used, load(cells, at + board.carry_used) + share * kept)
    paid = fresh * load(cells, at + board.fresh) + kept * load(cells, at + board.carry)
    paid = paid + used * load(cells, at + board.setup)
    return lesser(paid * load(cells, at + board.per_payment), spread(1.0))
