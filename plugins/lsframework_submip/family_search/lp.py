"""The LP of a plant whose only whole-number choices are its families' setups."""

from __future__ import annotations

import attrs
import numpy as np

from lsframework import Context
from lsframework.arrays import Flags2, Floats1
from lsframework.lp import LinearModel, Solution, load_backend
from lsframework_submip.choices import families, family_setups

_SECONDS_PER_SOLVE_AND_ROW, _SECONDS_PER_ITERATION_AND_ROW = 1e-6, 4e-8
"""Turn solves into counted seconds."""


class FamilyLP:
    """Keeps one LP warm while the bounds of the families' setups change.

    Members' own setups have no columns here, and a closed setup just bars its lots.
    """

    def __init__(self, context: Context) -> None:
        layout, data = context.lp.formulation, context.data
        setups, (family, _) = family_setups(layout), families(data)
        shared = np.where(family[:, None] >= 0, setups[family], -1)
        model = context.lp.model(np.full(shared.shape, -1, dtype=np.int8), cuts=False)
        own, lots = layout.setup_column, layout.quantity_column
        joined = (own >= 0) & (shared >= 0)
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

    def solve(self, setups: Flags2, seconds: float) -> Solution:
        """The LP with exactly these [family, period] setups."""
        opened = setups[self.exists] * 1.0
        self._session.set_bounds(
            np.concatenate([self._lots, self._setups]),
            np.concatenate([np.zeros(len(self._lots)), opened]),
            np.concatenate([self._most * opened[self._setup_of_lot], opened]),
        )
        solution: Solution = self._session.solve(seconds)
        per_row = _SECONDS_PER_SOLVE_AND_ROW + _SECONDS_PER_ITERATION_AND_ROW * solution.iterations
        self.work += per_row * self._rows
        return solution

    def whole(self, values: Floats1) -> Floats1:
        """Values for every column of the shared LP, with 0 for the members' setups."""
        full = np.zeros(len(self._kept))
        full[self._kept] = values
        return full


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
