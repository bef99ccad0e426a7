"""The room to round up in every period, which two of the rules add to the cap on production."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from lsframework import Draft
    from lsframework.arrays import Floats1


def smallest_lot_each_period(draft: Draft) -> Floats1:
    """Each row's smallest lot, once for each period of its window. The checker has its own."""
    smallest = np.where(draft.in_window & (draft.max_lot > 0), draft.min_lot, 0).max(axis=1)
    return smallest * draft.in_window.sum(axis=1)
