"""Small readings of a walk's tables, and the rounding of lots."""

import numpy as np

from lsframework.arrays import Floats2
from lsframework.kernels import helper
from lsframework_localsearch.shared.bookkeeping import write
from lsframework_localsearch.shared.books import NONE, Log


@helper
def put(log: Log, cells: Floats2, row: int, period: int, value: float) -> None:
    write(log, row * cells.shape[1] + period, value)


@helper
def next_lot(cells: Floats2, row: int, period: int) -> int:
    """The first period from `period` on with a lot, or `NONE`."""
    for later in range(max(period, 0), cells.shape[1] - 1):
        if cells[row, later] > 0:
            return later
    return NONE


@helper
def covering_lot(cells: Floats2, row: int, period: int) -> int:
    """The last period up to `period` with a lot, or `NONE`."""
    while period >= 0 and cells[row, period] <= 0:
        period -= 1
    return max(period, NONE)


@helper
def round_up(amount: float, smallest: float, multiple: float, dust: float) -> float:
    """The smallest allowed lot that gives `amount`."""
    if amount <= dust:
        return 0.0
    if multiple > 0:
        amount = multiple * np.ceil((amount - dust) / multiple)
    return max(amount, smallest)


@helper
def round_down(amount: float, smallest: float, multiple: float, dust: float) -> float:
    """The largest allowed lot within `amount`."""
    if multiple > 0:
        amount = multiple * np.floor((amount + dust) / multiple)
    return max(amount, smallest) if amount > dust and amount >= smallest - dust else 0.0
