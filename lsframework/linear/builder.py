"""Makes a programme of what a `Builder` has collected."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.exact import capped
from lsframework.model.builder import FIRST_CONSTANT
from lsframework.model.builder import Block as Block
from lsframework.model.builder import Builder as Builder
from lsframework.model.tolerances import DUST


def programme(built: Builder, offset: float) -> LinearModel:
    cost, lower, upper, size, whole = map(np.concatenate, zip(*built._columns, strict=True))
    row_lower, row_upper = map(np.concatenate, zip(*built._rows, strict=True))
    row, column, value = map(np.concatenate, zip(*built._terms, strict=True))
    if not np.isfinite(value).all():
        raise ValueError("a coefficient is not a finite number")
    known = column >= FIRST_CONSTANT
    moved = value[known] * built._constants[column[known] - FIRST_CONSTANT]
    total, size_moved = (np.bincount(row[known], m, len(row_lower)) for m in (moved, abs(moved)))
    for side in (row_lower, row_upper):
        side -= total
        side[np.abs(side) <= DUST * size_moved] = 0
    row, column, value = row[~known], column[~known], value[~known]
    matrix = sparse.csr_array((value, (row, column)), shape=(len(row_lower), len(cost)))
    matrix.eliminate_zeros()
    model = LinearModel(
        cost=cost,
        offset=offset,
        lower=lower,
        upper=upper,
        integer=whole,
        matrix=matrix,
        row_lower=row_lower,
        row_upper=row_upper,
        magnitude=size,
    )
    for columns, most in built._caps:
        model = capped(model, columns[columns >= 0], most)
    return model
