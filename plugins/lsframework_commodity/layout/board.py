"""Where the trees meet the rest of the method: for each item, one row over time for each name."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsframework.arrays import Floats1
from lsframework.kernels import helper

Singles = Annotated[NDArray[np.float32], "float32", 1]
BARRED = 1e200
"""Stands for infinity, but gives 0 when multiplied by 0."""
UNREACHABLE = 1e150
"""A cost above this includes a barred choice."""
ROUNDING = 1e-13
"""The share taken off each large term, so that high prices cannot turn rounding into a bound."""
NOT_ZERO = 1e-20
"""Keeps a fading average of shares clear of slow subnormal numbers."""
MEMORY = 0.5
"""The part of a link's earlier usage that its next step keeps."""

# By start period, what the trees read: the cost of a unit from a lot and from a supply, `BARRED`
# where nothing is needed, the factor that makes the shares add up to 1, and the cost that they
# divide.
LOT, SUPPLY, UNNEEDED, SCALE, SETUP = range(5)
# What they add to: the shares, the units from lots and from supplies, and the shares in use.
SHARES, MADE, DRAWN, SERVED = range(5, 9)
# Without setups, the cost of a unit with its components from this lot, and from this or an
# earlier one; and the units that go that second way.
WHOLE, EARLY, MADE_EARLY = range(9, 12)
# By the period of need: the least cost of a unit without setups, and of waiting for a period;
# and the units that go each way.
VALUE, WAIT, ASKED, WAITED = range(12, 16)
# By start period, what rules add to the cost of a unit and to the cost that the shares divide.
UNIT_CHANGE, SETUP_CHANGE = range(16, 18)
# Where setups can be carried: the payments for a setup and for a carry-over, the shares of each
# that are in use, and one over the most that a share can pay in all.
FRESH, CARRY, FRESH_USED, CARRY_USED, PER_PAYMENT = range(18, 23)
ROWS = 23


class Board(NamedTuple):
    cells: Floats1
    """[row][item][margin + period], flat."""
    width: int
    margin: int
    row: int
    """The distance from one row of an item to its next."""


@helper
def origin_of(board: Board, item: int) -> int:
    return item * board.width + board.margin


@helper
def span(board: Board, item: int, row: int, begin: int, end: int) -> slice:
    """One row of an item over `range(begin, end)`. Loops over such views are vectorised."""
    origin = origin_of(board, item) + row * board.row
    return slice(origin + begin, origin + end)
