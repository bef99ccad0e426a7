"""The units in which a solver sees a model, whatever the units of the problem.

A solver's tolerances are absolute, so they mean something only at a known size of number. Every
unit here is a power of two, which changes no digit of the model or of its answer.
"""

from __future__ import annotations

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Flags1, Floats1
from lsframework.linear.adapter.model import LinearModel

TYPICAL = 2.0**10
"""The scaled size of a quantity and of a row: far above tolerances of 1e-7, and with rounding
errors far below them."""
_MEDIAN_COST = 2.0**12
"""The scaled cost of the median column at its typical size."""
_TOTAL_COST = 2.0**20
"""The scaled cost of a solution, where one is known."""
_LARGEST_COST = 2.0**50
"""Solvers take a cost not far above this for infinite."""
_INFERENCE_PASSES = 8
"""How many rows away from a column of known size another may lie, and still take its size."""


@attrs.frozen(kw_only=True, eq=False)
class Scaling:
    """What one scaled unit of each column, and of cost, is in the model's own units."""

    columns: Floats1
    money: float
    sizes: Floats1
    """Each column's typical size, scaled."""
    integer: Flags1
    """The columns that are not scaled, so that they can be kept whole."""

    @classmethod
    def of(cls, model: LinearModel, *, whole_up_to: float = TYPICAL) -> Scaling:
        """Whole-number columns of a size above `whole_up_to` are scaled, and so made continuous."""
        sizes = column_sizes(model)
        integer = model.integer & (sizes <= whole_up_to)
        columns = np.where(integer, 1.0, _power_of_two(sizes / TYPICAL))
        costs = (np.abs(model.cost) * sizes)[model.cost != 0]
        # The median, because one prohibitive price must not push all others under the tolerance.
        money = float(np.median(costs)) / _MEDIAN_COST if len(costs) else 1.0
        scaling = cls(columns=columns, money=1.0, sizes=sizes / columns, integer=integer)
        return scaling._with_money(model, money)

    def priced_for(self, model: LinearModel, values: Floats1) -> Scaling:
        """With the unit of money that suits solutions which cost about as much as `values`."""
        total = float(np.abs(model.cost) @ np.abs(values))
        return self._with_money(model, total / _TOTAL_COST) if total > 0 else self

    def rows(self, matrix: sparse.csr_array, lower: Floats1, upper: Floats1) -> Floats1:
        """The unit of each row, in which its largest term is of typical size."""
        entries = np.abs(matrix.data)
        largest = row_maxima(matrix, entries * (self.sizes * self.columns)[matrix.indices])
        largest = np.where(largest > 0, largest, finite_size(lower, upper))
        # A row that only counts whole things is exact as it is, and solvers look for such rows.
        inexact = ~self.integer[matrix.indices] | (entries != np.rint(entries))
        counting = (row_maxima(matrix, inexact) == 0) & (np.diff(matrix.indptr) > 0)
        return np.where(counting & (largest <= TYPICAL), 1.0, _power_of_two(largest / TYPICAL))

    def matrix(self, matrix: sparse.csr_array, rows: Floats1) -> sparse.csr_array:
        factors = self.columns[matrix.indices] / np.repeat(rows, np.diff(matrix.indptr))
        parts = matrix.data * factors, matrix.indices.copy(), matrix.indptr.copy()
        scaled = sparse.csr_array(parts, shape=matrix.shape)
        scaled.sum_duplicates()
        return scaled

    def cost(self, model: LinearModel) -> Floats1:
        return model.cost * self.columns / self.money

    def apply(self, model: LinearModel) -> tuple[LinearModel, Floats1]:
        """The scaled model, and the unit of each of its rows."""
        matrix = sparse.csr_array(model.matrix)
        rows = self.rows(matrix, model.row_lower, model.row_upper)
        scaled = LinearModel(
            cost=self.cost(model),
            offset=model.offset / self.money,
            lower=model.lower / self.columns,
            upper=model.upper / self.columns,
            integer=self.integer,
            matrix=self.matrix(matrix, rows),
            row_lower=model.row_lower / rows,
            row_upper=model.row_upper / rows,
            magnitude=self.sizes,
        )
        return scaled, rows

    def _with_money(self, model: LinearModel, money: float) -> Scaling:
        least = np.abs(model.cost * self.columns).max(initial=0) / _LARGEST_COST
        return attrs.evolve(self, money=float(_power_of_two(np.maximum(money, least))))


def column_sizes(model: LinearModel) -> Floats1:
    """The model's magnitudes, with those that it leaves out inferred from the rows."""
    matrix = sparse.csr_array(model.matrix)
    given = np.zeros(len(model.cost)) if model.magnitude is None else model.magnitude
    sizes = np.where(np.isfinite(given), np.abs(given), 0.0)
    reach = np.maximum(np.abs(model.lower), np.abs(model.upper))
    # For a whole number, a size of 1 says nothing that its bounds do not say better.
    by_bounds = np.where(reach < np.inf, np.maximum(reach, 1), 0.0)
    sizes = np.where(model.integer & (sizes <= 1), by_bounds, sizes)
    sides = finite_size(model.row_lower, model.row_upper)
    for fallback in (np.zeros(len(sides)), sides):
        for _ in range(_INFERENCE_PASSES):
            if sizes.all() or not _infer(matrix, sizes, fallback, reach):
                break
    sizes = np.where(sizes > 0, sizes, finite_size(model.lower, model.upper))
    if not sizes.all():
        # Such a column is tied to nothing but zeros. Its cost at least must not stand out.
        costs = (np.abs(model.cost) * sizes)[(model.cost != 0) & (sizes > 0)]
        usual = np.median(costs) if len(costs) else 1.0
        sizes = np.where(sizes > 0, sizes, usual / np.where(model.cost, np.abs(model.cost), usual))
    return np.where(model.integer, np.maximum(sizes, 1), sizes)


def _infer(matrix: sparse.csr_array, sizes: Floats1, fallback: Floats1, reach: Floats1) -> bool:
    """Give each unknown column the least size at which it matches a row's largest known term."""
    entries = np.abs(matrix.data)
    known = row_maxima(matrix, entries * sizes[matrix.indices])
    known = np.repeat(np.where(known > 0, known, fallback), np.diff(matrix.indptr))
    telling = (sizes[matrix.indices] == 0) & (known > 0) & (entries > 0)
    inferred = np.full(len(sizes), np.inf)
    np.minimum.at(inferred, matrix.indices[telling], known[telling] / entries[telling])
    found = inferred < np.inf
    sizes[found] = np.minimum(inferred, np.where(reach > 0, reach, np.inf))[found]
    return bool(found.any())


def row_maxima(matrix: sparse.csr_array, entries: np.ndarray) -> Floats1:
    """The largest of each row's `entries`, which lie as `matrix.data` does. 0 for an empty row."""
    maxima = np.zeros(matrix.shape[0])
    filled = np.diff(matrix.indptr) > 0
    if filled.any():
        maxima[filled] = np.maximum.reduceat(entries, matrix.indptr[:-1][filled])
    return maxima


def finite_size(lower: Floats1, upper: Floats1) -> Floats1:
    """The larger size of each pair of limits, counting an infinite one as 0."""
    low, high = np.abs(lower), np.abs(upper)
    return np.maximum(np.where(low < np.inf, low, 0), np.where(high < np.inf, high, 0))


def _power_of_two(values: np.ndarray) -> Floats1:
    """The nearest to each value, and 1 for 0."""
    exponents = np.rint(np.log2(np.where(values > 0, values, 1.0)))
    return np.ldexp(1.0, np.clip(exponents, -900, 900).astype(int))
