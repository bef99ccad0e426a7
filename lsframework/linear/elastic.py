"""A programme whose limits may be broken, to find how little they must be."""

from __future__ import annotations

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1, Ints1
from lsframework.linear.adapter.model import LinearModel


def elastic(model: LinearModel, rows: Ints1, columns: Ints1) -> LinearModel:
    """The model with slack, and no cost but each slack as a share of its row's or column's size.

    The new columns come last: how far each of `rows` is above its limit, how far each is below,
    and how far each of `columns` goes under its lower bound.
    """
    assert model.magnitude is not None
    limits = np.nan_to_num([model.row_lower[rows], model.row_upper[rows]], posinf=0, neginf=0)
    row_size = np.maximum(np.abs(limits).max(axis=0), abs(model.matrix[rows]) @ model.magnitude)
    size = np.concatenate([row_size, row_size, model.magnitude[columns]])
    size[size == 0] = 1
    unit = sparse.csr_array(
        (np.ones(len(rows)), (rows, np.arange(len(rows)))), shape=(len(model.row_lower), len(rows))
    )

    def longer(array: Floats1, values: Floats1 | float) -> Floats1:
        return np.concatenate([array, np.broadcast_to(values, size.shape)])

    return attrs.evolve(
        model,
        cost=longer(0 * model.cost, 1 / size),
        offset=0.0,
        lower=longer(model.lower, 0.0),
        upper=longer(model.upper, np.inf),
        integer=np.pad(model.integer, (0, len(size))),
        magnitude=longer(model.magnitude, size),
        matrix=sparse.hstack([model.matrix, -unit, unit, -model.matrix[:, columns]], format="csr"),
    )
