"""Collects a programme's columns, rows and terms, a table of them at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1, Ints2
from lsframework.model.data import Data

FIRST_CONSTANT = 2**40
"""Numbers from here on stand for constants, which move to the sides of their rows."""
Read = Callable[[Any, Floats1], Floats2]
Hold = Callable[[Floats2], tuple[Ints1, Floats1]]


@attrs.frozen(eq=False)
class Block:
    """Columns or rows of one kind."""

    name: str
    table: str
    index: Ints2
    """[row of `table`, period]: the number of each, or -1 where there is none."""
    rule: str | None = None
    """The rule that added them."""
    defines: bool = False
    subjects: Sequence[str] = ()
    """The names of its rows, where `table` is empty because they are of no table."""

    def ids(self, data: Data) -> Sequence[str]:
        return data.tables.ids(self.table) if self.table else self.subjects


class Builder:
    """The programme while rules add to it.

    Columns and rows come as tables of their numbers, [row of a table, period], in the order of
    `Data` and with -1 where there is none. Arguments broadcast as NumPy arrays do.

    In place of a table's name a rule may give a list of its own subjects, such as pairs of items.

    To a rule, a pinned lot is a new lot like any other: it is in `quantity`, `setup` and `making`,
    and not in `data.firm`. Its numbers stand for constants, which only `add` understands.
    """

    quantity: Ints2
    """New lots, by start."""
    setup: Ints2
    """1 where a setup is paid and takes its time."""
    making: Ints2
    """1 where there may be a lot. These are the columns of `setup`, unless setups are carried."""
    stock: Ints2
    """Closing stock above `data.required`."""
    overtime: Ints2
    balance: Ints2
    """Rows: the rise in stock, less arrivals, plus what parents draw, equals a constant."""
    capacity: Ints2
    """Rows: load less overtime is at most `data.capacity`."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self._rule: str | None = None
        self._column_blocks: dict[str, Block] = {}
        self._row_blocks: dict[str, Block] = {}
        self._decisions: dict[str, Ints2] = {}
        self._translations: dict[str, tuple[Read, Hold | None]] = {}
        self._columns: list[list[Any]] = []
        self._rows: list[list[Any]] = []
        self._caps: list[tuple[Ints2, float]] = []
        self._constants = np.zeros(0)
        self._terms: list[tuple[Any, Any, Any]] = []

    def columns(
        self,
        name: str,
        table: str | Sequence[str],
        where: Any,
        *,
        cost: Any = 0.0,
        lower: Any = 0.0,
        upper: Any = math.inf,
        whole: bool = False,
        size: Any = None,
    ) -> Ints2:
        """Add a column at each place in `where`. No cost or lower limit may be negative.

        `size` is a typical value, which helps with scaling. By default it is `upper`.
        """
        size = np.where(np.isinf(upper), 0.0, upper) if size is None else size
        block, values = self._block(name, table, where, self._columns, cost, lower, upper, size)
        if not ((values[0] >= 0) & np.isfinite(values[0]) & (values[1] >= 0)).all():
            raise ValueError(f"the columns {name!r} need finite costs, and nothing negative")
        self._columns.append([*values, np.full(len(values[0]), whole)])
        self._keep(self._column_blocks, block)
        self._decisions.setdefault(name, block.index)
        return block.index

    def rows(
        self,
        name: str,
        table: str | Sequence[str],
        where: Any,
        *,
        at_least: Any = -math.inf,
        at_most: Any = math.inf,
        defines: bool = False,
    ) -> Ints2:
        """Add a row at each place in `where`, which has one column for a row that has no period.

        Set `defines` for rows that only tie a rule's columns to the others, and that no choice of
        lots can break. Any other row is a limit, which a diagnosis may blame.
        """
        block, values = self._block(name, table, where, self._rows, at_least, at_most)
        self._rows.append(values)
        self._keep(self._row_blocks, attrs.evolve(block, defines=defines))
        return block.index

    def add(self, rows: Any, columns: Any, coefficient: Any = 1.0) -> None:
        """Add `coefficient` times each column to its row. Terms with a -1 are left out."""
        row, column, value = np.broadcast_arrays(rows, columns, np.asarray(coefficient, float))
        present = (row >= 0) & (column >= 0) & (value != 0)
        self._terms.append((row[present], column[present], value[present]))

    def add_arrivals(self, rows: Ints2, coefficient: Any = 1.0, *, earlier_by: int = 0) -> None:
        """Add to [item, period] rows the good output of new lots, by any way, that arrives then.

        With `earlier_by`, it is what arrived that many periods before. `data.given` is the rest.
        """
        data = self.data
        period = np.arange(data.n_periods) + data.lead_time[:, None] + earlier_by
        cells = data.makes[:, None], np.minimum(period, data.n_periods - 1)
        weight = np.broadcast_to(coefficient, rows.shape)[cells] * data.good[:, None]
        self.add(np.where(period < data.n_periods, rows[cells], -1), self.quantity, weight)

    def column(self, name: str) -> Ints2 | None:
        """The columns of that name, such as the core's `backlog`, if a rule in force has them."""
        block = self._column_blocks.get(name)
        return None if block is None else block.index

    def decide(self, name: str, columns: Ints2) -> None:
        """Read the decision `name` from columns that have another name."""
        self._decisions[name] = np.where(columns < FIRST_CONSTANT, columns, -1)

    def decide_by(self, name: str, read: Read, hold: Hold | None = None) -> None:
        """Work out a decision that has no column for each of its values.

        `read(formulation, values)` gives its table from a solution. `hold(table)` gives the columns
        that the table settles, and their values.
        """
        self._translations[name] = read, hold

    def _with_constants(self, columns: Ints2, values: Any) -> Ints2:
        """`columns`, with a number that stands for each of `values` that is above 0."""
        numbered, given = columns.copy(), values > 0
        numbered[given] = FIRST_CONSTANT + len(self._constants) + np.arange(given.sum())
        self._constants = np.append(self._constants, values[given])
        return numbered

    def _block(
        self,
        name: str,
        table: str | Sequence[str],
        where: Any,
        earlier: list[list[Any]],
        *values: Any,
    ) -> tuple[Block, list[Any]]:
        where = np.asarray(where, dtype=bool)
        table, subjects = (table, ()) if isinstance(table, str) else ("", table)
        count = len(subjects)
        if table:
            count = self.data.n_items if table == "items" else len(self.data.tables.ids(table))
        if where.ndim != 2:
            where = np.broadcast_to(where, (count, self.data.n_periods))
        if where.shape not in ((count, 1), (count, self.data.n_periods)):
            raise ValueError(
                f"{name!r} needs a row for each of {table or count}, not the shape {where.shape}"
            )
        before = sum(len(block[0]) for block in earlier)
        index = np.where(where, before + np.cumsum(where).reshape(where.shape) - 1, -1)
        chosen = [np.broadcast_to(np.asarray(v, float), where.shape)[where] for v in values]
        if any(np.isnan(one).any() for one in chosen):
            raise ValueError(f"{name!r} has a value that is not a number")
        return Block(name, table, index, self._rule, subjects=subjects), chosen

    @staticmethod
    def _keep(blocks: dict[str, Block], block: Block) -> None:
        if (other := blocks.setdefault(block.name, block)) is not block:
            owner = f"the rule {other.rule!r}" if other.rule else "the base model"
            raise ValueError(f"the name {block.name!r} is taken by {owner}")
