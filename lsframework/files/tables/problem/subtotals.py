"""Finds the rows that add up an item's other rows, by their numbers."""

from __future__ import annotations

import math
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells.contents import content_of, number_in
from lsframework.files.tables.cells.options import AS_IT_IS
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import is_total, mentions_total
from lsframework.files.tables.problem.kinds import label_of
from lsframework.files.tables.sources.sheet import Log, cell_text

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
        sum(_is_filled(table, n) for n in sums[row] if n in table.rows) > 2 for row in own
    )
    text, customer = cell_text(label), column in table.all_of("customer")
    if mentions_total(text) and (telling or not customer):
        table.drop(own, "as subtotals", log)
    elif len(own) < len(labelled) or not telling or content_of([label]) not in ("texts", "nothing"):
        return
    elif telling >= _ENOUGH_GROUPS:
        table.drop(own, "as subtotals", log)
    elif not (label and (customer or column in table.all_of("order"))):
        cause = f"the rows with {brief(label_of(label))} equal the sum of the item's other rows"
        answers = [f"without {label_of(label)}", AS_IT_IS]
        table.ask(column, f"{cause}, but are added to them", answers, log)


def _drop_undated(table: Table, keys: list[int], labels: list[int], log: Log) -> None:
    """An item's total over all periods has none of its own."""
    undated = [
        number
        for number, row in (table.rows.items() if len(keys) > 1 else ())
        if row[keys[1]] is None and any(is_total(row[column]) for column in labels)
    ]
    table.drop(undated, "as subtotals", log)


def _is_filled(table: Table, row: int) -> bool:
    return any(number_in(table.rows[row][column]) for column in table.number_columns)


def _is_sum(table: Table, row: int, rows: list[int]) -> bool:
    for column in table.number_columns:
        parts = (number_in(table.rows[other][column]) or 0 for other in rows if other != row)
        if not math.isclose(number_in(table.rows[row][column]) or 0, sum(parts), rel_tol=1e-6):
            return False
    return _is_filled(table, row)
