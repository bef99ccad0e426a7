"""Asks about the places whose stock is counted, but may not be usable."""

from __future__ import annotations

import math
import re
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells import contents
from lsframework.files.tables.cells.options import AS_IT_IS, IGNORE
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem import kinds
from lsframework.files.tables.problem.split_rows import MOST_KINDS, ask, filters
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import DOUBTFUL, WORDS, words

_COORDINATES = re.compile(r"\w?\d*[-./ ]\d\d+(?:[-./ ]\w+)*|\w+(?:[-./ ]\w?\d+){2,}")
"""As a bin has them: `A-01` or `HR-12-3`."""
_MAY_BE_HELD = "counts, but the name does not say whether it can be used"


def of_rows(table: Table, column: int, cells: list[Any], log: Log) -> None:
    """A place of stock is in doubt if the places cancel out, or unless its name is ordinary."""
    totals, numbers = dict.fromkeys(cells, 0.0), table.number_columns
    for row in table.rows.values():
        totals[row[column]] += sum(contents.number_in(row[c]) or 0 for c in numbers)
    # In double-entry stock, what one place has another owes.
    if any(totals.values()) and math.isclose(sum(totals.values()), 0, abs_tol=1e-9):
        cause = "the places add up to 0, so some of them may only be bookkeeping"
        ask(table, column, cause, filters("only", [c for c in cells if totals[c] > 0]), log)
    elif named := [c for c in cells if totals[c] and DOUBTFUL["stock"].are_in(cell_text(c))]:
        cause = f"the stock in {some(map(cell_text, named))} counts, but may not be usable"
        ask(table, column, cause, filters("without", named, together=True), log)
    elif unknown := _unknown_warehouses(table.heading(column), [c for c in cells if totals[c]]):
        cause = f"the stock in {some(map(kinds.label_of, unknown))} {_MAY_BE_HELD}"
        ask(table, column, cause, filters("without", unknown), log)


def of_columns(table: Table, log: Log) -> None:
    """For a table with a column of stock for each warehouse."""
    columns = {table.heading(c): c for c in table.period_columns if c not in table.matches}
    for heading in _unknown_warehouses("warehouse", list(columns)):
        cause = f"the stock in {brief(heading)} {_MAY_BE_HELD}"
        table.ask(columns[heading], cause, [IGNORE, AS_IT_IS], log)


def _unknown_warehouses(heading: str, cells: list[Any]) -> list[Any]:
    """There are none if there is only one place, or if they are bins."""
    names = list(map(cell_text, cells))
    many = len(names) > MOST_KINDS and not WORDS["warehouse"].are_in(heading)
    if len(names) < 2 or many or WORDS["bin"].are_in(heading):
        return []

    def is_ordinary(name: str) -> bool:
        parts = words(re.sub(r"[\d/]", " ", name))
        lists = (WORDS["ordinary_place"], WORDS["warehouse"], WORDS["bin"])
        known = all(any(listed.are_in(part) for listed in lists) for part in parts)
        return (bool(parts) and known) or _COORDINATES.fullmatch(name) is not None

    return [cell for cell, name in zip(cells, names, strict=True) if not is_ordinary(name)]
