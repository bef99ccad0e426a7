"""What in a plan needs a planner's attention: missed demand, mistimed receipts and overtime."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Literal, get_args

import attrs
import numpy as np

from lsframework.basics.wording import counted, money, quantity
from lsframework.files.reading import Reading
from lsframework.report.flows import Flows
from lsframework.report.orders import Line, OrderBook, shipments
from lsframework.report.pegging import Pegging
from lsframework.report.purposes import need_in_words, span

Kind = Literal["lost", "late", "overdue", "expedite", "below safety stock", "overtime", "defer"]
"""The most pressing first."""


@attrs.frozen(kw_only=True)
class Alert:
    """`subject` is an item or a resource, and periods count from 0."""

    kind: Kind
    subject: str
    order: str = ""
    quantity: float
    period: int
    until: int | None = None
    """When late demand is shipped, a receipt is needed, or a dip in stock has its last period."""
    message: str


def alerts(flows: Flows, reading: Reading, pegging: Callable[[], Pegging]) -> list[Alert]:
    """`pegging` is called only where demand is late, since it takes a while in a large plant."""
    found = [
        *_missed(flows, OrderBook(reading.orders, flows)),
        *_receipts(flows, OrderBook(reading.receipts, flows), pegging),
        *_overdue(flows, reading),
        *_dips(flows),
        *_overtime(flows),
    ]
    return sorted(found, key=lambda alert: (get_args(Kind).index(alert.kind), alert.period))


def _missed(flows: Flows, orders: OrderBook) -> Iterator[Alert]:
    for row in np.flatnonzero((flows.backlog + flows.lost).any(axis=1)).tolist():
        item = flows.problem.items[row].id
        for due, order, amount, shipped in shipments(flows, orders, row):
            if shipped == due:
                continue
            fate = "is never shipped"
            if shipped is not None:
                delay = counted(shipped - due, "period")
                fate = f"is shipped in period {flows.label(shipped)}, {delay} late"
            yield Alert(
                kind="lost" if shipped is None else "late",
                subject=item,
                order=order,
                quantity=amount,
                period=due,
                until=shipped,
                message=f"{_amount(amount, item, order)}, due in {span(flows, due, due)}, {fate}.",
            )


def _overdue(flows: Flows, reading: Reading) -> Iterator[Alert]:
    """Lines that were late before the plan began."""
    for lines, noun, fate in (
        (reading.orders, "The demand for", "counts as due"),
        (reading.receipts, "The receipt of", "the plan relies on it"),
    ):
        for line in (line for line in lines if line.overdue and line.quantity > 0):
            what = f"{noun} {_amount(line.quantity, line.item, line.order)}"
            yield Alert(
                kind="overdue",
                subject=line.item,
                order=line.order,
                quantity=float(line.quantity),
                period=0,
                message=f"{what} is overdue ({line.overdue}), and {fate} in {span(flows, 0, 0)}.",
            )


def _receipts(flows: Flows, book: OrderBook, pegging: Callable[[], Pegging]) -> Iterator[Alert]:
    """A receipt is needed when stock, earlier receipts and firm lots run out, with no new lot."""
    uncovered = flows.floor - flows.opening[:, None]
    uncovered += np.cumsum(flows.demand + flows.drawn - flows.arriving(flows.firm), axis=1)
    uncovered[~flows.checked] = -np.inf
    any_late = flows.backlog.any()
    for row in np.flatnonzero(flows.receipts.any(axis=1)).tolist():
        earlier = 0.0
        for line in book.lines(row, flows.receipts[row] * flows.checked[row]):
            short = np.flatnonzero(uncovered[row] - earlier > flows.dust[row])
            earlier += line.quantity
            needed = int(short[0]) if len(short) else None
            if needed is None or needed > line.period:
                yield from _deferral(flows, row, line, needed)
            elif needed < line.period:
                yield _expediting(flows, row, line, needed, _stand_in(flows, row, line, needed))
            elif any_late and line.period:
                yield from _holding_up(flows, row, line, pegging())


def _stand_in(flows: Flows, row: int, line: Line, needed: int) -> str:
    """What the plan does because the receipt comes after it is needed."""
    between = slice(needed, line.period)
    if (flows.backlog[row, between] + flows.lost[row, between]).any():
        return "until it comes, demand is missed"
    if (flows.stock[row, between] < flows.floor[row, between] - flows.dust[row, between]).any():
        return "until it comes, stock is too low"
    return "the plan covers the wait with a new lot"


def _holding_up(flows: Flows, row: int, line: Line, pegging: Pegging) -> Iterator[Alert]:
    """A component that is used the moment it comes, for demand that is late."""
    pegs = pegging.of_receipts[row].at(line.period)
    needs = [pegging.needs[need] for need in pegs.need[pegs.used == line.period].tolist()]
    if late := [need for need in needs if need.kind == "demand" and need.shipped > need.due]:
        worst = max(late, key=lambda need: need.shipped - need.due)
        needed = max(0, line.period - (worst.shipped - worst.due))
        reason = f"it goes into {need_in_words(flows, worst, row)}"
        yield _expediting(flows, row, line, needed, reason)


def _expediting(flows: Flows, row: int, line: Line, needed: int, reason: str) -> Alert:
    advice = f"is needed in period {flows.label(needed)}: {reason}"
    return _about_receipt("expedite", flows, row, line, needed, advice)


def _deferral(flows: Flows, row: int, line: Line, needed: int | None) -> Iterator[Alert]:
    saving = line.quantity * flows.holding_cost[row, line.period : needed].sum()
    gain = f": deferring it saves {money(saving)} of holding" if saving else ""
    if needed is None:
        yield _about_receipt("defer", flows, row, line, None, f"is not needed in this plan{gain}")
    else:
        advice = f"is not needed until period {flows.label(needed)}{gain}"
        yield _about_receipt("defer", flows, row, line, needed, advice)


def _about_receipt(
    kind: Kind, flows: Flows, row: int, line: Line, needed: int | None, advice: str
) -> Alert:
    item = flows.problem.items[row].id
    what = f"The receipt of {_amount(line.quantity, item, line.order)}"
    return Alert(
        kind=kind,
        subject=item,
        order=line.order,
        quantity=line.quantity,
        period=line.period,
        until=needed,
        message=f"{what} comes in period {flows.label(line.period)}, but {advice}.",
    )


def _dips(flows: Flows) -> Iterator[Alert]:
    """One alert for each run of periods below safety stock."""
    below = np.maximum(flows.cleaned(flows.floor - np.maximum(flows.stock, 0)), 0)
    edges = np.diff((below > 0).astype(int), prepend=0, append=0)
    runs = zip(np.argwhere(edges > 0).tolist(), np.argwhere(edges < 0).tolist(), strict=True)
    for (row, first), (_, stop) in runs:
        item, worst = flows.problem.items[row].id, float(below[row, first:stop].max())
        amount = ("up to " if stop > first + 1 else "") + quantity(worst)
        yield Alert(
            kind="below safety stock",
            subject=item,
            quantity=worst,
            period=first,
            until=stop - 1,
            message=f"{item} is {amount} below its safety stock in {span(flows, first, stop - 1)}.",
        )


def _overtime(flows: Flows) -> Iterator[Alert]:
    for row, period in np.argwhere(flows.overtime).tolist():
        name, hours = flows.problem.resources[row].id, float(flows.overtime[row, period])
        cost = money(hours * flows.overtime_cost[row, period])
        yield Alert(
            kind="overtime",
            subject=name,
            quantity=hours,
            period=period,
            message=f"{name} works {quantity(hours)} of overtime in period {flows.label(period)}, "
            f"which costs {cost}.",
        )


def _amount(amount: float, item: str, order: str) -> str:
    return f"{quantity(amount)} of {item}" + (f" (order {order})" if order else "")
