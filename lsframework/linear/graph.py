"""Finds what belongs together."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph, csr_array

from lsframework.arrays import Ints1


def groups(ties: ArrayLike, count: int) -> Ints1:
    """A number for each of `count` things, the same for all that `ties` join.

    `ties` has two rows, and a column for each pair that is tied.
    """
    # Older versions of SciPy take only 32-bit indices.
    one, other = np.asarray(ties, dtype=np.int32).reshape(2, -1)
    graph = csr_array((np.ones(len(one), dtype=bool), (one, other)), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1]
