"""A sheet or CSV file as the user has it, with the edits that are to be made."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Iterable
from typing import Any

import attrs

Cell = tuple[int, int]
"""A row and a column, from 0 and as they were before the edits. New ones are negative."""


@attrs.define(slots=False)
class Axis:
    """What happens to the rows, or to the columns. Ask for places only after the last edit."""

    dropped: set[int] = attrs.field(factory=set)
    added: dict[int, list[int]] = attrs.field(factory=dict)
    """The new ones that follow each old one."""
    model: dict[int, int] = attrs.field(factory=dict)
    """The old one whose look each new one takes."""

    def add(self, after: int, like: int | None = None) -> int:
        new = -1 - len(self.model)
        self.model[new] = after if like is None else like
        self.added.setdefault(after, []).append(new)
        return new

    @property
    def changed(self) -> bool:
        return bool(self.dropped or self.added)

    @functools.cached_property
    def _marks(self) -> tuple[list[int], list[int]]:
        return sorted(self.dropped), sorted(old for old in self.added for _ in self.added[old])

    @functools.cached_property
    def _new_places(self) -> dict[int, int]:
        return {
            new: self.place(old) + (old not in self.dropped) + turn
            for old, group in self.added.items()
            for turn, new in enumerate(group)
        }

    def place(self, index: int) -> int:
        """Where it ends up. For one that is dropped, that is the place of the next."""
        if index < 0:
            return self._new_places[index]
        dropped, added = self._marks
        return index - bisect.bisect_left(dropped, index) + bisect.bisect_left(added, index)

    def span(self, first: int, last: int) -> tuple[int, int] | None:
        """Where a range ends up, unless it is gone. One of several grows with what follows it."""
        if first == last:
            return None if first in self.dropped else (self.place(first), self.place(first))
        start, end = self.place(first), self.place(last + 1) - 1
        return (start, end) if start <= end else None

    def alters(self, first: int, last: int) -> bool:
        """Whether a range loses or gains any."""
        if first == last:
            return first in self.dropped
        return any(bisect.bisect_left(m, first) < bisect.bisect(m, last) for m in self._marks)


@attrs.define(eq=False)
class Page:
    name: str
    """Of the sheet, or of the file without its extension."""
    cells: list[list[Any]] = attrs.field(factory=list)
    source: str | None = None
    """Its sheet's or file's name in the input, unless it is new."""
    delimiter: str = ","
    decimal: str = "point"
    rows: Axis = attrs.field(factory=Axis)
    columns: Axis = attrs.field(factory=Axis)
    edits: dict[Cell, Any] = attrs.field(factory=dict)
    totals: dict[Cell, float] = attrs.field(factory=dict)
    """The new values of cells that add up others. A formula in such a cell stays."""

    def original(self, row: int, column: int) -> Any:
        inside = 0 <= row < len(self.cells) and 0 <= column < len(self.cells[row])
        return self.cells[row][column] if inside and self.cells[row][column] != "" else None

    def value(self, row: int, column: int) -> Any:
        return self.edits.get((row, column), self.original(row, column))

    def is_dropped(self, row: int, column: int) -> bool:
        return row in self.rows.dropped or column in self.columns.dropped

    def place(self, row: int, column: int) -> Cell:
        return self.rows.place(row), self.columns.place(column)

    def append(self, after: int, cells: Iterable[tuple[int, Any]]) -> int:
        """A new row with these values by column."""
        row = self.rows.add(after)
        self.edits.update(((row, column), value) for column, value in cells)
        return row

    def grid(self) -> list[list[Any]]:
        """The values after the edits, in rows of one length."""
        values = {(r, c): v for r, row in enumerate(self.cells) for c, v in enumerate(row)}
        placed = {
            self.place(*cell): value
            for cell, value in (values | self.edits | self.totals).items()
            if not self.is_dropped(*cell)
        }
        height, width = (max((cell[n] for cell in placed), default=-1) + 1 for n in (0, 1))
        return [[placed.get((row, column)) for column in range(width)] for row in range(height)]
