"""What in a plan needs a planner's attention: missed demand, mistimed receipts, overtime, waste."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from lsframework.basics.wording import counted, money, quantity
from lsframework.files.reading import Reading
from lsframework.report.flows import Flows
from lsframework.report.orders import Line, Order, OrderBook, shipments
from lsframework.report.pegging import Pegging
from lsframework.report.purposes import need_in_words, span
from lsframework.report.ranking import Alert, Kind, Prices, ranked

Reasons = Mapping[tuple[str, int], str]
"""Why demand is missed, by its item and the period in which it is due."""


def alerts(
    flows: Flows, reading: Reading, prices: Prices, reasons: Reasons, pegging: Callable[[], Pegging]
) -> list[Alert]:
    """`pegging` is called only where demand is late, since it takes a while in a large plant."""
    found = [
        *_missed(flows, OrderBook(reading.orders, flows), prices, reasons),
        *_receipts(flows, OrderBook(reading.receipts, flows), prices, pegging),
        *_overdue(flows, reading, prices),
        *_dips(flows, prices),
        *_overtime(flows),
        *_write_offs(flows, prices),
    ]
    return ranked(found, flows)


def _missed(flows: Flows, orders: OrderBook, prices: Prices, reasons: Reasons) -> Iterator[Alert]:
    for row in np.flatnonzero((flows.backlog + flows.lost).any(axis=1)).tolist():
        item = flows.problem.items[row].id
        for due, order, amount, shipped in shipments(flows, orders, row):
            if shipped == due:
                continue
            fate, price = "is never shipped", prices.lost[row, due]
            if shipped is not None:
                delay = counted(shipped - due, "period")
                fate = f"is shipped in period {flows.label(shipped)}, {delay} late"
                price = prices.late[row, due:shipped].sum()
            yield Alert(
                kind="lost" if shipped is None else "late",
                subject=item,
                order=order.number,
                customer=order.customer,
                quantity=amount,
                period=due,
                until=shipped,
                message=f"{_amount(amount, item, order)}, due in {span(flows, due, due)}, {fate}.",
                cause=reasons.get((item, due), ""),
                harm=float(amount * price),
            )


def _overdue(flows: Flows, reading: Reading, prices: Prices) -> Iterator[Alert]:
    """Lines that were late before the plan began."""
    for lines, noun, fate, price in (
        (reading.orders, "The demand for", "counts as due", prices.late),
        (reading.receipts, "The receipt of", "the plan relies on it", prices.low),
    ):
        for line in (line for line in lines if line.overdue and line.quantity > 0):
            order = Order(line.order, line.customer)
            what = f"{noun} {_amount(line.quantity, line.item, order)}"
            yield Alert(
                kind="overdue",
                subject=line.item,
                order=order.number,
                customer=order.customer,
                quantity=float(line.quantity),
                harm=float(line.quantity * price[flows.row[line.item], 0]),
                period=0,
                message=f"{what} is overdue ({line.overdue}), and {fate} in {span(flows, 0, 0)}.",
            )


def _receipts(
    flows: Flows, book: OrderBook, prices: Prices, pegging: Callable[[], Pegging]
) -> Iterator[Alert]:
    """A receipt is needed when stock, earlier receipts and firm lots run out, with no new lot."""
    uncovered = flows.floor - flows.opening[:, None]
    uncovered += np.cumsum(flows.demand + flows.drawn - flows.arriving(flows.firm), axis=1)
    uncovered += np.cumsum(flows.written_off - flows.byproduct, axis=1)
    uncovered[~flows.checked] = -np.inf
    any_late = flows.backlog.any()
    for row in np.flatnonzero(flows.receipts.any(axis=1)).tolist():
        earlier = 0.0
        for line in book.lines(row, flows.receipts[row] * flows.checked[row]):
            short = np.flatnonzero(uncovered[row] - earlier > flows.dust[row])
            earlier += line.quantity
            needed = int(short[0]) if len(short) else None
            if needed is None or needed > line.period:
                yield _deferral(flows, row, line, needed)
            elif needed < line.period:
                yield _expediting(
                    flows, prices, row, line, needed, _stand_in(flows, row, line, needed)
                )
            elif any_late and line.period:
                yield from _holding_up(flows, prices, row, line, pegging())


def _stand_in(flows: Flows, row: int, line: Line, needed: int) -> str:
    """What the plan does because the receipt comes after it is needed."""
    between = slice(needed, line.period)
    if (flows.backlog[row, between] + flows.lost[row, between]).any():
        return "until it comes, demand is missed"
    if (flows.stock[row, between] < flows.floor[row, between] - flows.dust[row, between]).any():
        return "until it comes, stock is too low"
    return "the plan covers the wait with a new lot"


def _holding_up(
    flows: Flows, prices: Prices, row: int, line: Line, pegging: Pegging
) -> Iterator[Alert]:
    """A component that is used the moment it comes, for demand that is late."""
    pegs = pegging.of_receipts[row].at(line.period)
    needs = [pegging.needs[need] for need in pegs.need[pegs.used == line.period].tolist()]
    if late := [need for need in needs if need.kind == "demand" and need.shipped > need.due]:
        worst = max(late, key=lambda need: need.shipped - need.due)
        needed = max(0, line.period - (worst.shipped - worst.due))
        reason = f"it goes into {need_in_words(flows, worst, row)}"
        yield _expediting(flows, prices, row, line, needed, reason)


def _expediting(
    flows: Flows, prices: Prices, row: int, line: Line, needed: int, reason: str
) -> Alert:
    advice = f"is needed in period {flows.label(needed)}: {reason}"
    harm = line.quantity * prices.low[row, needed : line.period].sum()
    return _about_receipt("expedite", flows, row, line, needed, advice, harm)


def _deferral(flows: Flows, row: int, line: Line, needed: int | None) -> Alert:
    saving = line.quantity * flows.holding_cost[row, line.period : needed].sum()
    gain = f": deferring it saves {money(saving)} of holding" if saving else ""
    when = "in this plan" if needed is None else f"until period {flows.label(needed)}"
    return _about_receipt("defer", flows, row, line, needed, f"is not needed {when}{gain}", saving)


def _about_receipt(
    kind: Kind, flows: Flows, row: int, line: Line, needed: int | None, advice: str, harm: float
) -> Alert:
    item = flows.problem.items[row].id
    what = f"The receipt of {_amount(line.quantity, item, line.order)}"
    return Alert(
        kind=kind,
        subject=item,
        order=line.order.number,
        quantity=line.quantity,
        period=line.period,
        until=needed,
        message=f"{what} comes in period {flows.label(line.period)}, but {advice}.",
        harm=float(harm),
    )


def _dips(flows: Flows, prices: Prices) -> Iterator[Alert]:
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
            harm=float(below[row, first:stop] @ prices.low[row, first:stop]),
        )


def _overtime(flows: Flows) -> Iterator[Alert]:
    for row, period in np.argwhere(flows.overtime).tolist():
        name, hours = flows.problem.resources[row].id, float(flows.overtime[row, period])
        cost = float(hours * flows.overtime_cost[row, period])
        yield Alert(
            kind="overtime",
            subject=name,
            quantity=hours,
            period=period,
            message=f"{name} works {quantity(hours)} of overtime in period {flows.label(period)}, "
            f"which costs {money(cost)}.",
            harm=cost,
        )


def _write_offs(flows: Flows, prices: Prices) -> Iterator[Alert]:
    waste = flows.verdict.charges.get("waste")
    for row, period in np.argwhere(flows.cleaned(flows.written_off)).tolist():
        item, amount = flows.problem.items[row].id, float(flows.written_off[row, period])
        cost = float(waste.values[row, period]) if waste else 0.0
        yield Alert(
            kind="written off",
            subject=item,
            quantity=amount,
            period=period,
            message=f"{quantity(amount)} of {item} is written off in period {flows.label(period)}"
            + f", which costs {money(cost)}" * bool(cost)
            + ".",
            harm=cost + float(amount * prices.late[row, period]),
        )


def _amount(amount: float, item: str, order: Order) -> str:
    return f"{quantity(amount)} of {item}" + (f" for {order}" if any(order) else "")
