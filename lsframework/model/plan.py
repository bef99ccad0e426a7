"""A plan: the new lots to start, and what the rules in force decide besides."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from lsframework.arrays import Flags2, Floats2

RESULT_FORMAT = "lsframework-result/1"
"""The format of the JSON that holds a plan."""


@attrs.frozen
class Lot:
    """Start `quantity` of `item` in `period`, counted from 1."""

    item: str
    period: int
    quantity: float


@attrs.frozen
class Decision:
    """What a rule decides for `subject` in `period`, such as the `backlog` of an item.

    For a table with several keys, `subject` has them in one text. A list of them does as well.
    """

    name: str
    subject: str
    period: int
    value: float

    @classmethod
    def from_table(cls, name: str, ids: Sequence[str], values: Floats2 | Flags2) -> list[Decision]:
        """One for each value that is not 0, from a table with a row for each of `ids`."""
        rows, columns = values.nonzero()
        cells = zip(rows.tolist(), columns.tolist(), values[rows, columns].tolist(), strict=True)
        return [cls(name, ids[row], column + 1, float(value)) for row, column, value in cells]


def _decisions(decisions: Iterable[Decision]) -> tuple[Decision, ...]:
    return tuple(decisions)


def _lots(lots: Iterable[Lot]) -> tuple[Lot, ...]:
    return tuple(lots)


@attrs.frozen
class Plan:
    """New lots only. Firm lots and receipts belong to the problem."""

    lots: tuple[Lot, ...] = attrs.field(default=(), converter=_lots)
    decisions: tuple[Decision, ...] = attrs.field(default=(), converter=_decisions)
    """What is late, lost or carried over. Where there are none, they are filled in."""
    pins: tuple[Lot, ...] = attrs.field(default=(), converter=_lots, kw_only=True)
    """The lots that a planner has ticked, to be kept. One of 0 bars a lot, and is not in `lots`."""
    settled: bool | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    """For a plan from a file: whether its lots and data are those that its decisions were for."""
    lists: Mapping[str, Sequence[Mapping[str, Any]]] = attrs.field(
        factory=dict, kw_only=True, eq=False, repr=False
    )
    """For a solver's plan: what the rules list of it, such as `sequences` and `write_offs`."""
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True, eq=False, repr=False)
    """For a solver's plan: what the rules remark on it."""

    @classmethod
    def from_table(cls, item_ids: Sequence[str], quantities: Floats2) -> Plan:
        """The lots of a table with a row for each of `item_ids` and a column for each period."""
        rows, columns = quantities.nonzero()
        items = map(item_ids.__getitem__, rows.tolist())
        return cls(map(Lot, items, (columns + 1).tolist(), quantities[rows, columns].tolist()))
