"""Any field of a problem as an array, in the order that the solvers use."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework.arrays import Flags1, Floats1, Floats2, Ints1

if TYPE_CHECKING:
    from lsframework.model.schema import Schema


class Tables:
    """Items are ordered parents first, and routes by item, with the lines of families last.

    Other tables have the problem's order. Each call returns a new array, in which a value that
    is left out and has no default, such as a limit, is `left_out`.
    """

    def __init__(self, schema: Schema, rows: Mapping[str, Sequence[Any]], n_periods: int) -> None:
        self._schema, self._rows, self._n_periods = schema, rows, n_periods

    def ids(self, table: str) -> tuple[str, ...]:
        """Each row's id, or its keys as one text."""
        layout = self._schema.tables[table]
        return tuple(layout.id(layout.key(row)) for row in self._rows[table])

    def series(self, table: str, field: str, left_out: float = math.inf) -> Floats2:
        """[row, period]"""
        stated = self.values(table, field)
        values = np.empty((len(stated), self._n_periods))
        for row, value in enumerate(stated):
            values[row] = left_out if value is None else value
        return values

    def numbers(self, table: str, field: str, left_out: float = math.inf) -> Floats1:
        """[row], for a number, share, count, flag or period. A period counts from 1."""
        stated = self.values(table, field)
        return np.array([left_out if value is None else value for value in stated], dtype=float)

    def references(self, table: str, field: str, into: str) -> Ints1:
        """[row]: which row of the table `into` an id names, or -1."""
        position = {row.id: index for index, row in enumerate(self._rows[into])}
        return np.array([position.get(id, -1) for id in self.values(table, field)], dtype=np.int64)

    def carrying(self) -> Flags1:
        """[resource]: where `carry_over` holds, because no other rule keeps the setups."""
        kept = self._schema.kept_set_up(self._rows.__getitem__)
        return np.array([r.carry_over and r.id not in kept for r in self._rows["resources"]], bool)

    def values(self, table: str, field: str) -> list[Any]:
        """[row], as stated, for a field of any kind."""
        return list(map(self._schema.tables[table].columns[field].read, self._rows[table]))
