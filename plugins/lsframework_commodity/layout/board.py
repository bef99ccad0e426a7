"""Where the trees meet the rest of the method: for each item, one row over time for each name."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsframework import Data
from lsframework.arrays import Floats1
from lsframework.kernels import helper
from lsframework_commodity.layout.lanes import WIDTH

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


class Board(NamedTuple):
    """From `lot` on, each field is where the row of that name begins in `cells`."""

    cells: Floats1
    """[row][item][margin + period], flat."""
    width: int
    margin: int
    # By start period, what the trees read: the cost of a unit from a lot and from a supply,
    # `BARRED` where nothing is needed, the factor that makes the shares add up to 1, and the cost
    # that they divide.
    lot: int
    supply: int
    unneeded: int
    scale: int
    setup: int
    # What they add to: the shares, the units from lots and from supplies, and the shares in use.
    shares: int
    made: int
    drawn: int
    served: int
    # Without setups, the cost of a unit with its components from this lot, and from this or an
    # earlier one; and the units that go that second way.
    whole: int
    early: int
    made_early: int
    # By the period of need: the least cost of a unit without setups, and of waiting for a period;
    # and the units that go each way.
    value: int
    wait: int
    asked: int
    waited: int
    # By start period, what rules add to the cost of a unit and to the cost that the shares divide.
    unit_change: int
    setup_change: int
    # Where setups can be carried: the payments for a setup and for a carry-over, the shares of each
    # that are in use, and one over the most that a share can pay in all.
    fresh: int
    carry: int
    fresh_used: int
    carry_used: int
    per_payment: int

    @classmethod
    def empty(cls, data: Data) -> "Board":
        """No lot can start anywhere, and nothing is needed after an item's last checked period."""
        margin = WIDTH + int(data.lead_time.max())
        width, rows = margin + data.n_periods + WIDTH + 1, cls._fields[cls._fields.index("lot") :]
        cells = np.zeros((len(rows), data.n_items, width))
        row = dict(zip(rows, cells, strict=True))
        ends = (data.checked_stop[data.makes] - data.lead_time)[:, None]
        unneeded = np.arange(width) - margin >= ends
        row["lot"][:] = row["early"][:] = BARRED
        row["supply"][~unneeded] = row["unneeded"][unneeded] = BARRED
        return cls(cells.ravel(), width, margin, *range(0, cells.size, cells[0].size))


@helper
def origin_of(board: Board, item: int) -> int:
    return item * board.width + board.margin


@helper
def span(board: Board, row: int, item: int, begin: int, end: int) -> slice:
    """One row of an item over `range(begin, end)`. Loops over such views are vectorised."""
    origin = origin_of(board, item) + row
    return slice(origin + begin, origin + end)
