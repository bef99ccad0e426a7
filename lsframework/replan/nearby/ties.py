"""Which columns and rows of a programme belong together, whatever rules made them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from lsframework.arrays import Flags1, Flags2, Ints1
from lsframework.linear import graph
from lsframework.linear.builder import Block
from lsframework.linear.formulation import Formulation

_SPARE_PERIODS = 1
"""Whole numbers that follow from the lots are freed this far beyond the free lots' periods."""


class Ties:
    """A column either states a lot, or follows from the lots, as stock and overtime do.

    The followers and the rows fall into groups that share nothing once the lots are fixed: one
    item's stock and backlog, say, or one period of a resource.
    """

    def __init__(self, layout: Formulation) -> None:
        model, data = layout.model, layout.data
        self._integer, self._shape = model.integer, data.spare.shape
        rows, columns = len(model.row_lower), len(model.cost)
        self.cell = np.full(columns, -1)
        """[column]: the flat [item, period] of the lot that it states, or -1 for a follower."""
        packs = [layout.columns["packs"].index] if "packs" in layout.columns else []
        for index in (layout.quantity_column, layout.making_column, *packs):
            self.cell[index[index >= 0]] = np.flatnonzero(index >= 0)
        self.follows = self.cell < 0
        self.column_item, self.column_period = _places(layout.columns.values(), columns)
        self.row_item, self.row_period = _places(layout.rows.values(), rows)

        terms = model.matrix.tocoo()
        free = self.follows[terms.col]
        groups = graph.groups((terms.row[free], rows + terms.col[free]), rows + columns)
        self._count = int(groups.max(initial=-1)) + 1
        self.row_group, self.column_group = groups[:rows], groups[rows:]
        places = self.cell[terms.col[~free]], self.row_group[terms.row[~free]]
        self._groups_of = sparse.csr_array(
            (np.ones(len(places[0]), dtype=bool), places), shape=(data.spare.size, self._count)
        )
        self._cells_of = self._groups_of.T.tocsr()

    def cells_in(self, group: int) -> Ints1:
        """The flat cells of the lots that have a term in the group's rows."""
        start, stop = self._cells_of.indptr[group : group + 2]
        return np.asarray(self._cells_of.indices[start:stop], dtype=np.int64)

    def columns_for(self, free: Flags2, groups: Ints1) -> Flags1:
        """The columns of the `free` lots, all that follows from them, and those of `groups`."""
        touched = np.zeros(self._count, dtype=bool)
        touched[groups] = touched[self._groups_of[np.flatnonzero(free)].indices] = True
        following = self.follows & touched[self.column_group]
        if len(periods := np.flatnonzero(free.any(axis=0))) and not len(groups):
            period = self.column_period
            away = (period < periods[0] - _SPARE_PERIODS) | (period > periods[-1] + _SPARE_PERIODS)
            following &= ~(self._integer & away & (period >= 0))
        return np.asarray(following | (~self.follows & free.ravel()[self.cell]))


def _places(blocks: Iterable[Block], count: int) -> tuple[Ints1, Ints1]:
    """The item and the period of each column or row, or -1 where it has none."""
    item, period = np.full((2, count), -1)
    for block in blocks:
        row, column = np.nonzero(block.index >= 0)
        if block.table == "items":
            item[block.index[row, column]] = row
        if block.index.shape[1] > 1:
            period[block.index[row, column]] = column
    return item, period
