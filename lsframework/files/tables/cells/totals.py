"""Recognises the rows that only add up other rows."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Log, cell_text, some

_WORD = (
    r"(?:(?:grand|sub|sous|overall)[- ]?)?(?:total(?:s|e|es|en|t)?|totaal|totais|totaux"
    r"|sum(?:me|a|ma)?|soma|somme|gesamt(?:summe|ergebnis)?|zwischensumme|razem"
    r"|итого|всего|合计|合計|总计|합계|Σ|∑)"
    r"(?: (?:geral|general|général))?"
)
_IS_TOTAL = re.compile(rf"[\s*=\-]*{_WORD}[\s:.*=\-]*", re.IGNORECASE)
_HAS_TOTAL = re.compile(rf"(?<!\w){_WORD}(?!\w)", re.IGNORECASE)
# Each test of a sum reads the whole table.
_MOST_SUMS = 20


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and _IS_TOTAL.fullmatch(cell[:100]) is not None


def mentions_total(text: str) -> bool:
    return _HAS_TOTAL.search(text) is not None


def without_total(text: str) -> str:
    return _HAS_TOTAL.sub("", text).strip(" :-")


def drop_all_totals(tables: Mapping[str, Table], defined: Collection[str], log: Log) -> None:
    """Remove the totals rows of an instance. An item that is in use may still be called Total."""
    defining = [tables[name] for name in defined if name in tables]
    others = [table for table in tables.values() if table not in defining]
    used = {
        name
        for table in others
        for name in _ids(table)
        if len(_keys(table)) > 1 or not mentions_total(name)
    }
    used |= _items_called_total(tables, others, used, log)
    for table in defining:
        drop_totals(table, _keys(table), used, log, defines=True)
    existing = set().union(*map(_ids, defining))
    for table in others:
        drop_totals(table, _keys(table), existing, log)
    if (items := tables.get("items")) and len(items.columns) > 1:
        # Such a row is often a footnote.
        alone = (
            items.cell(n, "item") for n, r in items.rows.items() if r.count(None) == len(r) - 1
        )
        if bare := [name for name in map(cell_text, alone) if name and name not in used]:
            log.note(items.place(), f"read as items, though they have no data or use: {some(bare)}")


def _keys(table: Table) -> tuple[str, ...]:
    period = ("period",) if "period" in table.columns else ()
    ids = (key for key in table.keys if key in table.columns and key != "period")
    level = ("level",) if "level" in table.columns and "parent" not in table.columns else ()
    return (*ids, *period, *level)


def _items_called_total(
    tables: Mapping[str, Table], others: Sequence[Table], used: Collection[str], log: Log
) -> set[str]:
    """The names like Total whose numbers are not sums, in the items or in a wide table."""

    def rows_of(table: Table) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number in table.rows:
            if is_total(name := table.cell(number, "item")) and name not in used:
                found.setdefault(name, []).append(number)
        return found

    if not (items := tables.get("items")):
        return set()
    listed = {name: rows[0] for name, rows in rows_of(items).items() if len(rows) == 1}
    listed = {name: row for name, row in listed.items() if not _is_sum(items, row)}
    names = {name for name, row in listed.items() if _has_own_numbers(items, row)}
    for table in (table for table in others if listed and _keys(table) == ("item",)):
        for name, rows in rows_of(table).items():
            if name in listed and len(rows) == 2 and _adds_up(table, rows[-1], 1):
                table.drop([rows.pop()], "as totals", log)
            if name not in listed or len(rows) > 1 or not _filled(table, rows[0]):
                continue
            if not _adds_up(table, rows[0], 1):
                names.add(name)
            elif name in names:
                cause = f"this row is the sum of the others, but in {items.place()} it is not"
                table.error(rows[0], None, f"{cause}; delete the totals, or rename the item", log)
    for name in sorted(names):
        log.note(items.place(), f"read {name!r} as an item: its numbers are no sums")
    return names


def _filled(table: Table, number: int) -> list[int]:
    """The columns in which a row has a number other than 0."""
    return [c for c in table.number_columns if any(readings(table.rows[number][c]).values())]


def _is_sum(table: Table, number: int) -> bool:
    """With one other row, a sum cannot be told from an item with the same numbers."""
    return len(table.rows) > 2 and _adds_up(table, number, 2)


def _has_own_numbers(table: Table, number: int) -> bool:
    """Whether a row has numbers, and none of them is the sum of its column."""
    filled = _filled(table, number)
    return bool(filled) and not any(_adds_up(table, number, 1, [column]) for column in filled)


def _ids(table: Table) -> set[str]:
    """The names in the rows that have every key, which a totals row seldom has."""
    keys = _keys(table)
    columns = [table.columns[key] for key in keys]
    rows = ([row[column] for column in columns] for row in table.rows.values())
    return set(map(cell_text, {cell for cells in rows if None not in cells for cell in cells}))


def drop_totals(
    table: Table, keys: Sequence[str], ids: Collection[str], log: Log, *, defines: bool = False
) -> None:
    """Remove the totals rows of `table`, and say so.

    `ids` are the ids that exist. For a table that `defines` ids, they are those that others use.
    """
    columns = [table.columns[key] for key in keys if key in table.columns]
    last = max(table.rows, default=0)
    sums_left = _MOST_SUMS
    names_found = {cell_text(cell) for column in columns for cell in table.values(column)}
    suspect = {name for name in names_found if is_total(name) or mentions_total(name)}

    def adds_up(number: int, at_least: int = 1) -> bool:
        nonlocal sums_left
        sums_left -= number != last
        return (sums_left >= 0 or number == last) and _adds_up(table, number, at_least)

    def is_totals_row(number: int, row: list[Any]) -> bool:
        names = [cell_text(row[column]) for column in columns]
        if not any(names):
            return any(map(is_total, row)) or adds_up(number)
        for name in names:
            if name not in suspect:
                continue
            if name in ids and not (
                defines and is_total(name) and len(table.rows) > 2 and adds_up(number, 2)
            ):
                continue
            if is_total(name):
                return True
            if mentions_total(name):
                rest = without_total(name)
                return (rest in ids and not defines) or adds_up(number)
        # A total under any other name would become an item, with no error to show it.
        unused = defines and names[0] not in ids
        return unused and number == last and len(table.rows) > 3 and adds_up(number, 3)

    table.drop([n for n, row in table.rows.items() if is_totals_row(n, row)], "as totals", log)


def _adds_up(table: Table, number: int, at_least: int, columns: Sequence[int] = ()) -> bool:
    """Whether each number in a row is the sum of its column, and enough of them are not 0."""
    matches = 0
    for column in columns or table.number_columns:
        stated = readings(table.rows[number][column])
        if not stated:
            continue
        parts = [readings(row[column]) for n, row in table.rows.items() if n != number]
        if not any(
            math.isclose(total, sum(part.get(mark, 0) for part in parts), rel_tol=1e-4)
            for mark, total in stated.items()
        ):
            return False
        matches += any(stated.values())
    return matches >= at_least
