"""The lists, other than of lots, that every report shows. Each is a header followed by its rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lsframework.report import statements
from lsframework.report.flows import Flows
from lsframework.report.outcome import Outcome
from lsframework.report.ranking import Alert
from lsframework.report.statements import MISSES

Row = Sequence[Any]


def questions(outcome: Outcome) -> list[Row]:
    """A row for each answer, whose key and value can be copied into `settings`."""
    rows: list[Row] = [("about", "question", "row for settings: key", "value")]
    for question in outcome.questions:
        asked = statements.place_of(question), question.message
        for answer in question.answers or [("", "")]:
            rows.append((*asked, *answer))
            asked = "", "or"
    return rows


def exceptions(outcome: Outcome) -> list[Row]:
    """The most pressing first, and last one row for the small ones of each kind."""
    return _exceptions(outcome.flows, outcome.folded_alerts)


def small_exceptions(outcome: Outcome) -> list[Row]:
    return _exceptions(outcome.flows, [alert for alert in outcome.alerts if alert.small])


def _exceptions(flows: Flows, alerts: Sequence[Alert]) -> list[Row]:
    rows: list[Row] = [
        (
            *(alert.kind, alert.subject, alert.order, alert.customer, alert.quantity),
            *(flows.label(alert.period), None if alert.until is None else flows.label(alert.until)),
            *(alert.message, alert.cause),
        )
        for alert in alerts
    ]
    header = "exception", "item or resource", "order", "customer", "quantity", "period", "until"
    table = [(*header, "what happens", "why"), *rows]
    return without_empty(table, "order", "customer", "until", "why")


def setups(outcome: Outcome) -> list[Row]:
    label = outcome.flows.label
    rows = [(s.kind, s.subject, label(s.period), s.detail) for s in outcome.setups]
    return [("setup", "item or family", "period", "what happens"), *rows]


def changes(outcome: Outcome) -> list[Row]:
    assert outcome.changes
    rows = [
        (lot.change, lot.item, lot.previous_start, lot.start, lot.previous_quantity, lot.quantity)
        for lot in outcome.changes.lots
    ]
    return [("change", "item", "previous start", "start", "previous quantity", "quantity"), *rows]


def hours(outcome: Outcome) -> list[Row]:
    rows = [
        (
            hour.resource,
            outcome.flows.label(hour.period),
            hour.load,
            hour.capacity,
            "not estimated" if hour.worth is None else hour.worth,
        )
        for hour in outcome.hours
    ]
    return [
        (
            "resource",
            "period",
            "load",
            "capacity",
            f"one more hour saves{in_what(outcome)} (estimate)",
        ),
        *rows,
    ]


def in_what(outcome: Outcome) -> str:
    """The words that follow "saves" where an hour's worth is not money."""
    measure = outcome.hours[0].measure if outcome.hours else ""
    return f", in {MISSES[measure]}" if measure in MISSES else ""


def holds_numbers(cells: Sequence[Any]) -> bool:
    """Whether a column is one of numbers, which are aligned to the right with their heading."""
    filled = [cell for cell in cells if cell not in (None, "")]
    return 2 * sum(not isinstance(cell, str) for cell in filled) > len(filled)


def without_empty(rows: list[Row], *headings: str) -> list[Row]:
    """Without those of the columns `headings` that have nothing in them."""
    kept = [
        column
        for column, heading in enumerate(rows[0])
        if heading not in headings or any(row[column] not in (None, "") for row in rows[1:])
    ]
    return [[row[column] for column in kept] for row in rows]
