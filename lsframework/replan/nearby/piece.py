"""A part of the programme, with a column for each old lot that says whether it changes."""

from __future__ import annotations

import math

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Flags1, Floats1, Floats2
from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.exact import rounded_bounds
from lsframework.linear.formulation import Formulation
from lsframework.model.churn import SAME, differ

LEEWAY = 0.9 * SAME
"""A lot may move by this share and still count as unchanged, as one that was rounded must."""
_DUST_SIDE = 1e-12
"""A row's side below this share of its terms is what rounding left of 0."""


@attrs.frozen(kw_only=True)
class Aim:
    """Minimise `churn` times the churn plus `cost` times the cost, within two limits."""

    churn: float = 1.0
    cost: float = 0.0
    most_cost: float = math.inf
    most_churn: float = math.inf


class Piece:
    """The columns `kept`, with all others held at `values`.

    The rows in `excused` need only be no further off than they are.
    """

    def __init__(
        self,
        layout: Formulation,
        values: Floats1,
        kept: Flags1,
        excused: Flags1,
        old: Floats2,
        weights: Floats2,
    ) -> None:
        self._values, self._kept = values, kept
        position = np.cumsum(kept) - 1
        free = self.free = (layout.quantity_column >= 0) & kept[layout.quantity_column]
        self.lot_columns = position[layout.quantity_column[free]]
        self.making_columns = position[layout.making_column[free]]
        self._old, self._had = old[free], old[free] > 0
        packed = np.broadcast_to(layout.data.multiple[:, None] > 0, old.shape)
        self._may_stray = ~packed[free][self._had]
        self.plain = _restricted(layout.model, values, kept, excused)
        self._model = self._with_change_columns(layout.data.max_lot[free][self._had])
        self._churn = np.concatenate([0 * self.plain.cost, weights[free][self._had]])
        self._churn[self.making_columns[~self._had]] = weights[free][~self._had]
        self.held_churn = float(weights[differ(old, layout.quantities(values)) & ~free].sum())

    def model(self, aim: Aim) -> LinearModel:
        """The mixed-integer programme for `aim`. Its objective leaves out what is held."""
        model = self._model
        for terms, room in (
            (model.cost, aim.most_cost - model.offset),
            (self._churn, aim.most_churn - self.held_churn),
        ):
            if room < math.inf:
                model = model.with_rows(sparse.csr_array(-terms[None, :]), np.array([-room]))
        return attrs.evolve(model, cost=aim.churn * self._churn + aim.cost * model.cost, offset=0.0)

    def start(self) -> Floats1:
        """The present values of `model`'s columns."""
        own = self._values[self._kept]
        return np.concatenate([own, differ(self._old, own[self.lot_columns])[self._had]])

    def settled(self, found: Floats1, leeway: float) -> LinearModel:
        """The LP that keeps a solution's whole numbers and unchanged lots, and finds the rest."""
        count = len(self.plain.cost)
        lower, upper = rounded_bounds(self.plain, found[:count])
        upper[self.lot_columns[upper[self.making_columns] == 0]] = 0
        same = found[count:] < 0.5
        columns, old = self.lot_columns[self._had][same], self._old[self._had][same]
        stray = leeway * old * self._may_stray[same]
        lower[columns], upper[columns] = old - stray, old + stray
        return attrs.evolve(self.plain, lower=lower, upper=upper)

    def whole(self, found: Floats1) -> Floats1:
        """The values of the whole programme, with those of a solution put in."""
        values = self._values.copy()
        values[self._kept] = found[: len(self.plain.cost)]
        return values

    def _with_change_columns(self, largest: Floats1) -> LinearModel:
        plain, old = self.plain, self._old[self._had]
        assert plain.magnitude is not None
        count, width = len(old), len(plain.cost) + len(old)
        stray = LEEWAY * old * self._may_stray
        change, one = len(plain.cost) + np.arange(count), np.ones(count)
        model = attrs.evolve(
            plain,
            cost=np.append(plain.cost, 0 * one),
            lower=np.append(plain.lower, 0 * one),
            upper=np.append(plain.upper, one),
            integer=np.append(plain.integer, one > 0),
            magnitude=np.append(plain.magnitude, one),
            matrix=sparse.csr_array(
                (plain.matrix.data, plain.matrix.indices, plain.matrix.indptr),
                shape=(len(plain.row_lower), width),
            ),
        )
        room = np.where(largest > old + stray, largest - old, 0.0)
        # Unless it changes, a lot is no smaller than it was, no larger, and still set up.
        for column, sign, per_change, at_least in (
            (self.lot_columns[self._had], 1.0, old, old - stray),
            (self.lot_columns[self._had], -1.0, room, -old - stray),
            (self.making_columns[self._had], 1.0, one, one),
        ):
            places = np.tile(np.arange(count), 2), np.concatenate([column, change])
            terms = np.concatenate([sign * one, per_change])
            rows = sparse.csr_array((terms, places), shape=(count, width))
            rows.eliminate_zeros()
            model = model.with_rows(rows, at_least)
        return model


def _restricted(model: LinearModel, values: Floats1, kept: Flags1, excused: Flags1) -> LinearModel:
    assert model.magnitude is not None
    held, matrix = np.where(kept, 0.0, values), model.matrix[:, np.flatnonzero(kept)]
    rows = np.flatnonzero(np.diff(matrix.indptr))
    whole_rows = model.matrix[rows]
    now, taken = whole_rows @ values, whole_rows @ held
    lower, upper = model.row_lower[rows], model.row_upper[rows]
    lower = np.where(excused[rows], np.minimum(lower, now), lower) - taken
    upper = np.where(excused[rows], np.maximum(upper, now), upper) - taken
    for side in (lower, upper):
        side[np.abs(side) < _DUST_SIDE * (abs(whole_rows) @ held)] = 0
    return LinearModel(
        cost=model.cost[kept],
        offset=model.objective(held),
        lower=model.lower[kept],
        upper=model.upper[kept],
        integer=model.integer[kept],
        matrix=matrix[rows],
        row_lower=lower,
        row_upper=upper,
        magnitude=model.magnitude[kept],
    )
