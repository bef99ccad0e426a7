"""The facility-location formulation: the share of each net requirement that each lot makes.

No plan is behind the net requirements in cumulative production, under any rule. So its lots can
always be dealt out to them, earliest first, and these rows cut off no plan.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lsframework import Data
from lsframework.arrays import Floats1
from lsframework.lp import Formulation, LinearModel


def count_shares(data: Data) -> int:
    lots_so_far = np.cumsum(data.max_lot > 0, axis=1)
    return int(lots_so_far[data.net_requirement > 0].sum())


class FacilityLocation:
    """A column w(i, t, q) for each lot of item i in t, and each net requirement in q >= t."""

    def __init__(self, layout: Formulation) -> None:
        self._layout = layout
        data = layout.data
        can_make, needed = layout.quantity_column >= 0, data.net_requirement > 0
        in_time = np.triu(np.ones((data.n_periods, data.n_periods), dtype=bool))
        item, made, due = np.nonzero(can_make[:, :, None] & needed[:, None, :] & in_time)
        self._lot, self._need = (item, made), (item, due)

    def added_to(self, model: LinearModel) -> LinearModel:
        """`model`, with w <= y, the sum over t of w = 1, and the sum over q of n w <= x."""
        layout, net = self._layout, self._layout.data.net_requirement
        count, first = len(self._lot[0]), len(model.cost)
        share, ones = first + np.arange(count), np.ones(count)

        def block(rows: np.ndarray, columns: np.ndarray, values: Floats1) -> sparse.csr_array:
            shape = int(rows.max(initial=-1)) + 1, first + count
            return sparse.csr_array((values, (rows, columns)), shape=shape)

        each = np.arange(count)
        permitted = block(each, share, ones) - block(each, layout.making_column[self._lot], ones)
        _, need = np.unique(np.ravel_multi_index(self._need, net.shape), return_inverse=True)
        met = block(need, share, ones)
        lots, lot = np.unique(layout.quantity_column[self._lot], return_inverse=True)
        drawn = block(lot, share, net[self._need])
        covered = drawn - block(np.arange(len(lots)), lots, np.ones(len(lots)))

        base = sparse.hstack([model.matrix, sparse.csr_array((len(model.row_lower), count))])
        limits, wholes = count + len(lots), np.ones(met.shape[0])
        sizes = np.zeros(first) if model.magnitude is None else model.magnitude
        return LinearModel(
            cost=np.concatenate([model.cost, 0 * ones]),
            offset=model.offset,
            lower=np.concatenate([model.lower, 0 * ones]),
            upper=np.concatenate([model.upper, ones]),
            integer=np.concatenate([model.integer, np.zeros(count, dtype=bool)]),
            matrix=sparse.csr_array(sparse.vstack([base, met, permitted, covered])),
            row_lower=np.concatenate([model.row_lower, wholes, np.full(limits, -np.inf)]),
            row_upper=np.concatenate([model.row_upper, wholes, np.zeros(limits)]),
            magnitude=np.concatenate([sizes, ones]),
        )

    def with_shares(self, values: Floats1) -> Floats1:
        """A plan's values, followed by its shares."""
        lots, net = self._layout.quantities(values), self._layout.data.net_requirement
        made, needed = np.cumsum(lots, axis=1)[self._lot], np.cumsum(net, axis=1)[self._need]
        lot, need = lots[self._lot], net[self._need]
        overlap = np.minimum(made, needed) - np.maximum(made - lot, needed - need)
        return np.concatenate([values, np.clip(overlap / need, 0, 1)])
