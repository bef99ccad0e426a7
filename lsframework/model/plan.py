"""A plan: the new lots to start."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import attrs

from lsframework.arrays import Floats2

RESULT_FORMAT = "lsframework-result/1"
"""The format of the JSON that holds a plan."""


@attrs.frozen
class Lot:
    """Start `quantity` of `item` in `period`, counted from 1."""

    item: str
    period: int
    quantity: float


def _lots(lots: Iterable[Lot]) -> tuple[Lot, ...]:
    return tuple(lots)


@attrs.frozen
class Plan:
    """New lots only. Firm lots and receipts belong to the problem."""

    lots: tuple[Lot, ...] = attrs.field(default=(), converter=_lots)

    @classmethod
    def from_table(cls, item_ids: Sequence[str], quantities: Floats2) -> Plan:
        """The lots of a table with a row for each of `item_ids` and a column for each period."""
        rows, columns = quantities.nonzero()
        items = map(item_ids.__getitem__, rows.tolist())
        return cls(map(Lot, items, (columns + 1).tolist(), quantities[rows, columns].tolist()))
