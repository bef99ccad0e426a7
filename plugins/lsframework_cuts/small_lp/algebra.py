"""Sums over an LP's columns, as rows of sparse matrices with one more column for a constant."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1, Ints1

if TYPE_CHECKING:
    from lsframework.lp import LinearModel

_CANCELLED = 1e-13
"""A sum below this share of the size of its terms is 0."""


def picking(columns: Any, width: int, weights: Any = 1.0) -> sparse.csr_array:
    """A row for each of `columns`, with its weight there. The row of a -1 is empty."""
    columns, weights = (table.ravel() for table in np.broadcast_arrays(columns, weights))
    rows = np.flatnonzero((columns >= 0) & (weights != 0))
    entries = weights[rows].astype(float), (rows, columns[rows])
    return sparse.csr_array(entries, shape=(len(columns), width))


def with_constants(matrix: sparse.csr_array, constants: Floats1) -> sparse.csr_array:
    return sparse.hstack([matrix, sparse.csr_array(constants.reshape(-1, 1))], format="csr")


def room_in(model: LinearModel, rows: Ints1) -> sparse.csr_array:
    """How far each of these rows is below its upper side."""
    return with_constants(-model.matrix[rows], model.row_upper[rows])


def product(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    """`left @ right`, where terms that cancel leave no speck."""
    net = sparse.csr_array(left @ right)
    return sparse.csr_array(net.multiply(abs(net) > _CANCELLED * (abs(left) @ abs(right))))


def added(*matrices: sparse.csr_array) -> sparse.csr_array:
    """Their sum, likewise."""
    identity = sparse.identity(matrices[0].shape[0], format="csr")
    side_by_side = sparse.csr_array(sparse.hstack([identity] * len(matrices)))
    return product(side_by_side, sparse.vstack(matrices, format="csr"))
