"""Each item's echelon requirement under the rules, and the columns that can excuse it.

With A(p) the good output of an item's new lots that has arrived by period p, every plan has

    A(p) + late(p) + otherwise(p)  >=  needed(p)

`late` is what is behind for now: backlog and stock below its target, here or at any parent.
`otherwise` never falls: lost sales, and what parents make in ways that do not use the item.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import numpy as np
from scipy import sparse

from lsframework import Effect, tolerances
from lsframework.arrays import Floats1, Floats2, Ints1, Ints2

if TYPE_CHECKING:
    from lsframework.lp import Formulation

_DUST = 100 * tolerances.DUST
"""A requirement below this share of the item's flow is dropped, or it would force a whole setup."""


@attrs.frozen(eq=False)
class Needs:
    """`needed` is [item, period]. The matrices have a row for each of its cells, in order."""

    needed: Floats2
    late: sparse.csr_array
    otherwise: sparse.csr_array
    arrived: sparse.csr_array | None = None
    """A(p), less `arrived_offset`, by the stocks of the item and all above it: often few terms."""
    arrived_offset: Floats2 | None = None


def needs_of(layout: Formulation) -> list[Needs]:
    """One account of the needs, and a second with safety stock where that is only a target."""
    data = layout.data
    if Effect.STOCK in data.effects:
        # Another rule may supply stock in its own way, which only the core's netting allows for.
        nothing = sparse.csr_array((data.spare.size, len(layout.model.cost)))
        return [Needs(np.cumsum(data.net_arrival, axis=1), nothing, nothing)]
    targets = [False, True] if (data.safety_stock > data.required).any() else [False]
    by_stock = _arrived(layout)
    return [Needs(*_Netting(layout, with_target).needs(), *by_stock) for with_target in targets]


def columns_of(layout: Formulation, name: str) -> Ints2:
    """The [item, period] columns of one kind, which are all -1 if its rule is not in force."""
    block = layout.columns.get(name)
    return np.full(layout.data.spare.shape, -1) if block is None else block.index


class _Netting:
    """Passes requirements and excuses down the bill, parents first."""

    def __init__(self, layout: Formulation, with_target: bool) -> None:
        self._layout, self._data = layout, layout.data
        self._periods = np.arange(self._data.n_periods)
        self._target = (self._data.safety_stock - self._data.required) * with_target
        self._backlog, self._lost = columns_of(layout, "backlog"), columns_of(layout, "lost")
        self._below = np.where(self._target > 0, columns_of(layout, "below_safety_stock"), -1)
        self._needed = np.zeros(self._data.spare.shape)
        self._late: list[sparse.csr_array] = []
        self._otherwise: list[sparse.csr_array] = []

    def needs(self) -> tuple[Floats2, sparse.csr_array, sparse.csr_array]:
        for item in range(self._data.n_items):
            self._net(item)
        late, otherwise = (sparse.vstack(rows, "csr") for rows in (self._late, self._otherwise))
        return self._needed, late, otherwise

    def _net(self, item: int) -> None:
        data, periods = self._data, self._periods
        drawn = np.zeros(data.n_periods)
        late = _rows(self._layout, np.column_stack([self._backlog[item], self._below[item]]))
        otherwise = _rows_so_far(self._layout, self._lost[item], periods)
        uses = data.use_arc[data.use_start[item] : data.use_start[item + 1]]
        for product in np.unique(data.makes[data.arc_parent[uses]]).tolist():
            arcs = uses[data.makes[data.arc_parent[uses]] == product]
            ways = data.arc_parent[arcs]
            rate = float((data.arc_quantity[arcs] / data.good[ways]).min())
            # What arrives by then, in any of these ways, has drawn its components by now.
            then = np.minimum(periods + data.lead_time[ways].min(), data.n_periods - 1)
            drawn += rate * self._needed[product, then]
            late = late + rate * self._late[product][then]
            otherwise = otherwise + rate * self._otherwise[product][then]
            for way in np.setdiff1d(np.flatnonzero(data.makes == product), ways).tolist():
                lots = self._layout.quantity_column[way]
                made = _rows_so_far(self._layout, lots, then - data.lead_time[way])
                otherwise = otherwise + rate * data.good[way] * made
        short = (drawn + self._target[item] - data.spare[item]) * (
            periods < data.checked_stop[item]
        )
        most = np.maximum.accumulate(np.maximum(short, 0))
        flow = drawn + np.cumsum(data.demand[item] + data.given[item]) + np.abs(data.spare[item])
        self._needed[item] = _without_dust(most, _DUST * (flow + data.safety_stock[item]))
        # A requirement that stands from an earlier period has that period's excuse.
        self._late.append(late[np.maximum.accumulate(np.where(short >= most, periods, 0))])
        self._otherwise.append(otherwise)


def _arrived(layout: Formulation) -> tuple[sparse.csr_array, Floats2]:
    """What has arrived is what is in stock, has been shipped, or has been drawn by parents."""
    data, periods = layout.data, np.arange(layout.data.n_periods)
    backlog, lost = columns_of(layout, "backlog"), columns_of(layout, "lost")
    only_way = np.bincount(data.makes, minlength=data.n_items) == 1
    rows: list[sparse.csr_array] = []
    offset = -data.spare
    for item in range(data.n_items):
        row = _rows(layout, layout.stock_column[item, :, None])
        row -= _rows(layout, backlog[item, :, None]) + _rows_so_far(layout, lost[item], periods)
        for arc in data.use_arc[data.use_start[item] : data.use_start[item + 1]].tolist():
            way, quantity = data.arc_parent[arc], data.arc_quantity[arc]
            if only_way[way] and data.first[way] < data.stop[way]:
                then = np.minimum(periods + data.lead_time[way], data.checked_stop[way] - 1)
                row = row + quantity / data.good[way] * rows[way][then]
                offset[item] += quantity / data.good[way] * offset[way, then]
            else:
                row = row + quantity * _rows_so_far(layout, layout.quantity_column[way], periods)
        rows.append(row)
    return sparse.vstack(rows, "csr"), offset


def _rows(layout: Formulation, columns: Ints2) -> sparse.csr_array:
    """For each period, the sum of its row of `columns`."""
    period, place = np.nonzero(columns >= 0)
    shape = len(columns), len(layout.model.cost)
    return sparse.csr_array((np.ones(len(period)), (period, columns[period, place])), shape)


def _rows_so_far(layout: Formulation, columns: Ints1, ends: Ints1) -> sparse.csr_array:
    return _rows(layout, np.where(np.arange(len(columns)) <= ends[:, None], columns, -1))


def _without_dust(cumulative: Floats1, dust: Floats1) -> Floats1:
    steps = np.diff(cumulative, prepend=0)
    return np.cumsum(steps * (steps > dust))
