"""The LPs of a plant whose only whole-number choices are its families' setups."""

from __future__ import annotations

import attrs
import numpy as np
from scipy import sparse

from lsframework import Context, tolerances
from lsframework.arrays import Flags2, Floats1, Floats2
from lsframework.lp import LinearModel, Solution, load_backend
from lsframework_submip.choices import families, family_setups

_SECONDS_PER_SOLVE_AND_ROW, _SECONDS_PER_ITERATION_AND_ROW = 1e-6, 4e-8
"""Turn solves into counted seconds."""


class FamilyLP:
    """Keeps one LP warm while the bounds of the families' setups change.

    Members' own setups have no columns here. If `tight`, they are their family's setup, and the
    shared LP's cuts are kept, for setups that are fractional. Otherwise every setup must be fixed,
    and a closed one just bars its lots, which makes a far smaller LP.
    """

    def __init__(self, context: Context, *, tight: bool) -> None:
        layout, data = context.lp.formulation, context.data
        setups, (family, _) = family_setups(layout), families(data)
        shared = np.where(family[:, None] >= 0, setups[family], -1)
        model = context.lp.model(np.full(shared.shape, -1, dtype=np.int8), cuts=tight)
        own, lots = layout.setup_column, layout.quantity_column
        joined = (own >= 0) & (shared >= 0)
        if tight:
            model = _merged(model, own[joined], shared[joined])
            model = _without_rows(model, np.where(joined, -1, layout.rows["link"].index))
        else:
            links = (layout.rows[name].index for name in ("link", "family") if name in layout.rows)
            model = _without_rows(model, *links)
        model.upper[lots[lots >= 0]] = data.max_lot[lots >= 0]
        self._kept = np.ones(len(model.cost), dtype=bool)
        self._kept[own[(own >= 0) & (own != shared)]] = False
        model = model.restricted(self._kept, np.ones(len(self._kept)))
        place = np.cumsum(self._kept) - 1
        self.exists = setups >= 0
        self._setups, self._lots = place[setups[self.exists]], place[lots[joined]]
        self._setup_of_lot = np.searchsorted(setups[self.exists], shared[joined])
        self._most, self._rows = data.max_lot[joined], len(model.row_lower)
        self._session = load_backend(context.settings.backend).Session(model, context.clock)
        self.work = 0.0
        """Counted seconds so far."""

    def solve(self, lower: Flags2, upper: Flags2, seconds: float) -> Solution:
        """The LP with each [family, period] setup between these bounds."""
        low, high = lower[self.exists] * 1.0, upper[self.exists] * 1.0
        self._session.set_bounds(
            np.concatenate([self._lots, self._setups]),
            np.concatenate([np.zeros(len(self._lots)), low]),
            np.concatenate([self._most * high[self._setup_of_lot], high]),
        )
        solution: Solution = self._session.solve(seconds)
        per_row = _SECONDS_PER_SOLVE_AND_ROW + _SECONDS_PER_ITERATION_AND_ROW * solution.iterations
        self.work += per_row * self._rows
        return solution

    def setups(self, values: Floats1) -> Floats2:
        table = np.zeros(self.exists.shape)
        table[self.exists] = values[self._setups]
        return table

    def used(self, values: Floats1) -> Flags2:
        """Where a family has a lot."""
        made = values[self._lots] > tolerances.COST * self._most
        table = np.zeros(self.exists.shape, dtype=bool)
        table[self.exists] = np.bincount(self._setup_of_lot, made, len(self._setups)) > 0
        return table

    def whole(self, values: Floats1) -> Floats1:
        """Values for every column of the shared LP, with 0 for the members' setups."""
        full = np.zeros(len(self._kept))
        full[self._kept] = values
        return full


def _merged(model: LinearModel, columns: np.ndarray, into: np.ndarray) -> LinearModel:
    """The model with the terms of `columns` moved to the columns `into`."""
    count = len(model.cost)
    target = np.arange(count)
    target[columns] = into
    matrix = model.matrix @ sparse.csr_array(
        (np.ones(count), (np.arange(count), target)), (count,) * 2
    )
    matrix.eliminate_zeros()
    return attrs.evolve(model, matrix=matrix)


def _without_rows(model: LinearModel, *blocks: np.ndarray) -> LinearModel:
    keep = np.ones(len(model.row_lower), dtype=bool)
    for block in blocks:
        keep[block[block >= 0]] = False
    return attrs.evolve(
        model,
        matrix=model.matrix[keep],
        row_lower=model.row_lower[keep],
        row_upper=model.row_upper[keep],
    )
