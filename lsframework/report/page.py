"""The report as one HTML file. Its text is written here, and its script draws the charts."""

from __future__ import annotations

import json
from typing import Any

import attrs
import jinja2
import numpy as np

from lsframework.basics import wording
from lsframework.model import structure
from lsframework.model.checker import Table
from lsframework.report import figures
from lsframework.report.outcome import STOPS, Outcome

PLAN_FORMAT = "lsframework-plan/1"
_FINDINGS_SHOWN = 200


def render(outcome: Outcome) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lsframework.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for spelling in (wording.money, wording.at_most, wording.quantity, wording.counted):
        environment.filters[spelling.__name__] = spelling
    environment.filters["script_json"] = _script_json
    values: dict[str, Any] = {"outcome": outcome, "stops": STOPS, "shown": _FINDINGS_SHOWN}
    if outcome.plan is not None:
        grid = figures.mrp(outcome)
        lots = [
            {"item": lot.item, "period": int(lot.period), "quantity": float(lot.quantity)}
            for lot in outcome.plan.lots
        ]
        values |= {
            "releases": figures.releases(outcome, grid),
            "parts": attrs.asdict(outcome.verdict.costs),
            "plan": {"format": PLAN_FORMAT, "lots": lots},
            "charts": _charts(outcome, grid),
        }
    return environment.get_template("page.html").render(values)


def _charts(outcome: Outcome, grid: dict[str, Table]) -> dict[str, Any]:
    problem, checker = outcome.problem, outcome.checker
    parents = structure.parents_of(problem)
    level = [0] * len(parents)
    for row in checker.order:
        level[row] = max((level[parent] + 1 for parent in parents[row]), default=0)
    arcs: dict[tuple[int, int], float] = {}
    for component, uses in checker.uses.items():
        for parent, each in uses:
            arcs[parent, component] = arcs.get((parent, component), 0.0) + float(each)
    trace = outcome.result.trace if outcome.result else ()
    return {
        "periods": problem.labels,
        "items": [item.id for item in problem.items],
        "leadTime": checker.lead.tolist(),
        "opening": [float(item.initial_stock) for item in problem.items],
        "checked": checker.checked.sum(axis=1).tolist(),
        "level": level,
        "arcs": [[*pair, each] for pair, each in arcs.items()],
        "grid": {line: _short(table) for line, table in grid.items()},
        "resources": [resource.id for resource in problem.resources],
        "loads": {line: _short(table) for line, table in figures.loads(outcome).items()},
        "costs": {
            part: _short(table.sum(axis=0, keepdims=True))[0]
            for part, table in figures.costs(outcome).items()
        },
        "trace": [[point.seconds, point.cost, point.bound] for point in trace],
    }


def _short(table: Table) -> list[list[float | None]]:
    """Rounded for display, with no trailing zeros in a row, and None for no limit."""
    return [
        [_number(value) for value in np.trim_zeros(row, "b").tolist()] if row.any() else []
        for row in table
    ]


def _number(value: float) -> float | None:
    if value == np.inf:
        return None
    rounded = round(value, 3) if abs(value) >= 0.01 else float(f"{value:.3g}")
    return int(rounded) if rounded.is_integer() else rounded


def _script_json(value: Any) -> str:
    """JSON that cannot end its script element, whatever the ids hold."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")
