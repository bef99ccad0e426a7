"""Recognises the rows that only add up other rows."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from lsframework.files.tables.numerals import readings
from lsframework.files.tables.schema import KEYS, OWNER
from lsframework.files.tables.sheet import Log, cell_text, some
from lsframework.files.tables.table import Table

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


def drop_all_totals(tables: Mapping[str, Table], log: Log) -> None:
    """Remove the totals rows of an instance. An item that is in use may still be called Total."""
    defining = [tables[name] for name in ("items", "resources") if name in tables]
    others = [table for table in tables.values() if table not in defining]
    used = {
        name
        for table in others
        for name in _ids(table)
        if len(_keys(table)) > 1 or not mentions_total(name)
    }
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
    return (*KEYS.get(OWNER.get(table.name, table.name), ()), *period)


def _ids(table: Table) -> set[str]:
    """The names in the rows that have every key, which a totals row seldom has."""
    keys = _keys(table)
    rows = ([cell_text(table.cell(row, key)) for key in keys] for row in table.rows)
    return {name for names in rows if all(names) for name in names}


def drop_totals(
    table: Table, keys: Sequence[str], ids: Collection[str], log: Log, *, defines: bool = False
) -> None:
    """Remove the totals rows of `table`, and say so.

    `ids` are the ids that exist. For a table that `defines` ids, they are those that others use.
    """
    columns = [table.columns[key] for key in keys if key in table.columns]
    last = max(table.rows, default=0)
    sums_left = _MOST_SUMS

    def adds_up(number: int, at_least: int = 1) -> bool:
        nonlocal sums_left
        sums_left -= number != last
        return (sums_left >= 0 or number == last) and _adds_up(table, number, at_least)

    def is_totals_row(number: int, row: list[Any]) -> bool:
        names = [cell_text(row[column]) for column in columns]
        if not any(names):
            return any(map(is_total, row)) or adds_up(number)
        for name in names:
            if name in ids and not (defines and is_total(name) and adds_up(number, 2)):
                continue
            if is_total(name):
                return True
            if mentions_total(name):
                rest = _HAS_TOTAL.sub("", name).strip(" :-")
                return (rest in ids and not defines) or adds_up(number)
        # A total under any other name would become an item, with no error to show it.
        unused = defines and names[0] not in ids
        return unused and number == last and len(table.rows) > 3 and adds_up(number, 3)

    totals = [number for number, row in table.rows.items() if is_totals_row(number, row)]
    for number in totals:
        del table.rows[number]
    if totals:
        rows = "row" if len(totals) == 1 else "rows"
        log.note(table.place(), f"ignored {rows} {some(totals)} as totals")


def _adds_up(table: Table, number: int, at_least: int) -> bool:
    """Whether each number in a row is the sum of its column, and enough of them are not 0."""
    matches = 0
    for column in table.number_columns:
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
