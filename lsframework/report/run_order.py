"""What each line runs in each period, in order, with the changeover hours apart."""

from __future__ import annotations

from typing import Any

from lsframework.files.tables.plans import run_order
from lsframework.report.listings import Row
from lsframework.report.outcome import Outcome
from lsframework.report.schedule import Slot, in_hours

_MOST_RUNS_DRAWN = 3_000


def listing(outcome: Outcome) -> list[Row]:
    """The first four columns are read back, so a planner can change the order."""
    header = *run_order.COLUMNS, "quantity", "changeover hours", "setup hours", "run hours"
    rows: list[Row] = [header]
    for slot in _on_lines(outcome):
        runs = (run for run in slot.runs if run.item in outcome.flows.row)
        rows += [
            (
                *(slot.resource, outcome.flows.label(slot.period), turn, run.item, run.quantity),
                *(run.changeover_hours, run.setup_hours, run.run_hours),
            )
            for turn, run in enumerate(runs, start=1)
        ]
    return rows


def chart(outcome: Outcome) -> list[dict[str, Any]]:
    """A bar for each period and line, the earliest first. A width is a percentage of the bar."""
    bars, drawn = [], 0
    for slot in sorted(_on_lines(outcome), key=lambda slot: slot.period):
        if (drawn := drawn + len(slot.runs)) > _MOST_RUNS_DRAWN:
            break
        whole = max(slot.load, slot.capacity) or 1.0
        pieces = [
            {"kind": kind, "item": run.item, "hours": in_hours(hours), "width": 100 * hours / whole}
            for run in slot.runs
            for kind, hours in (
                ("changeover", run.changeover_hours),
                ("setup", run.setup_hours),
                ("run", run.run_hours),
            )
            if hours
        ]
        used = f"{in_hours(slot.load)} of {in_hours(slot.capacity)} h"
        changing = in_hours(sum(run.changeover_hours for run in slot.runs))
        bars.append(
            {
                "line": slot.resource,
                "period": outcome.flows.label(slot.period),
                "pieces": pieces,
                "hours": f"{used}, {changing} changing",
            }
        )
    return bars


def _on_lines(outcome: Outcome) -> list[Slot]:
    lines = outcome.flows.lines
    return [slot for slot in outcome.schedule.slots if slot.resource in lines]
