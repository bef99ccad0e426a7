"""Splits an item's demand into its orders, and says when the plan ships each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lsframework.arrays import Floats1, Ints1
from lsframework.files.reading import OrderLine
from lsframework.report.flows import ROUNDING, Flows


class Order(NamedTuple):
    """Each part is empty where the tables do not give it."""

    number: str = ""
    customer: str = ""

    def __str__(self) -> str:
        if self.number:
            return f"order {self.number}" + (f" ({self.customer})" if self.customer else "")
        return self.customer and f"an order of {self.customer}"


class Line(NamedTuple):
    """Part of one period's demand or receipts."""

    period: int
    order: Order
    quantity: float


class Shipment(NamedTuple):
    """Part of an order. It is lost if `shipped` is None."""

    due: int
    order: Order
    quantity: float
    shipped: int | None


class OrderBook:
    """The lines of a table of demand or receipts that have a number or a customer."""

    def __init__(self, lines: Iterable[OrderLine], flows: Flows) -> None:
        self._numbered: dict[tuple[int, int], dict[Order, float]] = defaultdict(dict)
        for line in lines:
            order = Order(line.order, line.customer)
            if any(order) and line.item in flows.row:
                orders = self._numbered[flows.row[line.item], line.period - 1]
                orders[order] = orders.get(order, 0.0) + line.quantity

    def lines(self, row: int, totals: Floats1) -> list[Line]:
        """An item's `totals` as lines, in the order in which they are served."""
        lines = []
        for period in np.flatnonzero(totals).tolist():
            left = float(totals[period])
            rounding = ROUNDING * left
            for order, quantity in self._numbered.get((row, period), {}).items():
                if (part := min(quantity, left)) > rounding:
                    lines.append(Line(period, order, part))
                    left -= part
            if left > rounding:
                lines.append(Line(period, Order(), left))
        return lines


def shipments(flows: Flows, book: OrderBook, row: int) -> list[Shipment]:
    """The oldest demand is shipped first, and what a period loses is from its last lines."""
    lines = book.lines(row, flows.demand[row] * flows.checked[row])
    if not (flows.backlog[row].any() or flows.lost[row].any()):
        return [Shipment(due, order, quantity, due) for due, order, quantity in lines]
    to_lose, kept, found = flows.lost[row].copy(), [], []
    for due, order, quantity in reversed(lines):
        lost = min(quantity, float(to_lose[due]))
        to_lose[due] -= lost
        kept.append(quantity - lost)
        if lost > flows.dust[row, due]:
            found.append(Shipment(due, order, lost, None))
    shipped = np.maximum(flows.shipped[row], 0) * flows.checked[row]
    pieces = first_in_first_out(np.array(kept[::-1]), shipped)
    sent = [
        Shipment(lines[line].period, lines[line].order, quantity, period)
        for line, period, quantity in zip(*(column.tolist() for column in pieces), strict=True)
    ]
    return sent + found[::-1]


def first_in_first_out(left: Floats1, right: Floats1) -> tuple[Ints1, Ints1, Floats1]:
    """Match two queues of amounts. Each piece is an index into each, and the amount they share."""
    ends = np.cumsum(left), np.cumsum(right)
    common = min(end[-1] if len(end) else 0.0 for end in ends)
    cuts = np.unique(np.minimum(np.concatenate([[0.0], *ends]), common))
    amounts = np.diff(cuts)
    real = amounts > ROUNDING * cuts[1:]
    starts = cuts[:-1][real]
    return (
        np.searchsorted(ends[0], starts, side="right"),
        np.searchsorted(ends[1], starts, side="right"),
        amounts[real],
    )
