"""The two choices in a V1 cut under the rules that take a dynamic programme.

Each works on many cuts at once. A `Table` is [cut, way, period], and any other is [cut, period].
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsframework.arrays import Flags2, Floats2, Ints1, Ints2

Table = NDArray[Any]


def late_periods(
    output: Table, making: Table, ahead: Floats2, late: Floats2, ends: Ints1
) -> Flags2:
    """The set R that makes each left side least: a shortest path over the periods."""
    count, n_periods = late.shape
    least = np.full((count, n_periods + 1), np.inf)  # over the periods before each
    least[:, 0] = 0
    came_from: Ints2 = np.zeros(least.shape, dtype=np.int64)
    for start in range(int(ends.max()) + 1):
        lots = np.minimum(output[..., start:], ahead[:, None, start, None] * making[..., start:])
        total = least[:, start, None] + np.cumsum(lots.sum(axis=1), axis=1) + late[:, start:]
        better = total <= least[:, start + 1 :]
        least[:, start + 1 :][better] = total[better]
        came_from[:, start + 1 :][better] = start
    chosen = np.zeros(least.shape, dtype=bool)
    each, at = np.arange(count), ends + 1
    while at.any():
        chosen[each, at] = True
        at = came_from[each, at]
    return chosen[:, 1:]


def runs(alone: Table, setups: Table, carried: Table) -> Table:
    """The periods that add up to the least if they count as runs."""
    n_periods = alone.shape[-1]
    outside, inside = np.zeros(alone.shape[:-1]), np.full(alone.shape[:-1], np.inf)
    ends_run, extends_run, in_run = np.zeros((3, *alone.shape), dtype=bool)
    for period in range(n_periods):
        beginning = outside + carried[..., period]
        ends_run[..., period], extends_run[..., period] = inside < outside, inside < beginning
        outside = np.minimum(outside, inside) + alone[..., period]
        inside = np.minimum(inside, beginning) + setups[..., period]
    state = inside < outside
    for period in reversed(range(n_periods)):
        in_run[..., period] = state
        state = np.where(state, extends_run[..., period], ends_run[..., period])
    return in_run
