"""The tables by period that the workbook and the page both show, in the problem's own order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.model.verdict import Figure
from lsframework.report.flows import Flows
from lsframework.report.outcome import Outcome

_ALWAYS_SHOWN = ("requirements", "receipts", "lots arriving", "stock", "lots starting")
_PARTS_OF_REQUIREMENTS = ("demand", "lost", "open", "shipped", "used by parents")
_SHOWN_ELSEWHERE = {"backlog", "lost", "shipped", "below_safety_stock", "good"}
_SHOWN_ELSEWHERE |= {"carried", "extra_setup", "family_setup"}
_SHOWN_ELSEWHERE |= {"run_order", "misplaced", "changeover_time", "byproduct", "byproduct_started"}
_SHOWN_ELSEWHERE |= {"written_off", "discarded", "still_good"}
"""The figures that have places of their own."""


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
        "as by-product": flows.byproduct,
        "written off": flows.written_off,
        "stock": flows.stock,
        "safety stock": flows.floor,
        "lots starting": flows.lots,
        "firm lots": flows.firm,
        "scrapped": flows.made * (1 - flows.good[:, None]),
        "setup carried in": flows.carried.astype(float),
    }


def lines_shown(flows: Flows, grid: dict[str, Floats2]) -> list[list[str]]:
    """For each item, the lines of its grid that say something."""
    used = {line: set(table.nonzero()[0].tolist()) for line, table in grid.items()}
    shown = []
    for row, ways in enumerate(flows.ways):
        lines = {line for line in grid if row in used[line]}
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
    family = checker.references("routing", "item", "families")
    if "family_setup" in flows.verdict.figures and (lines := family >= 0).any():
        taken = flows.verdict.figures["family_setup"].values[family[lines]]
        resource = checker.references("routing", "resource", "resources")[lines]
        np.add.at(setups, resource, taken * checker.series("routing", "setup_time")[lines])
    changing = np.zeros(flows.load.shape)
    on_line = np.isin(checker.ids("resources"), list(flows.lines))[checker.routed_to, None]
    np.add.at(
        changing, checker.routed_to, flows.figure("changeover_time")[checker.routed] * on_line
    )
    running = flows.load - setups - changing
    return {
        **({"changeover time": changing} if flows.lines else {}),
        "setup time": setups,
        "run time": np.where(running > 1e-12 * flows.load, running, 0.0),
        "load": flows.load,
        "capacity": flows.capacity,
        "overtime": flows.overtime,
        "overtime limit": flows.overtime_limit,
    }


class RuleFigure(NamedTuple):
    """One row of something that a plugin's rule shows, by period."""

    name: str
    subject: str
    values: Floats1
    limit: Floats1 | None


def of_plugin_rules(outcome: Outcome) -> list[RuleFigure]:
    """The rows that have a value or a limit."""
    found = []
    for name, figure in outcome.verdict.figures.items():
        if name in _SHOWN_ELSEWHERE:
            continue
        ids = outcome.checker.ids(figure.table)
        values = _by_period(figure.values, len(ids), outcome.problem.horizon)
        limits = np.broadcast_to(np.inf if figure.limit is None else figure.limit, values.shape)
        for subject, row, limit in zip(ids, values, limits, strict=True):
            limited = np.isfinite(limit).any()
            if limited or row.any():
                found.append(RuleFigure(name, subject, row, limit if limited else None))
    return found


def costs(outcome: Outcome) -> dict[str, Figure]:
    """Each part of the cost by [row, period]."""
    problem = outcome.problem
    return {
        part: Figure(
            charge.table,
            _by_period(charge.values, len(problem.rows(charge.table)), problem.horizon),
        )
        for part, charge in outcome.verdict.charges.items()
    }


def _by_period(values: Floats2, rows: int, horizon: int) -> Floats2:
    """A rule may give one number for each row. That then stands in the first period."""
    table = np.zeros((rows, horizon))
    if values.size:
        given = values.reshape(rows if values.ndim else 1, -1)
        table[: len(given), : given.shape[1]] = given
    return table
