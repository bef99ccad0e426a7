"""The lists that the workbook and the page both show. Each is a header followed by its rows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lsframework.files.tables.sources.sheet import Unreadable, cell_text
from lsframework.report import purposes
from lsframework.report.actions import Action
from lsframework.report.flows import Flows
from lsframework.report.outcome import Outcome
from lsframework.report.statements import MISSES

Row = Sequence[Any]
_LONGEST_TEXT = 2_000
"""A user's own cell is cut short after this many characters."""
_NEEDS_OF_AN_ACTION, _NEEDS_OF_A_LOT = 6, 3
"""How many of the needs that it serves a row names."""


def actions(outcome: Outcome) -> list[Row]:
    """The first four columns are those of a table of lots, so that edits can be read back."""
    flows, reading = outcome.flows, outcome.reading
    items = flows.problem.items
    own: dict[str, Mapping[str, Any]] = {"unit": reading.units, "description": reading.descriptions}
    header = ["item", "start", "arrival", "quantity", "unit", "action", "description"]
    header += [*_rule_headings(outcome), "why", "serves"]
    taken = {"period", "good", "makes", *header}
    for heading, cells in reading.columns.items():
        while heading.strip().casefold() in taken:
            heading += " of item"
        taken.add(heading.casefold())
        own[heading] = cells
        header.append(heading)
    rows: list[Row] = [header]
    for action in outcome.actions:
        name, product = items[action.way].id, items[flows.product[action.way]].id
        row = {heading: _shown(cells.get(name)) for heading, cells in own.items()}
        # A further way shares these with its item, but not, say, the supplier.
        row |= {key: row[key] or _shown(own[key].get(product)) for key in ("unit", "description")}
        row |= _lot(outcome, action.way, action.start, action.quantity, _NEEDS_OF_AN_ACTION)
        row |= {"action": action.verb, "why": why(outcome, action)}
        rows.append([row[heading] for heading in header])
    return _without_empty(rows, *own)


def why(outcome: Outcome, action: Action) -> str:
    if action.verb == "set up":
        return "No lot: the setup is carried into the next period."
    if action.firm:
        return "Already firm."
    reason = purposes.why(outcome.flows, outcome.pegging.of_lots[action.way].at(action.start))
    carried = outcome.flows.carried[action.way, action.start]
    return reason + (" The setup is carried over." if carried else "")


def lots(outcome: Outcome) -> list[Row]:
    """Every new lot, the earliest first."""
    header = ["item", "start", "arrival", "quantity", *_rule_headings(outcome), "serves"]
    table = outcome.flows.lots
    found = (
        _lot(outcome, way, t, float(table[way, t]), _NEEDS_OF_A_LOT)
        for t, way in np.argwhere(table.T).tolist()
    )
    return [header, *([lot[heading] for heading in header] for lot in found)]


def served(outcome: Outcome) -> Iterator[Row]:
    """Each share of each lot, new or firm, the earliest lots first."""
    flows, pegging = outcome.flows, outcome.pegging
    items = flows.problem.items
    yield "item", "start", "share", "serves", "of item", "order", "due", "shipped"
    for start, way in np.argwhere(flows.made.T).tolist():
        for share in pegging.serves(way, start):
            told = purposes.share_to_dict(flows, share)
            rest = (told[key] for key in ("kind", "item", "order", "due", "shipped"))
            yield items[way].id, flows.label(start), share.quantity, *rest


def exceptions(outcome: Outcome) -> list[Row]:
    label = outcome.flows.label
    rows: list[Row] = [
        (
            *(alert.kind, alert.subject, alert.order, alert.quantity, label(alert.period)),
            None if alert.until is None else label(alert.until),
            alert.message,
        )
        for alert in outcome.alerts
    ]
    header = "exception", "item or resource", "order", "quantity", "period", "until", "what happens"
    return _without_empty([header, *rows], "order", "until")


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


def _rule_headings(outcome: Outcome) -> list[str]:
    flows = outcome.flows
    return ["good"] * flows.has_scrap + ["makes"] * flows.has_further_ways


def _lot(outcome: Outcome, way: int, start: int, quantity: float, named: int) -> dict[str, Any]:
    flows, pegging = outcome.flows, outcome.pegging
    serves = purposes.served(flows, pegging.serves(way, start, named), int(flows.product[way]))
    return lot_facts(flows, way, start, quantity) | {"serves": serves}


def lot_facts(flows: Flows, way: int, start: int, quantity: float) -> dict[str, Any]:
    items = flows.problem.items
    return {
        "item": items[way].id,
        "start": flows.label(start),
        "arrival": flows.label(start + items[way].lead_time),
        "quantity": quantity,
        "good": quantity * float(flows.good[way]),
        "makes": items[way].makes or "",
    }


def _without_empty(rows: list[Row], *headings: str) -> list[Row]:
    """Without those of the columns `headings` that have nothing in them."""
    kept = [
        column
        for column, heading in enumerate(rows[0])
        if heading not in headings or any(row[column] not in (None, "") for row in rows[1:])
    ]
    return [[row[column] for column in kept] for row in rows]


def _shown(cell: Any) -> Any:
    """A user's own cell. A whole number may be a code, so it is an int, which is shown bare."""
    if cell is None or isinstance(cell, Unreadable):
        return None
    if type(cell) in (int, float) and math.isfinite(cell):
        return int(cell) if cell == int(cell) else cell
    return cell_text(cell)[:_LONGEST_TEXT]
