"""One line of a table of orders."""

from __future__ import annotations

import attrs


@attrs.frozen
class OrderLine:
    """The open part of one line of a long table of demand or receipts."""

    item: str
    period: int
    """Counted from 1. An overdue line is in the first."""
    quantity: float
    order: str = ""
    """The order's number, if the table has one."""
    overdue: str = ""
    """The date or label that it had, if that is past."""
    customer: str = ""
    """Who ordered it, if the table says."""
