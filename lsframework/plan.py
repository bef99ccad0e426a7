"""A plan: the new lots to start."""

from __future__ import annotations

from collections.abc import Iterable

import attrs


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
