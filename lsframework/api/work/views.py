"""What the page says of a plan, in the reports' own tables and sentences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lsframework.api.work.edits import Cell, Editor
from lsframework.api.work.folder import Version
from lsframework.api.work.run_orders import RUN_ORDER
from lsframework.basics.wording import at_most, counted, money, quantity
from lsframework.files.cells import csv_text
from lsframework.model.verdict import Violation
from lsframework.report import figures, listings, lot_lists, page, purposes, statements
from lsframework.report.orders import OrderBook, shipments
from lsframework.report.outcome import Outcome

Rows = Sequence[Sequence[Any]]
"""A header, and then the rows."""
LISTS = {"make": "To make", "buy": "To buy"}
_MISSED = ("lost", "late", "overdue")
_NEEDS_NAMED = 3
_MOST_CELLS_TO_TRACE = 10_000
"""In a larger plant, finding the orders that a lot serves would hold up each edit."""


class Break(NamedTuple):
    subject: str
    period: int | None
    message: str


class Summary(NamedTuple):
    cost: str
    parts: list[tuple[str, str]]
    difference: str
    """From the cost of the last solve, if it differs."""
    gap: str
    sentences: list[str]
    breaks: list[Break]
    pins: int
    unpinned_edits: list[Cell]


class ItemView(NamedTuple):
    description: str
    ways: list[str]
    """All that make the same item."""
    lot: float
    pinned: bool
    in_run_order: bool
    firm: float
    arrival: str
    serves: str
    stock: Rows
    short: list[bool]
    """For each period, whether a rule on the item's stock is broken."""
    orders: Rows


def report_style() -> str:
    return page.templates().get_template("page.css").render()


def summary(outcome: Outcome, version: Version) -> Summary:
    verdict, result = outcome.verdict, outcome.result
    pins = {Cell(pin.item, pin.period) for pin in outcome.plan.pins} if outcome.plan else set()
    sentences, change = statements.opening(outcome), verdict.cost - (version.solved_cost or 0)
    held = [counted(len(pins), "pin")] * bool(pins) + ["the fence"] * bool(version.fence)
    if result and held:
        sentences.append(f"That is among the plans that keep {' and '.join(held)}.")
    differs = version.solved_cost is not None and abs(change) > 1e-9 * abs(verdict.cost)
    return Summary(
        cost=money(verdict.cost),
        parts=[(name.replace("_", " "), money(cost)) for name, cost in verdict.costs.parts.items()],
        difference=f"{money(abs(change))} {'more' if change > 0 else 'less'}" if differs else "",
        gap=at_most(result.gap) if result and result.gap is not None else "",
        sentences=sentences,
        breaks=_folded(verdict.violations),
        pins=len(pins),
        unpinned_edits=[Cell(*cell) for cell in version.edited if cell not in pins],
    )


def _folded(violations: Sequence[Violation]) -> list[Break]:
    """A shortage usually lasts, so each rule and subject has one line."""
    alike: dict[tuple[str, str], list[Violation]] = {}
    for found in violations:
        alike.setdefault((found.rule, found.subject), []).append(found)
    return [
        Break(
            first.subject,
            first.period,
            first.message + f", and {len(rest)} more like it" * bool(rest),
        )
        for first, *rest in alike.values()
    ]


def saving(outcome: Outcome) -> str:
    return statements.comparison(outcome) if outcome.result else ""


def item_view(outcome: Outcome, cell: Cell) -> ItemView | None:
    """None if the plan has no such item or period, as after other data was loaded."""
    flows, labels, start = outcome.flows, outcome.problem.labels, cell.period - 1
    if (way := flows.row.get(cell.item)) is None or not 0 <= start < len(labels):
        return None
    row, items = int(flows.product[way]), outcome.problem.items
    grid, product = figures.mrp(flows), items[row].id
    lines = {
        "needed": grid["requirements"][row],
        "arrives": sum(grid[line][row] for line in ("receipts", "lots arriving", "as by-product")),
        **({"expires": flows.written_off[row]} if flows.written_off[row].any() else {}),
        "stock": flows.stock[row],
    }
    stock = zip(labels, *(np.round(line, 1).tolist() for line in lines.values()), strict=True)
    short = {
        v.period for v in outcome.verdict.violations if (v.subject, v.rule) == (product, "stock")
    }
    orders = [
        (labels[one.due], str(one.order), one.quantity, _fate(one.due, one.shipped, labels))
        for one in shipments(flows, OrderBook(outcome.reading.orders, flows), row)
    ]
    traced = flows.made[way, start] and flows.lots.size <= _MOST_CELLS_TO_TRACE
    shares = outcome.pegging.serves(way, start, _NEEDS_NAMED) if traced else []
    return ItemView(
        description=outcome.reading.descriptions.get(product, ""),
        ways=[items[other].id for other in flows.ways[row]],
        lot=float(flows.lots[way, start]),
        pinned=bool(outcome.checker.has_pin[way, start]),
        in_run_order=bool(flows.figure(RUN_ORDER)[way, start]),
        firm=float(flows.firm[way, start]),
        arrival=flows.label(start + items[way].lead_time),
        serves=purposes.served(flows, shares, row) if shares else "",
        stock=[("period", *lines), *stock],
        short=[period in short for period in range(1, len(labels) + 1)],
        orders=listings.without_empty([("due", "order", "quantity", "shipped"), *orders], "order"),
    )


def _fate(due: int, shipped: int | None, labels: Sequence[str]) -> str:
    return "never" if shipped is None else "on time" if shipped == due else labels[shipped]


def exceptions(outcome: Outcome) -> tuple[Rows, Rows]:
    """Every late or lost order, and then the other exceptions, with the small ones folded."""
    header, *rows = listings.exceptions(outcome)
    label = outcome.flows.label
    late = [
        (a.kind, a.subject, a.order, a.customer, a.quantity, label(a.period), a.message, a.cause)
        for a in outcome.alerts
        if a.kind in _MISSED
    ]
    headings = "exception", "item", "order", "customer", "quantity", "due", "what happens", "why"
    others = [header, *(row for row in rows if row[0] not in _MISSED)]
    return (
        listings.without_empty([headings, *late], "order", "customer", "why"),
        listings.without_empty(others, "order", "customer", "until", "why"),
    )


def changes(outcome: Outcome) -> tuple[list[str], Rows]:
    return statements.replanning(outcome), listings.changes(outcome)


def reject(editor: Editor, outcome: Outcome, change: Sequence[Any]) -> None:
    """Put one row of `changes` back as it was, and pin it so."""
    _, item, previous_start, start, previous_quantity, _ = change
    labels = outcome.problem.labels
    for label, size in {start: 0.0, previous_start: previous_quantity}.items():
        if label is not None:
            editor.resize(cell := Cell(item, labels.index(label) + 1), size)
            editor.pin(cell, True)
    editor.what = f"Reject a change to {item}"


def lists(outcome: Outcome) -> dict[str, Rows]:
    """The actions that are due now, by the keys of `LISTS`."""
    header, *rows = lot_lists.actions(outcome)
    action = list(header).index("action")
    return {
        name: listings.without_empty(
            [header, *(row for row in rows if (row[action] == "buy") == (name == "buy"))],
            *header[4:],
        )
        for name in LISTS
    }


def as_csv(rows: Rows) -> str:
    return csv_text(rows)


def spelled(rows: Rows) -> dict[str, Any]:
    """A table as text, with the columns that hold numbers."""
    header, *body = rows
    columns = range(len(header))
    return {
        "headings": list(header),
        "numbers": [listings.holds_numbers([row[at] for row in body]) for at in columns],
        "rows": [[_text(cell) for cell in row] for row in body],
    }


def _text(cell: Any) -> str:
    return quantity(cell) if isinstance(cell, float) else "" if cell is None else str(cell)
