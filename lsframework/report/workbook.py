"""The plan as a workbook, which opens with what to do now."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

from lsframework.arrays import Floats1
from lsframework.files import cells
from lsframework.files.tables.plans import as_written, releases, run_order, ticks
from lsframework.report import figures, hours, listings, lot_lists, statements, stored
from lsframework.report import run_order as runs
from lsframework.report.listings import Row
from lsframework.report.outcome import Outcome
from lsframework.report.sheets import Sheets

_FINDINGS_SHOWN = 100
_MOST_SHARES = 20_000
"""Rows of the sheet `serves`. A large plant has millions, and the earliest lots matter most."""


def write_plan(outcome: Outcome, path: Path) -> None:
    cells.require_fit_for_cells(cells.names_in(outcome.problem), path)
    with cells.workbook(path) as book:
        sheets = Sheets(book)
        if outcome.questions:
            sheets.table("questions", listings.questions(outcome))
        if outcome.plan is None:
            sheets.summary(outcome.title, _sentences(outcome), None, _facts(outcome))
            if outcome.diagnosis:
                sheets.table("shortages", list(_shortage_rows(outcome)))
            _add_notes(sheets, outcome)
            return
        # Nobody should act on a plan that breaks the rules before seeing that it does.
        for add in (_add_advice, _add_summary)[:: 1 if outcome.verdict.feasible else -1]:
            add(sheets, outcome)
        _add_notes(sheets, outcome)
        _add_details(sheets, outcome)
        sheets.hidden(as_written.SHEET, stored.in_workbook(outcome).cells())


def _add_advice(sheets: Sheets, outcome: Outcome) -> None:
    nothing = "Nothing has to start now. The sheet 'lots' shows what comes later."
    sheets.table(releases.SHEET, lot_lists.actions(outcome), empty=nothing)
    if outcome.flows.lines:
        sheets.table(run_order.SHEET, runs.listing(outcome), keys=2, empty="No line runs.")
    nothing = "There are no exceptions: no missed demand, mistimed receipt or overtime."
    sheets.table("exceptions", listings.exceptions(outcome), keys=2, empty=nothing)
    if outcome.changes:
        sheets.table("changes", listings.changes(outcome), keys=2, empty="No lot has changed.")


def _add_summary(sheets: Sheets, outcome: Outcome) -> None:
    sheets.summary(outcome.title, _sentences(outcome), outcome.verdict.costs, _facts(outcome))


def _add_notes(sheets: Sheets, outcome: Outcome) -> None:
    if outcome.notes:
        sheets.table("notes", [("what was assumed or noticed",), *zip(outcome.notes, strict=True)])


def _add_details(sheets: Sheets, outcome: Outcome) -> None:
    sheets.table("lots", lot_lists.lots(outcome))
    if outcome.schedule.slots:
        sheets.table("schedule", lot_lists.schedule(outcome), keys=2)
    if len(small := listings.small_exceptions(outcome)) > 1:
        sheets.table("small exceptions", small, keys=2)
    shares = list(itertools.islice(lot_lists.served(outcome), _MOST_SHARES + 1))
    if len(shares) > _MOST_SHARES:
        shares[-1] = ("The list ends here. The sheet 'lots' says in short what each lot serves.",)
    sheets.table("serves", shares, keys=2)
    if outcome.setups:
        sheets.table("setups", listings.setups(outcome), keys=2)
    sheets.table("mrp", list(_mrp_rows(outcome)), keys=2, grid=True)
    if outcome.problem.resources:
        sheets.table("load", list(_load_rows(outcome)), keys=2, grid=True)
    if rows := list(_figure_rows(outcome)):
        sheets.table("figures", [("id", "figure", *outcome.problem.labels), *rows], 2, grid=True)
    if outcome.hours:
        sheets.table("full resources", listings.hours(outcome))
    sheets.table("costs", list(_cost_rows(outcome)))


def _sentences(outcome: Outcome) -> list[str]:
    asked = [statements.questions_heading(outcome)] if outcome.questions else []
    sentences = [*asked, outcome.size, *statements.opening(outcome)]
    if outcome.diagnosis:
        sentences += outcome.diagnosis.lines(_FINDINGS_SHOWN)
    sentences += statements.replanning(outcome)
    if outcome.plan is not None:
        sentences += [broken.message for broken in outcome.verdict.violations[:_FINDINGS_SHOWN]]
        sentences.append(statements.comparison(outcome))
        if outcome.hours:
            sentences.append(
                f"The sheet 'full resources' says what an hour is worth. {hours.CAVEAT}"
            )
        sentences.append(
            f"To change the plan, edit the sheet {releases.SHEET!r} or 'lots', and run "
            "'lsframework check'. No sheet updates by itself."
        )
        if outcome.flows.lines:
            sentences.append(
                f"The sheet {run_order.SHEET!r} is checked as it stands: change its turns, and "
                "give each added lot a row. Delete the sheet to have the order worked out."
            )
        sentences.append(
            f"To keep a lot, write {ticks.TICK} in the column {ticks.HEADING!r} of the sheet "
            "'lots', and solve again with --previous and this file."
        )
    if outcome.notes:
        sentences.append("The sheet 'notes' says what was assumed or noticed.")
    return sentences


def _facts(outcome: Outcome) -> list[Row]:
    result = outcome.result
    if result is None:
        return []
    facts = {
        "status": statements.status(outcome),
        "bound": result.bound,
        "gap in %": None if result.gap is None else 100 * result.gap,
        "avoidable gap in %": None if result.avoidable_gap is None else 100 * result.avoidable_gap,
        "stopped because": statements.stopped(result),
        "seconds": result.seconds,
    }
    return [fact for fact in facts.items() if fact[1] is not None]


def _shortage_rows(outcome: Outcome) -> Iterator[Row]:
    assert outcome.diagnosis
    labels = outcome.problem.labels
    yield "item or resource", "period", "short", "cause"
    for found in outcome.diagnosis.shortages:
        yield found.subject, labels[found.period - 1], found.amount, found.kind


def _mrp_rows(outcome: Outcome) -> Iterator[Row]:
    flows = outcome.flows
    grid = figures.mrp(flows)
    yield "item", "line", "opening", *outcome.problem.labels
    for row, lines in enumerate(figures.lines_shown(flows, grid)):
        item = outcome.problem.items[row]
        for line in lines:
            if line == "stock":
                stock = flows.stock[row][flows.checked[row]].tolist()
                yield item.id, line, float(item.initial_stock), *stock
            else:
                yield item.id, line, None, *grid[line][row].tolist()


def _load_rows(outcome: Outcome) -> Iterator[Row]:
    yield "resource", "line", *outcome.problem.labels
    grid = figures.loads(outcome)
    for row, resource in enumerate(outcome.problem.resources):
        for line, table in grid.items():
            yield resource.id, line, *_limited(table[row])


def _figure_rows(outcome: Outcome) -> Iterator[Row]:
    for name, subject, values, limit in figures.of_plugin_rules(outcome):
        yield subject, name.replace("_", " "), *_limited(values)
        if limit is not None:
            yield subject, "its limit", *_limited(limit)


def _limited(values: Floats1) -> list[float | str]:
    return [value if math.isfinite(value) else "no limit" for value in values.tolist()]


def _cost_rows(outcome: Outcome) -> Iterator[Row]:
    """A row for each thing that bears a cost, and a column for each part."""
    parts = figures.costs(outcome)
    sums = [(part.table, part.values.sum(axis=1).tolist()) for part in parts.values()]
    yield "item or resource", *(part.replace("_", " ") for part in parts), "total"
    for table in dict.fromkeys(owner for owner, _ in sums):
        for row, name in enumerate(outcome.checker.ids(table)):
            amounts = [column[row] if owner == table else None for owner, column in sums]
            yield name, *amounts, float(sum(filter(None, amounts)))
    yield "Total", *(float(sum(column)) for _, column in sums), outcome.verdict.cost
