"""The plan as a workbook. Cells keep every digit, and only their format rounds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError
from lsframework.files.cells import workbook
from lsframework.model.checker import Costs
from lsframework.report import figures
from lsframework.report.outcome import STOPS, Outcome, lot_rows

_MOST_ROWS = 1_048_576
_ALWAYS_SHOWN = ("requirements", "receipts", "lots arriving", "stock", "lots starting")
Row = Sequence[Any]


class Sheets:
    """Adds sheets in one style to a workbook."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._title = book.add_format({"bold": True, "font_size": 15})
        self._heading = book.add_format({"bold": True, "bg_color": "#DCE6F2", "bottom": 1})
        self._text = book.add_format({"num_format": "@"})
        self._number = book.add_format({"num_format": "#,##0.00;[Red]-#,##0.00;-"})

    def summary(
        self, title: str, sentences: Sequence[str], costs: Costs | None, facts: Sequence[Row] = ()
    ) -> None:
        sheet = self._book.add_worksheet("summary")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 22)
        sheet.set_column(1, 1, 18, self._number)
        sheet.write(0, 0, title, self._title)
        sheet.write_column(2, 0, sentences)
        parts = [("cost", costs.total), *attrs.asdict(costs).items()] if costs else []
        for row, fact in enumerate([*parts, *facts], start=len(sentences) + 3):
            sheet.write_row(row, 0, fact)

    def table(self, name: str, rows: Sequence[Row], keys: int = 1) -> None:
        """A header and its rows. The first `keys` columns stay in sight."""
        if len(rows) > _MOST_ROWS:
            raise InputError(f"the sheet {name} would pass {_MOST_ROWS:,} rows; write CSV or HTML")
        sheet = self._book.add_worksheet(name)
        for column, heading in enumerate(rows[0]):
            cells = [row[column] for row in rows[1:500] if column < len(row)]
            texts = [cell for cell in cells if isinstance(cell, str)]
            shown = [f"{cell:,.2f}" for cell in cells if isinstance(cell, float)]
            width = min(70, max(10, len(heading), *map(len, texts + shown)) + 3)
            # As text, an id such as 007 or a label such as 1-2 survives being typed.
            style = self._text if len(texts) > len(cells) / 2 else self._number
            sheet.set_column(column, column, width, style)
        sheet.write_row(0, 0, rows[0], self._heading)
        for index, row in enumerate(rows[1:], start=1):
            sheet.write_row(index, 0, row)
        sheet.freeze_panes(1, keys)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)


def write_plan(outcome: Outcome, path: Path) -> None:
    with workbook(path) as book:
        sheets, problem = Sheets(book), outcome.problem
        costs = None if outcome.plan is None else outcome.verdict.costs
        sheets.summary(outcome.title, _sentences(outcome), costs, _facts(outcome))
        if outcome.plan is None:
            if outcome.diagnosis:
                rows = [
                    (found.subject, problem.labels[found.period - 1], found.amount, found.kind)
                    for found in outcome.diagnosis.shortages
                ]
                sheets.table("shortages", [("item or resource", "period", "short", "cause"), *rows])
            return
        grid = figures.mrp(outcome)
        due = [
            (lot.item, lot.start, lot.arrival, lot.quantity, lot.purpose)
            for lot in figures.releases(outcome, grid)
        ]
        sheets.table("release now", [("item", "start", "arrival", "quantity", "why"), *due])
        sheets.table("lots", lot_rows(problem, outcome.plan))
        sheets.table("mrp", list(_mrp_rows(outcome, grid)), keys=2)
        if problem.resources:
            sheets.table("load", list(_load_rows(outcome)), keys=2)
        sheets.table("costs", list(_cost_rows(outcome)))


def _sentences(outcome: Outcome) -> list[str]:
    sentences = [outcome.size, outcome.standing]
    if outcome.diagnosis:
        sentences += outcome.diagnosis.lines(100)
    if outcome.plan is not None:
        sentences += [violation.message for violation in outcome.verdict.violations[:100]]
        sentences.append(outcome.comparison)
        sentences.append(
            "To change the plan, edit the sheet 'lots' and run 'lsframework check'. "
            "The other sheets do not update."
        )
    return sentences + outcome.remarks[:100]


def _facts(outcome: Outcome) -> list[Row]:
    result = outcome.result
    if result is None:
        return []
    facts = {
        "status": result.status,
        "bound": result.bound,
        "gap in %": None if result.gap is None else 100 * result.gap,
        "stopped because": STOPS[result.reason],
        "seconds": result.seconds,
    }
    return [fact for fact in facts.items() if fact[1] is not None]


def _mrp_rows(outcome: Outcome, grid: dict[str, Any]) -> Iterator[Row]:
    yield "item", "line", "opening", *outcome.problem.labels
    for row, item in enumerate(outcome.problem.items):
        checked = int(outcome.checker.checked[row].sum())
        both = grid["demand"][row].any() and grid["used by parents"][row].any()
        for line, table in grid.items():
            # The two parts of the requirements say nothing new unless there are both.
            wanted = both if line in ("demand", "used by parents") else table[row].any()
            if wanted or line in _ALWAYS_SHOWN:
                opening = item.initial_stock if line == "stock" else None
                yield (
                    item.id,
                    line,
                    opening,
                    *table[row, : checked if line == "stock" else None].tolist(),
                )


def _load_rows(outcome: Outcome) -> Iterator[Row]:
    yield "resource", "line", *outcome.problem.labels
    grid = figures.loads(outcome)
    for row, resource in enumerate(outcome.problem.resources):
        for line, table in grid.items():
            values = ["no limit" if value == math.inf else value for value in table[row].tolist()]
            yield resource.id, line, *values


def _cost_rows(outcome: Outcome) -> Iterator[Row]:
    parts = {name: table.sum(axis=1).tolist() for name, table in figures.costs(outcome).items()}
    yield "item or resource", *parts, "total"
    overtime = parts.pop("overtime")
    for item, *amounts in zip(outcome.problem.items, *parts.values(), strict=True):
        yield item.id, *amounts, None, sum(amounts)
    for resource, amount in zip(outcome.problem.resources, overtime, strict=True):
        yield resource.id, None, None, None, amount, amount
    yield "Total", *attrs.astuple(outcome.verdict.costs), outcome.verdict.cost
