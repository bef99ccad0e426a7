"""Makes a smaller LP, in which every plan still has a solution that costs no more.

- A setup that takes neither money nor time is its family's, or else always open.
- An item with only such open setups, and no components, is *folded*: its lots are written as what
  is drawn plus the rise in its stock. What is then left of a machine's folded items are columns
  that differ only in cost, and the cheapest stands for them all, as one stock of hours.
- Rows that seldom bind are left out, to be added as cuts.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import numpy as np
from scipy import sparse

from lsframework import Effect
from lsframework.arrays import Flags1, Floats1, Ints1, Ints2
from lsframework.lp import LinearModel
from lsframework_cuts.needs import columns_of
from lsframework_cuts.small_lp.algebra import picking, product, room_in, with_constants

if TYPE_CHECKING:
    from lsframework import Node
    from lsframework.lp import Formulation

_PARALLEL_DIGITS = 13
"""Columns are parallel if their entries' ratios agree to this many places."""


@attrs.frozen(eq=False)
class Presolved:
    """The small LP, and how it stands to `layout`."""

    layout: Formulation
    model: LinearModel
    expand: sparse.csr_array
    """Gives the full LP's values from the small one's. Both end with a 1."""
    kept: Ints1
    """The full LP's number for each column."""
    stand_in: Ints1
    """For each full column, the small one that it equals, or -1. It ends with a -1."""
    capacity_row: Ints2

    def full_values(self, values: Floats1) -> Floats1:
        return (self.expand @ np.append(values, 1.0))[:-1]

    def bounds(self, node: Node) -> tuple[Floats1, Floats1]:
        layout = self.layout
        lower, upper = layout.bounds(node.fixings)
        for column, (least, most) in node.limits.items():
            lower[column], upper[column] = least, most
        small_lower = self.model.lower.copy()
        small_upper = np.minimum(self.model.upper, upper[self.kept])
        raised = np.flatnonzero((lower > 0) & (self.stand_in[:-1] >= 0))
        np.maximum.at(small_lower, self.stand_in[raised], lower[raised])
        # The row that ties a lot to its family's setup may not be in the LP.
        lots, making = self.stand_in[layout.quantity_column], self.stand_in[layout.making_column]
        small_upper[lots[(lots >= 0) & (making >= 0) & (small_upper[making] == 0)]] = 0
        return small_lower, small_upper


class Presolve:
    """Decides which setups and rows are left. `finish` then builds the LP."""

    def __init__(self, layout: Formulation) -> None:
        self._layout, constant = layout, len(layout.model.cost)
        self._equals = _setups_that_follow(layout)
        setups, links = layout.setup_column, layout.rows["link"].index
        follows = (setups >= 0) & (self._equals[setups] != setups)
        self.always_open: Flags1 = (self._equals[layout.making_column] == constant).all(axis=1)
        """The items that have no setup to decide."""
        self._folded = _foldable(layout) & self.always_open
        self._expand, balances = self._substitution()
        totals = layout.rows["total"].index[:, 0]
        shipped = _rows_of(layout, "shipped", Effect.LATENESS).ravel()
        by_family = links[follows & ~self.always_open[:, None]]
        seldom = np.concatenate([by_family, totals[~self._folded], shipped])
        self.left_out = room_in(layout.model, seldom[seldom >= 0])
        """Rows that the LP lacks, as expressions that must not be negative."""
        tying = _rows_of(layout, "family", Effect.FAMILIES)[follows]
        gone = np.concatenate([links[follows], tying, totals, shipped, balances])
        self._rows = np.setdiff1d(np.arange(len(layout.model.row_lower)), gone)

    def finish(self, expressions: sparse.csr_array) -> tuple[Presolved, sparse.csr_array]:
        """The LP, and `expressions` in its columns. Any cut that is made of those holds in it."""
        layout, full, expand, rows = self._layout, self._layout.model, self._expand, self._rows
        matrix = product(with_constants(full.matrix[rows], np.zeros(len(rows))), expand)
        expressions, constant = product(expressions, expand), len(full.cost)
        cost = product(sparse.csr_array(np.append(full.cost, full.offset)[None]), expand)
        cost, upper = cost.toarray().ravel(), full.upper.copy()
        lots = layout.quantity_column >= 0
        np.minimum.at(upper, layout.quantity_column[lots], layout.data.max_lot[lots])
        stays = expand.diagonal()[:-1] != 0
        stocks = layout.stock_column[self._folded]
        stocks = stocks[(stocks >= 0) & (upper[stocks] == np.inf) & (full.lower[stocks] == 0)]
        stays[_dominated(sparse.vstack([matrix, expressions], "csc"), cost, stocks)] = False
        kept, constants = np.flatnonzero(stays), matrix[:, [constant]].toarray().ravel()
        model = LinearModel(
            cost=cost[kept],
            offset=float(cost[constant]),
            lower=full.lower[kept],
            upper=upper[kept],
            integer=full.integer[kept],
            matrix=matrix[:, kept],
            row_lower=full.row_lower[rows] - constants,
            row_upper=full.row_upper[rows] - constants,
            magnitude=None if full.magnitude is None else full.magnitude[kept],
        )
        place, columns = np.full(constant + 1, -1), np.append(kept, constant)
        place[kept] = np.arange(len(kept))
        capacity = np.searchsorted(rows, layout.capacity_row)
        small = Presolved(layout, model, expand[:, columns], kept, place[self._equals], capacity)
        return small, expressions[:, columns]

    def _substitution(self) -> tuple[sparse.csr_array, Ints1]:
        """Every column in terms of those that stay, and the balance rows that this uses up."""
        layout, data, width = self._layout, self._layout.data, len(self._equals)
        item, start = np.nonzero((layout.quantity_column >= 0) & self._folded[:, None])
        lots = layout.quantity_column[item, start]
        rows = layout.rows["balance"].index[item, start + data.lead_time[item]]
        equals = self._equals.copy()
        equals[lots] = -1
        staying = picking(equals, width)
        # A balance has no room, so what arrives makes up for the rest of its row.
        arriving = picking(lots, width, -1 / data.good[item]).T @ room_in(layout.model, rows)
        return sparse.csr_array(staying + arriving @ staying), rows


def _rows_of(layout: Formulation, name: str, effect: Effect) -> Ints2:
    """The [item, period] rows of one of the core's rules, which are all -1 without it."""
    block = layout.rows.get(name) if effect in layout.data.effects else None
    return np.full(layout.data.spare.shape, -1) if block is None else block.index


def _setups_that_follow(layout: Formulation) -> Ints1:
    """The column that each can be taken to equal: itself, its family's setup, or the constant."""
    model, data, setups = layout.model, layout.data, layout.setup_column
    entries, constant = model.matrix.tocoo(), len(model.cost)
    side = np.where(entries.data > 0, model.row_upper[entries.row], model.row_lower[entries.row])
    against_rising = np.bincount(entries.col[np.isfinite(side)], minlength=constant)[setups]
    costless = (setups >= 0) & (setups == layout.making_column)
    costless &= (model.cost[setups] == 0) & (model.upper[setups] == 1)
    equals = np.arange(constant + 1)
    equals[setups[costless & (against_rising == 0)]] = constant
    tied = costless & (against_rising == 1) & (_rows_of(layout, "family", Effect.FAMILIES) >= 0)
    if tied.any():
        family = data.tables.references("items", "family", "families")
        equals[setups[tied]] = columns_of(layout, "family_setup")[family][tied]
    return equals


def _foldable(layout: Formulation) -> Flags1:
    """Plain items at the foot of the bill. A folded lot may be negative, which must gain little.

    So the item has no supplies to give back, and no unit cost that changes.
    """
    data = layout.data
    one_way = np.bincount(data.makes, minlength=data.n_items) == 1
    arrives = np.arange(data.n_periods) + data.lead_time[:, None] < data.checked_stop[:, None]
    plain = (arrives | (layout.quantity_column < 0)) & (data.unit_cost == data.unit_cost[:, :1])
    plain &= (data.stock_relief == 0) & (data.given == 0) & ~data.has_pin
    plain &= (layout.quantity_column >= 0) == data.in_window
    return one_way & plain.all(axis=1) & (np.diff(data.arc_start) == 0)


def _dominated(matrix: sparse.csc_array, cost: Floats1, columns: Ints1) -> list[int]:
    """Those of `columns` for which a multiple of another does the same at no more cost."""
    matrix.sort_indices()
    alike: dict[tuple[bytes, bytes], list[tuple[float, int]]] = {}
    for column in columns.tolist():
        entries = slice(matrix.indptr[column], matrix.indptr[column + 1])
        size = np.abs(matrix.data[entries]).max(initial=0) or 1.0
        shape = np.round(matrix.data[entries] / size, _PARALLEL_DIGITS)
        key = matrix.indices[entries].tobytes(), shape.tobytes()
        alike.setdefault(key, []).append((cost[column] / size, column))
    return [column for group in alike.values() for _, column in sorted(group)[1:]]
