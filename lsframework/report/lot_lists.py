"""The lists of lots that every report shows. Each is a header followed by its rows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lsframework.files.tables.plans import ticks
from lsframework.files.tables.plans.lots import NOT_A_LOT
from lsframework.files.tables.sources.sheet import Unreadable, cell_text
from lsframework.report import purposes
from lsframework.report.actions import Action
from lsframework.report.flows import Flows
from lsframework.report.listings import Row, without_empty
from lsframework.report.outcome import Outcome
from lsframework.report.schedule import Run, in_hours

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
    header += [*_rule_headings(outcome), "resource", "hours", "why", "serves"]
    taken = {"period", "good", "makes", ticks.HEADING, *header}
    for heading, cells in reading.columns.items():
        while heading.strip().casefold() in taken:
            heading += " of item"
        taken.add(heading.casefold())
        own[heading] = cells
        header.append(heading)
    rows: list[Row] = [header]
    for task in outcome.tasks:
        row = {"item": task.subject, "start": flows.label(0), "action": task.words}
        rows.append([(row | {"why": NOT_A_LOT}).get(heading) for heading in header])
    for action in outcome.actions:
        name, product = items[action.way].id, items[flows.product[action.way]].id
        row = {heading: _shown(cells.get(name)) for heading, cells in own.items()}
        # A further way shares these with its item, but not, say, the supplier.
        row |= {key: row[key] or _shown(own[key].get(product)) for key in ("unit", "description")}
        row |= _lot(outcome, action.way, action.start, action.quantity, _NEEDS_OF_AN_ACTION)
        row |= {"action": action.verb, "why": why(outcome, action)}
        row |= work(outcome.schedule.of_lot(name, action.start, firm=action.firm))
        rows.append([row[heading] for heading in header])
    return without_empty(rows, "resource", "hours", "makes", *own)


def work(runs: Sequence[Run]) -> dict[str, Any]:
    """A lot's resource and hours. Where it has several resources, each has its own share."""
    if len(runs) == 1:
        return {"resource": runs[0].resource, "hours": runs[0].hours}
    each = ", ".join(f"{run.resource} ({in_hours(run.hours)})" for run in runs)
    return {"resource": each, "hours": sum(run.hours for run in runs) if runs else None}


def why(outcome: Outcome, action: Action) -> str:
    if action.verb == "set up" and outcome.flows.turn[action.way, action.start]:
        return "No lot: the line changes to it, to be ready or on the way to another item."
    if action.verb == "set up":
        return "No lot: the setup is carried into the next period."
    if action.firm:
        return "Already firm."
    reason = purposes.why(outcome.flows, outcome.pegging.of_lots[action.way].at(action.start))
    reason += " The setup is carried over." * bool(outcome.flows.carried[action.way, action.start])
    return "Pinned. " * bool(outcome.checker.has_pin[action.way, action.start]) + reason


def lots(outcome: Outcome) -> list[Row]:
    """Every new lot, the earliest first, and a row for each tick that bars one."""
    header = ["item", "start", "arrival", "quantity", ticks.HEADING, *_rule_headings(outcome)]
    header += ["resource", "hours", "serves"]
    table, marks = outcome.flows.lots, _pin_marks(outcome)
    shown = table > 0
    for way, start in (place for place, mark in marks.items() if mark == ticks.TICK):
        shown[way, start] = True
    rows: list[Row] = [header]
    for start, way in np.argwhere(shown.T).tolist():
        lot = _lot(outcome, way, start, float(table[way, start]), _NEEDS_OF_A_LOT)
        lot |= work(outcome.schedule.of_lot(lot["item"], start))
        lot[ticks.HEADING] = marks.get((way, start))
        rows.append([lot[heading] for heading in header])
    return without_empty(rows, "resource", "hours")


def schedule(outcome: Outcome) -> list[Row]:
    """Each resource's runs, period by period."""
    label = outcome.flows.label
    header = (
        "resource",
        "period",
        "item",
        "quantity",
        "firm",
        "changeover hours",
        "setup hours",
        "run hours",
    )
    rows: list[Row] = [
        (
            *(slot.resource, label(slot.period), run.item, run.quantity or None, "firm" * run.firm),
            *(run.changeover_hours or None, run.setup_hours, run.run_hours),
            *((slot.load, slot.capacity) if run is slot.runs[0] else (None, None)),
        )
        for slot in outcome.schedule.slots
        for run in slot.runs
    ]
    return without_empty(
        [(*header, "period's load", "capacity"), *rows], "firm", "changeover hours"
    )


def served(outcome: Outcome) -> Iterator[Row]:
    """Each share of each lot, new or firm, the earliest lots first."""
    flows, pegging = outcome.flows, outcome.pegging
    items = flows.problem.items
    yield "item", "start", "share", "serves", "of item", "order", "due", "shipped", "customer"
    for start, way in np.argwhere(flows.made.T).tolist():
        for share in pegging.serves(way, start):
            told = purposes.share_to_dict(flows, share)
            rest = (told[key] for key in ("kind", "item", "order", "due", "shipped", "customer"))
            yield items[way].id, flows.label(start), share.quantity, *rest


def _pin_marks(outcome: Outcome) -> dict[tuple[int, int], str]:
    """By way and start. Where the problem has a pin of its own, a tick does not count."""
    ticked = outcome.plan.pins if outcome.plan else ()
    return {
        (outcome.flows.row[pin.item], int(pin.period) - 1): mark
        for pins, mark in ((ticked, ticks.TICK), (outcome.problem.pins, ticks.IN_INPUT))
        for pin in pins
    }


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


def _shown(cell: Any) -> Any:
    """A user's own cell. A whole number may be a code, so it is an int, which is shown bare."""
    if cell is None or isinstance(cell, Unreadable):
        return None
    if type(cell) in (int, float) and math.isfinite(cell):
        return int(cell) if cell == int(cell) else cell
    return cell_text(cell)[:_LONGEST_TEXT]
