"""Asks about the columns of texts that may mark a row as one that does not count."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells import contents
from lsframework.files.tables.cells.options import AS_IT_IS, IGNORE
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem import clues, kinds, phantoms
from lsframework.files.tables.schema import AMOUNTS, TIMES
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import DOUBTFUL, VALUES, WORDS, plain

FEW_ROWS = 3
"""Up to this many rows may all agree, all differ, or count 1, 2, 3, by chance."""
_MOST_KINDS = 8
"""A column with more values than this names things, and does not sort them."""
_LONGEST_KIND = 40
_MOST_CHOICES = 4
_ADDING_UP = (*AMOUNTS, *TIMES, "stock", "bom", "routing")


def ask(table: Table, column: int, cause: str, answers: list[str], log: Log) -> None:
    """The last answer leaves all as it is."""
    is_read = column in table.columns.values() or column in table.all_of("warehouse")
    table.ask(column, cause, [*answers, AS_IT_IS if is_read else IGNORE], log)


def filters(verb: str, cells: list[Any], *, together: bool = False) -> list[str]:
    labels = list(map(kinds.label_of, cells))
    if together:
        return [f"{verb} {'; '.join(labels)}"]
    return [f"{verb} {label}" for label in labels[:_MOST_CHOICES]]


def of_places(table: Table, column: int, cells: list[Any], log: Log) -> None:
    """A place of stock is in doubt if its name says so, or if the places cancel out."""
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


def of_kinds(table: Table, column: int, cells: list[Any], log: Log) -> None:
    heading = table.heading(column)
    sorts = column in table.all_of("kind") or WORDS["sorting"].end(heading)
    if not sorts and clues.is_harmless(table, column):
        return
    known = {cell: kinds.kind_of(table, cell) for cell in cells if cell is not None}
    doubtful = DOUBTFUL.get(clues.topic(table))
    odd = [
        cell
        for cell in (known if doubtful and (sorts or len(known) <= _MOST_KINDS) else ())
        if len(cell_text(cell)) < _LONGEST_KIND and known[cell] != "counted"
        if known[cell] in ("other", "byproduct") or (doubtful and doubtful.are_in(cell_text(cell)))
        if not phantoms.says_phantom(table, column, cell)
    ]
    if odd:
        cause = f"the rows with {some(map(cell_text, odd))} are read as any others, but may differ"
        answers = filters("without", odd, together=True)
        if table.name == "items":
            marks = [cell for cell in odd if DOUBTFUL["phantom"].are_in(cell_text(cell))]
            answers = filters("phantom if", marks)
        ask(table, column, cause, answers, log)
    elif _splits(table, column, known, sorts):
        what = "of which only one counts" if table.name in TIMES else "that are added up"
        cause = f"{brief(heading)} tells apart rows {what}: {some(map(kinds.label_of, cells))}"
        others = filters("without", cells) if len(cells) > 2 else []
        ask(table, column, cause, [*filters("only", cells), *others], log)


def _splits(table: Table, column: int, known: dict[Any, str | None], sorts: bool) -> bool:
    """Whether rows that add up are of different kinds, which may not all count."""
    forecasts = sum(kind == "forecast" for kind in known.values())
    if table.name not in _ADDING_UP or (None not in known.values() and forecasts < 2):
        return False
    filled = sum(row[column] is not None for row in table.rows.values())
    is_wide = bool(table.period_columns) and table.name != "stock"
    if not sorts and not is_wide:
        if len(known) > _MOST_KINDS or max(map(len, map(cell_text, known))) > _LONGEST_KIND:
            return False
        if filled < len(table.rows):
            # A column that only some rows fill is a kind of tick.
            return True
        if len(known) == filled and (filled > FEW_ROWS or contents.content_of(known) == "codes"):
            return False
    # An item's lines add up over the horizon, but numbered operations are known to be steps.
    keys = table.keys if "operation" in table.columns and not sorts else table.keys[:1]
    if table.name in TIMES:
        keys = (*keys, "period")
    elif column in table.all_of("kind") and table.name != "bom" and not is_wide:
        keys = ()
    first: dict[tuple[Any, ...], Any] = {}
    return any(
        first.setdefault(tuple(table.cell(number, key) for key in keys), row[column]) != row[column]
        for number, row in table.rows.items()
        # A bill may state its own type on its first line only.
        if row[column] is not None or table.name != "bom"
    )


def of_item_types(table: Table, column: int, between: Collection[str], log: Log) -> None:
    """A type that only items `between` two levels of the bill have may be that of a phantom."""
    inner: dict[Any, None] = {}
    outer = {None}
    for row in table.rows.values():
        if cell_text(row[table.columns["item"]]) in between:
            inner[row[column]] = None
        else:
            outer.add(row[column])
    odd = [
        cell
        for cell in inner
        if cell not in outer and plain(cell_text(cell)) not in VALUES["item_types"]
        if not phantoms.says_phantom(table, column, cell)
    ]
    if odd:
        cause = f"assemblies of the type {some(map(cell_text, odd))} get lots, but may be phantoms"
        ask(table, column, cause, filters("phantom if", odd), log)


def of_alternatives(table: Table, log: Log) -> None:
    """One operation on two resources is more often a choice than two steps."""
    first: dict[tuple[Any, Any], Any] = {}
    for row in table.rows:
        item, step, resource = (table.cell(row, name) for name in ("item", "operation", "resource"))
        if step is not None and first.setdefault((item, step), resource) != resource:
            cause = (
                f"the operation {brief(cell_text(step))} of {brief(cell_text(item))} takes time on "
                "each of several resources; if they are alternatives, keep one"
            )
            ask(table, table.columns["operation"], cause, [], log)
            return
