"""The report as one HTML file. Its text is written here, and its script draws the charts."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any

import jinja2
import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics import wording
from lsframework.model import structure
from lsframework.report import figures, hours, listings, lot_lists, run_order, statements, stored
from lsframework.report.listings import Row
from lsframework.report.outcome import Outcome

PLAN_FORMAT = "lsframework-plan/1"
_FINDINGS_SHOWN = 200
_FIRST_ROWS = 12
"""A list shows this many until more are asked for: hidden rows cost the browser little."""
_MOST_ROWS = 5_000
"""Of a list in the page. The workbook has them all."""
_RUNS_OF_A_SLOT = 12
_FIRST_COLUMNS = (
    "action",
    "item",
    "description",
    "makes",
    "quantity",
    "good",
    "unit",
    "resource",
    "hours",
)
_PROSE = ("what happens", "description")


def templates() -> jinja2.Environment:
    """The pages in `assets`, which escape all that they are given."""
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
    environment.globals.update(first_rows=_FIRST_ROWS, statements=statements)
    return environment


def render(outcome: Outcome) -> str:
    values: dict[str, Any] = {"outcome": outcome, "shown": _FINDINGS_SHOWN}
    if outcome.plan is not None:
        values |= {
            **_actions(outcome),
            "exceptions": _exceptions(listings.exceptions(outcome)),
            "small": _exceptions(listings.small_exceptions(outcome)),
            "changes": outcome.changes and _listing(listings.changes(outcome)),
            "setups": _listing(listings.setups(outcome)),
            "runs": _listing(run_order.listing(outcome)),
            "bars": run_order.chart(outcome),
            "hours": _listing(listings.hours(outcome)),
            "caveat": hours.CAVEAT,
            "parts": outcome.verdict.costs.parts,
            "plan": {"format": PLAN_FORMAT, **stored.in_json(outcome)},
            "charts": _charts(outcome),
        }
    return templates().get_template("page.html").render(values)


def _actions(outcome: Outcome) -> dict[str, Any]:
    """What each lot is for gets a line of its own, which leaves room for the user's columns."""
    header, *rows = lot_lists.actions(outcome)
    why, serves = header.index("why"), header.index("serves")
    details = [row[why] + (f" Serves: {row[serves]}." if row[serves] else "") for row in rows]
    rank = {heading: index for index, heading in enumerate(_FIRST_COLUMNS)}
    columns = [at for at in range(len(header)) if at not in (why, serves)]
    columns.sort(key=lambda at: rank.get(header[at], len(rank)))
    top, *body = ([row[at] for at in columns] for row in (header, *rows))
    now = len(outcome.tasks) + sum(action.start == 0 for action in outcome.actions)
    return {
        name: _listing([top, *body[part]]) | {"details": details[part]}
        for name, part in (("now", slice(now)), ("later", slice(now, None)))
    }


def _exceptions(table: Sequence[Row]) -> dict[str, Any]:
    """The sentences, which are the last columns, get a line of their own."""
    at = table[0].index("what happens")
    details = [" ".join(row[at:]) for row in table[1:]]
    return _listing([row[:at] for row in table]) | {"details": details}


def _listing(table: Sequence[Row]) -> dict[str, Any]:
    """A list as the template wants it: texts, and the class of each column."""
    header, rows = table[0], table[1 : _MOST_ROWS + 1]
    classes = [
        "number" if listings.holds_numbers(cells) else "prose" if heading in _PROSE else ""
        for heading, *cells in zip(header, *rows, strict=True)
    ]
    texts = [[_text(cell) for cell in row] for row in rows]
    return {"header": header, "classes": classes, "rows": texts, "count": len(table) - 1}


def _text(cell: Any) -> str:
    return wording.quantity(cell) if isinstance(cell, float) else "" if cell is None else str(cell)


def _charts(outcome: Outcome) -> dict[str, Any]:
    problem, flows = outcome.problem, outcome.flows
    parents = structure.parents_of(problem)
    level = [0] * len(parents)
    for row in structure.parents_first(parents):
        level[row] = max((level[parent] + 1 for parent in parents[row]), default=0)
    grid = figures.mrp(flows)
    serves: dict[int, list[Any]] = {}
    header, *lots = lot_lists.lots(outcome)
    for item, *cells in lots:
        serves.setdefault(flows.row[item], []).append(list(map(_text, cells)))
    trace = outcome.result.trace if outcome.result else ()
    return {
        "periods": problem.labels,
        "items": list(flows.row),
        "product": flows.product.tolist(),
        "leadTime": [item.lead_time for item in problem.items],
        "opening": flows.opening.tolist(),
        "checked": flows.checked.sum(axis=1).tolist(),
        "level": level,
        "arcs": [
            [parent, component, each]
            for component, uses in enumerate(flows.uses)
            for parent, each in uses.items()
        ]
        + [[row, way, None] for row, ways in enumerate(flows.ways) for way in ways if way != row],
        "grid": {line: _short(table) for line, table in grid.items()},
        "lines": figures.lines_shown(flows, grid),
        "lotColumns": header[1:],
        "lots": serves,
        "resources": [resource.id for resource in problem.resources],
        "board": _board(outcome),
        "loads": {line: _short(table) for line, table in figures.loads(outcome).items()},
        "costs": {
            part: _short(charge.values.sum(axis=0, keepdims=True))[0]
            for part, charge in figures.costs(outcome).items()
        },
        "figures": [
            [
                f"{name.replace('_', ' ')} of {subject}",
                *_short(np.array([values, *([] if limit is None else [limit])])),
            ]
            for name, subject, values, limit in figures.of_plugin_rules(outcome)
        ],
        "trace": [[point.seconds, point.cost, point.bound] for point in trace],
    }


def _board(outcome: Outcome) -> list[dict[int, list[Any]]]:
    """For each resource and period: how many runs it has, and the first of them."""
    board: dict[str, dict[int, list[Any]]] = {row.id: {} for row in outcome.problem.resources}
    for slot in outcome.schedule.slots:
        runs = [
            [
                run.item,
                *map(
                    _number, (run.quantity, run.changeover_hours + run.setup_hours, run.run_hours)
                ),
                int(run.firm),
            ]
            for run in slot.runs[:_RUNS_OF_A_SLOT]
        ]
        board[slot.resource][slot.period] = [len(slot.runs), runs]
    return list(board.values())


def _short(table: Floats2) -> list[list[float | None]]:
    """Rounded for display, with no trailing zeros in a row, and None for no limit."""
    return [
        [_number(value) for value in np.trim_zeros(row, "b").tolist()] if row.any() else []
        for row in table
    ]


def _number(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    rounded = round(value, 3) if abs(value) >= 0.01 else float(f"{value:.3g}")
    return int(rounded) if rounded.is_integer() else rounded


def _script_json(value: Any) -> str:
    """JSON that cannot end its script element, whatever the ids hold."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")
