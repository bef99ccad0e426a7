"""Finds the rows that add up an item's other rows, by their numbers."""

from __future__ import annotations

import math
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells.contents import content_of, number_in
from lsframework.files.tables.cells.options import AS_IT_IS
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import is_total, mentions_total, without_total
from lsframework.files.tables.problem.clues import describes
from lsframework.files.tables.problem.kinds import label_of
from lsframework.files.tables.sources.sheet import Log, cell_text
from lsframework.files.tables.vocabulary import WORDS, words

_ENOUGH_GROUPS = 3
"""With no word for a total, a label's rows must be sums this often for it to be no chance."""


def drop_subtotals(table: Table, log: Log) -> None:
    numbers = table.number_columns
    keys = [table.columns[name] for name in ("item", "period") if name in table.columns]
    keys = keys[:1] if table.name == "stock" else keys
    labels = [
        column
        for column in (*table.columns.values(), *table.others)
        if column not in (*numbers, *keys, *table.answered)
    ]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for number, row in table.rows.items() if labels else ():
        groups.setdefault(tuple(row[column] for column in keys), []).append(number)
    shared = [rows for rows in groups.values() if len(rows) > 1]
    _drop_named(table, shared, labels, log)
    shared = [[row for row in rows if row in table.rows] for rows in shared]
    shared = [rows for rows in shared if len(rows) > 1]
    # A sum stands above or below its parts.
    sums = {
        row: rows for rows in shared for row in (rows[0], rows[-1]) if _is_sum(table, row, rows)
    }
    for column in labels if sums else ():
        by_label: dict[Any, set[int]] = {}
        for number, row in table.rows.items():
            by_label.setdefault(row[column], set()).add(number)
        for label, rows in by_label.items():
            if not rows.isdisjoint(sums):
                _judge(table, column, label, rows, sums, log)
    _drop_undated(table, keys, labels, log)


def _judge(
    table: Table, column: int, label: Any, labelled: set[int], sums: dict[int, list[int]], log: Log
) -> None:
    """Drop the rows with this label, or ask about them, if they are sums wherever they can be."""
    own = [
        row
        for row in sorted(labelled)
        if row in sums and len(labelled.intersection(sums[row])) == 1
    ]
    telling = sum(
        sum(_filled(table, n) > 0 for n in sums[row] if n in table.rows) > 2 for row in own
    )
    text, customer = cell_text(label), column in table.all_of("customer")
    # A row that is the sum in several columns is as telling as several rows.
    telling *= min((_filled(table, row) for row in own), default=0)
    if (mentions_total(text) or (WORDS["sums"].end(text) and len(words(text)) == 1)) and (
        telling or not customer
    ):
        table.drop(own, "as subtotals", log)
    elif len(own) < len(labelled) or not telling or content_of([label]) not in ("texts", "nothing"):
        return
    elif telling >= _ENOUGH_GROUPS and len(own) > 1:
        table.drop(own, "as subtotals", log)
    elif telling > 1 or not (label and (customer or column in table.all_of("order"))):
        cause = f"the rows with {brief(label_of(label))} equal the sum of the item's other rows"
        answers = [f"without {label_of(label)}", AS_IT_IS]
        table.ask(column, f"{cause}, but are added to them", answers, log)


def _drop_named(table: Table, groups: list[list[int]], labels: list[int], log: Log) -> None:
    """Rows such as `Total` and `North total` beside their parts, even if they do not add up.

    A customer or a description may have such a name, so theirs must.
    """
    for column in labels if groups else ():
        if column in table.all_of("customer") or describes(table.heading(column)):
            continue
        names = set(map(cell_text, table.values(column)))
        totals = {
            name
            for name in names
            if is_total(name) or (mentions_total(name) and without_total(name) in names)
        }
        found: list[int] = []
        for rows in groups if totals else ():
            left = [row for row in rows if row in table.rows]
            named = [row for row in left if cell_text(table.rows[row][column]) in totals]
            found += named if len(named) < len(left) else ()
        table.drop(sorted(found), "as subtotals", log)


def _drop_undated(table: Table, keys: list[int], labels: list[int], log: Log) -> None:
    """An item's total over all periods has none of its own."""
    undated = [
        number
        for number, row in (table.rows.items() if len(keys) > 1 else ())
        if row[keys[1]] is None and any(is_total(row[column]) for column in labels)
    ]
    table.drop(undated, "as subtotals", log)


def _filled(table: Table, row: int) -> int:
    return sum(bool(number_in(table.rows[row][column])) for column in table.number_columns)


def _is_sum(table: Table, row: int, rows: list[int]) -> bool:
    for column in table.number_columns:
        parts = (number_in(table.rows[other][column]) or 0 for other in rows if other != row)
        if not math.isclose(number_in(table.rows[row][column]) or 0, sum(parts), rel_tol=1e-6):
            return False
    return _filled(table, row) > 0
