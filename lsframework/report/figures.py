"""The tables by period that the workbook and the page both show, in the problem's own order."""

from __future__ import annotations

import numpy as np

from lsframework.arrays import Floats2
from lsframework.report.flows import Flows
from lsframework.report.outcome import Outcome

_ALWAYS_SHOWN = ("requirements", "receipts", "lots arriving", "stock", "lots starting")
_PARTS_OF_REQUIREMENTS = ("demand", "lost", "open", "shipped", "used by parents")


def mrp(flows: Flows) -> dict[str, Floats2]:
    """The lines of each item's grid. Stock is the period before's, plus supply, less needs."""
    missed = (flows.backlog + flows.lost).any(axis=1, keepdims=True)
    return {
        "demand": flows.demand,
        "lost": flows.lost,
        "open": flows.backlog,
        "shipped": flows.shipped * missed,
        "used by parents": flows.drawn,
        "requirements": flows.shipped + flows.drawn,
        "receipts": flows.receipts,
        "lots arriving": flows.arriving(flows.made),
        "stock": flows.stock,
        "safety stock": flows.floor,
        "lots starting": flows.lots,
        "firm lots": flows.firm,
        "scrapped": flows.made * (1 - flows.good[:, None]),
        "setup carried in": flows.carried.astype(float),
    }


def lines_shown(flows: Flows, grid: dict[str, Floats2]) -> list[list[str]]:
    """For each item, the lines of its grid that say something."""
    used = {line: table.any(axis=1).tolist() for line, table in grid.items()}
    shown = []
    for row, ways in enumerate(flows.ways):
        lines = {line for line in grid if used[line][row]}
        if len(lines.intersection(_PARTS_OF_REQUIREMENTS)) == 1:
            # It would only repeat the requirements.
            lines.difference_update(_PARTS_OF_REQUIREMENTS)
        lines.update(_ALWAYS_SHOWN if ways else ["lots starting"])
        shown.append([line for line in grid if line in lines])
    return shown


def loads(outcome: Outcome) -> dict[str, Floats2]:
    """The lines of each resource's grid. An unlimited `overtime limit` is `inf`."""
    checker, flows = outcome.checker, outcome.flows
    setups = np.zeros(flows.load.shape)
    np.add.at(setups, checker.routed_to, checker.setup_time * flows.set_up[checker.routed])
    running = flows.load - setups
    return {
        "setup time": setups,
        "run time": np.where(running > 1e-12 * flows.load, running, 0.0),
        "load": flows.load,
        "capacity": flows.capacity,
        "overtime": flows.overtime,
        "overtime limit": flows.overtime_limit,
    }


def costs(outcome: Outcome) -> dict[str, tuple[str, Floats2]]:
    """Each part of the cost by [row, period], with the name of the table whose rows those are."""
    checker, verdict = outcome.checker, outcome.verdict
    return {
        "setup": ("items", checker.setup_cost * (outcome.lots > 0)),
        "unit": ("items", checker.unit_cost * outcome.lots),
        "holding": ("items", checker.holding_cost * np.maximum(verdict.stock, 0)),
        "overtime": ("resources", checker.overtime_cost * verdict.overtime),
    }
