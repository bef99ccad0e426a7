"""Writes the plant's state into the user's tables: stock, frozen periods and carried setups."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import is_total, mentions_total
from lsframework.files.tables.cells.units import exact_sum
from lsframework.files.tables.problem.records import Key
from lsframework.replan.rolling.handover.draft import Draft, last_row
from lsframework.replan.rolling.handover.pages import Cell, Page
from lsframework.replan.rolling.handover.source import key_in


def write_fields(draft: Draft) -> None:
    """Every field of a main table that is no series and has changed, apart from the stock."""
    for (name, field), values in draft.after.items():
        kind = draft.source.catalogue.model.tables[name].fields[field].kind
        before = draft.before.get((name, field), {})
        if kind == "series" or field == "initial_stock" or values == before:
            continue
        for table in draft.named(name):
            for row in table.rows:
                if (key := key_in(table, row)) in values and values[key] != before.get(key):
                    draft.page(table).edits[row - 1, draft.column(table, field)] = values[key]


def write_stock(draft: Draft) -> None:
    """Set the opening stock where the user keeps it, and clear the arrears, which are past."""
    source, items = draft.source, draft.named("items")[0]
    page, stock, stores = (
        draft.page(items),
        draft.after["items", "initial_stock"],
        draft.named("stock"),
    )
    lines: dict[Key, list[tuple[Table, int, int]]] = {}
    for table in stores:
        for row in table.rows:
            places = [(table, row, column) for column in table.number_columns]
            lines.setdefault(key_in(table, row), []).extend(places)
    for row in items.rows:
        key = key_in(items, row)
        if items.cell(row, "arrears") is not None:
            page.edits[row - 1, items.columns["arrears"]] = None
        own = items.columns.get("initial_stock")
        stated = 0 if own is None else source.number(items, row, own)
        if key in lines:
            _share_out(draft, lines[key], stock[key])
        elif stores and not stated and stock[key]:
            table = stores[0]
            cells = [(table.columns["item"], key[0]), (table.number_columns[0], stock[key])]
            draft.page(table).append(last_row(table), cells)
        if (stated or not stores) and stated != stock[key]:
            page.edits[row - 1, draft.column(items, "initial_stock")] = stock[key]


def _share_out(draft: Draft, lines: Sequence[tuple[Table, int, int]], stock: float) -> None:
    """The plan knows no warehouses, so an item's first line takes the change while it can."""
    source, rest = draft.source, stock
    for turn, (table, row, column) in reversed(list(enumerate(lines))):
        there, factor = source.number(table, row, column), source.in_item_unit(table, row)
        share = min(max(there * factor, 0), rest) if turn else rest
        rest = exact_sum([rest, -share])
        if share != there * factor:
            draft.page(table).edits[row - 1, column] = share / factor
            if len(lines) > 1:
                note = "Where an item has several lines of stock, the change is on the first ones."
                draft.notes[note] = None


def refresh_totals(draft: Draft, table: Table) -> None:
    """Add up again each cell of a totals row or column that was the sum of the others."""
    page, numbers = draft.page(table), table.number_columns
    rows = [row - 1 for row in table.rows]
    others = (column for column in table.others if column not in numbers)
    across = [column for column in others if mentions_total(table.heading(column))]
    for column in across:
        summing = [_is_sum(page, (row, column), [(row, c) for c in numbers]) for row in rows]
        for row in [*rows, *page.rows.model] if all(summing) else ():
            page.totals[row, column] = _sum(
                page, [(row, c) for c in (*numbers, *page.columns.model)]
            )
    for row in range(last_row(table) + 1, len(page.cells)):
        if not any(map(is_total, page.cells[row])):
            continue
        sums = [c for c in (*numbers, *across) if _is_sum(page, (row, c), [(r, c) for r in rows])]
        for column in [*sums, *(c for c, like in page.columns.model.items() if like in sums)]:
            page.totals[row, column] = _sum(page, [(r, column) for r in (*rows, *page.rows.model)])


def _is_sum(page: Page, total: Cell, parts: list[Cell]) -> bool:
    stated = readings(page.original(*total)).get(page.decimal)
    found = sum(readings(page.original(*cell)).get(page.decimal, 0) for cell in parts)
    return stated is not None and math.isclose(stated, found)


def _sum(page: Page, parts: list[Cell]) -> float:
    cells = (page.totals.get(c, page.value(*c)) for c in parts if not page.is_dropped(*c))
    return exact_sum([readings(cell).get(page.decimal, 0) for cell in cells])
