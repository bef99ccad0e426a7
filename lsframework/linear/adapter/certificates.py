"""What a solver's multipliers prove about a scaled model, worked out here and not taken on trust.

For any multipliers y, every solution v has cost @ v = y @ (A v) + (cost - A' y) @ v, and the sides
and bounds limit both terms. So poor multipliers give a weak bound, and never a wrong one.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1
from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.adapter.scaling import TYPICAL, finite_size

_EPSILON = float(np.finfo(float).eps)
_ROUNDING = 1e-12
"""The share of a row's size that rounding may have changed while its numbers were derived."""
_REACH = 16
"""A column with no bound is charged for a stray reduced cost as if it could reach this many times
its typical size."""
_STRAY = 1e-9
"""A reduced cost above this share of the largest price is not stray, and needs a real bound."""


def rounding(model: LinearModel) -> Floats1:
    """By how much each row may be missed with nothing but rounding to blame."""
    return _ROUNDING * (TYPICAL + finite_size(model.row_lower, model.row_upper))


def dual_bound(model: LinearModel, duals: Floats1) -> tuple[float, Floats1, Floats1]:
    """A bound on `cost @ v`, with the duals and reduced costs that prove it."""
    duals = _signed(model, duals)
    reduced = model.cost - _column_sums(model, _priced(model, duals))
    return _least(model, duals, reduced, max(np.abs(duals).max(initial=0), TYPICAL)), duals, reduced


def proves_infeasible(model: LinearModel, ray: Floats1, slack: Floats1) -> bool:
    """Whether `ray` shows that no point keeps the rows, even if each may be missed by `slack`."""
    largest = np.abs(ray).max(initial=0)
    if not 0 < largest < math.inf:
        return False
    ray = _signed(model, ray / largest)
    entries = _priced(model, ray)
    reduced = -_column_sums(model, entries)
    # A sum that is zero but for its last digits is exactly zero in a model within `slack`.
    reduced[np.abs(reduced) <= 4 * _EPSILON * _column_sums(model, np.abs(entries))] = 0
    return _least(model, ray, reduced, 1.0) > float(np.abs(ray) @ slack)


def elastic(model: LinearModel) -> LinearModel:
    """The LP that misses the rows by least. Its duals are a ray, if there is one."""
    count = len(model.row_lower)
    identity = sparse.csr_array(sparse.identity(count))
    return LinearModel(
        cost=np.concatenate([np.zeros(len(model.cost)), np.full(2 * count, TYPICAL)]),
        offset=0.0,
        lower=np.concatenate([model.lower, np.zeros(2 * count)]),
        upper=np.concatenate([model.upper, np.full(2 * count, np.inf)]),
        integer=np.zeros(len(model.cost) + 2 * count, dtype=bool),
        matrix=sparse.hstack([model.matrix, identity, -identity], format="csr"),
        row_lower=model.row_lower,
        row_upper=model.row_upper,
    )


def _priced(model: LinearModel, duals: Floats1) -> Floats1:
    """Each entry times its row's multiplier. SciPy's `duals @ matrix` costs a warm solve."""
    return model.matrix.data * np.repeat(duals, np.diff(model.matrix.indptr))


def _column_sums(model: LinearModel, entries: Floats1) -> Floats1:
    return np.bincount(model.matrix.indices, entries, len(model.cost)).astype(float)


def _signed(model: LinearModel, duals: Floats1) -> Floats1:
    """Without the multipliers that lean on a side which their row does not have."""
    side = np.where(duals > 0, model.row_lower, model.row_upper)
    return np.where(np.isfinite(side), duals, 0.0)


def _least(model: LinearModel, duals: Floats1, reduced: Floats1, price: float) -> float:
    """The least of `duals @ (A v) + reduced @ v` within the sides and bounds, rounded down."""
    assert model.magnitude is not None
    side = np.where(duals > 0, model.row_lower, np.where(duals < 0, model.row_upper, 0.0))
    bound = np.where(reduced > 0, model.lower, np.where(reduced < 0, model.upper, 0.0))
    stray = np.abs(reduced) <= _STRAY * price
    # A bound such as 1e30 stands for none.
    far = np.abs(bound) > model.magnitude / _STRAY
    bound = np.where(stray & far, np.copysign(_REACH * model.magnitude, bound), bound)
    terms = np.concatenate([duals * side, reduced * bound])
    least = float(terms.sum() - 2 * _EPSILON * np.abs(terms).sum())
    return -math.inf if math.isnan(least) else least
