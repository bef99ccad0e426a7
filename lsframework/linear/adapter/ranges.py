"""The ranges of number that scaling cannot narrow, and what a MIP solver is given instead."""

from __future__ import annotations

import attrs
import numpy as np

from lsframework.arrays import Floats1
from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.adapter.scaling import column_sizes, row_maxima

NARROW = 1e5
"""Up to this spread, a solver's usual tolerance of 1e-6 tells every term of a row from 0."""
TIGHT_TOLERANCE = 1e-9
TOO_WIDE = 1e8
"""Past this spread, not even the tight tolerance does."""
_DUST = 1e-13
"""A smaller share of its row is what rounding left of 0."""
LARGEST_COUNT = 2.0**24
"""A solver cannot tell whether a larger number is whole, so the column is relaxed."""
_STEPS = 2.0**16
"""How far the largest count may move when it is made whole again."""
_FAINTEST_COST = 1e-6
"""A scaled cost under this is lost in a solver's tolerance."""
DEAREST_COST = 2.0**30
"""A scaled cost over this drowns the others in its rounding error."""


def spread(scaled: LinearModel) -> float:
    """The largest ratio, in any row, of its largest term to another term or to a side."""
    matrix = scaled.matrix
    assert scaled.magnitude is not None
    terms = np.abs(matrix.data) * scaled.magnitude[matrix.indices]
    largest = row_maxima(matrix, terms)
    largest[largest == 0] = np.inf
    sides = [np.where(np.isfinite(side), side, 0) for side in (scaled.row_lower, scaled.row_upper)]
    shares = np.concatenate(
        [terms / np.repeat(largest, np.diff(matrix.indptr)), *(np.abs(sides) / largest)]
    )
    return float(1 / shares[shares > _DUST].min(initial=1))


def visible_costs(scaled: LinearModel, cost: Floats1) -> Floats1:
    """`cost`, lowered where a solver could not weigh it. A bound for these holds for `cost`."""
    lowered = np.where((cost > 0) & (cost < _FAINTEST_COST), 0.0, np.minimum(cost, DEAREST_COST))
    return np.where(scaled.lower >= 0, lowered, cost)


def neighbourhood(model: LinearModel, values: Floats1) -> tuple[Floats1, LinearModel]:
    """A point near `values`, and the model of small steps from it that keep huge counts whole."""
    sizes = column_sizes(model)
    huge = model.integer & (sizes > LARGEST_COUNT)
    centre = np.where(model.integer, np.rint(values), values)
    steps = sizes * _STEPS / sizes[huge].max()
    reach = np.where(huge, np.ceil(steps) + 1, np.where(model.integer, 0, np.inf))
    nearby = model.around(centre)
    return centre, attrs.evolve(
        nearby,
        lower=np.maximum(nearby.lower, -reach),
        upper=np.minimum(nearby.upper, reach),
        magnitude=np.where(model.integer, reach, steps),
    )
