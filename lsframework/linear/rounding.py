"""Room in a programme for lots that were rounded on their way through a file."""

from __future__ import annotations

import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.linear.formulation import Formulation, store
from lsframework.model.tolerances import DUST

_DIGITS = range(11, 4, -1)
"""A lot with fewer significant digits than these is taken to be meant as it stands."""
_MOST = 5e-7
"""Half of the checker's slack, since a lot is both an arrival and a draw."""


def row_play(layout: Formulation, lots: Floats2) -> Floats1:
    """How far each row may be off, if each lot is off by half of its last digit."""
    values = np.zeros(len(layout.model.cost))
    store(values, layout.quantity_column, lots)
    used = values[values > 0]
    leading, off = 10.0 ** np.floor(np.log10(used)), DUST * used
    for digits in _DIGITS:
        steps = used / leading * 10.0 ** (digits - 1)
        ends_here = (np.abs(steps - np.rint(steps)) <= 1e-15 * steps) & (np.rint(steps) % 10 != 0)
        off = np.where(ends_here, np.clip(0.5 * used / steps, off, _MOST * used), off)
    values[values > 0] = off
    return abs(layout.model.matrix) @ values
