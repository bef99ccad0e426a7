"""Reads the sheet of a plan's workbook that says in what order each line runs its items."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from lsframework.basics.errors import brief, suggestion
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import schema
from lsframework.files.tables.cells.finding import find_table
from lsframework.files.tables.cells.numerals import Numerals
from lsframework.files.tables.sources.sheet import Log
from lsframework.files.tables.sources.xlsx_source import Workbook
from lsframework.model.problem import Problem

SHEET = "run order"
COLUMNS = ("resource", "period", "turn", "item")


def sequences_in(
    book: Workbook, problem: Problem, settings: ReaderSettings, log: Log
) -> list[dict[str, Any]] | None:
    """As a result lists them, or None if the sheet is gone or has no rows.

    Runs go by their turns, and then by their rows. What a line was left on need not be listed.
    """
    titles = [name for name in book.names if schema.plain(name) == schema.plain(SHEET)]
    if not titles:
        return None
    table = find_table(SHEET, book.sheet(titles[0]), COLUMNS, (), log, verbatim=True)
    log.raise_errors()
    if not table or not table.rows:
        return None
    known = {
        "resource": problem._schema.kept_set_up(problem.rows),
        "period": problem.labels,
        "item": {item.id for item in problem.items},
    }
    numerals, runs = Numerals([table], settings.decimal, log), defaultdict(list)
    for row in table.rows:
        texts = {name: table.text(row, name, log) for name in COLUMNS}
        wrong = [name for name in known if texts[name] not in known[name]]
        for name in (name for name in wrong if texts[name] is not None):
            what = "line" if name == "resource" else name
            cause = f"{brief(texts[name])} is no {what} of this problem"
            log.error(
                table.place(row, table.columns[name]),
                cause + suggestion(str(texts[name]), known[name]),
            )
        turn = numerals.read(table, row, table.columns["turn"]) or 0
        if not wrong:
            period = problem.labels.index(str(texts["period"])) + 1
            runs[period, texts["resource"]].append((turn, row, texts["item"]))
    log.raise_errors()

    left_on: dict[Any, Any] = {
        resource.id: resource.initial_setup for resource in problem.resources
    }
    sequences = []
    for period, line in sorted(runs):
        items = [left_on[line]] * (left_on[line] is not None)
        for *_, item in sorted(runs[period, line]):
            items += [item] * (items[-1:] != [item])
        left_on[line] = items[-1]
        sequences.append({"resource": line, "period": period, "items": items})
    return sequences
