"""Joins a second table of items, such as a supplier list, to the first."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable

from lsframework.basics.errors import brief
from lsframework.basics.question import Question
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.cells import statuses
from lsframework.files.tables.cells.finding import find_header
from lsframework.files.tables.cells.headings import GENERAL, Headings
from lsframework.files.tables.cells.options import AS_IT_IS, IGNORE
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.records import Key, Record
from lsframework.files.tables.sources.offers import Offer
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import WORDS

_STATE = {"initial_stock", *schema.AMOUNTS}
"""A sheet with these may be an old count, so it is joined only if the settings say so."""


def spellings() -> dict[str, str]:
    """The headings of such a table, in which an `id` or a `name` is not the item's."""
    own, items = vocabulary.COLUMNS["item_fields"], vocabulary.COLUMNS["items"]
    joined = items | own | {"min_lot": f"{items['min_lot']}, {own['min_lot']}"}
    return {name: joined[name] for name in joined if name not in ("description", "arrears")}


def looks_like_fields(offer: Offer) -> bool:
    """Whether its name or a column speaks of supply, and it has items with some of their fields."""
    if WORDS["outdated"].are_in(offer.stem) or not (sheet := offer.peek()):
        return False
    fields = schema.CORE.model.tables["items"].fields
    headings = Headings(("item", *fields), spellings())
    _, header = find_header(sheet, headings, ("item",), set()) or (0, [])
    found = headings.assign(header, ("item",), set())
    specific = {name for name, ((_, match), *_) in found.items() if match.rank < GENERAL}
    of_supply = WORDS["item_fields"].are_in(offer.stem) or any(
        WORDS["supplier"].are_in(cell_text(cell)) for cell in header
    )
    return of_supply and "item" in found and bool(specific - {"item"}) and not specific & _STATE


def keep_used(table: Table, known: Collection[str], log: Log) -> None:
    """Leave the rows of the items that the other tables know, and of these the preferred ones."""
    items = {row: cell_text(table.cell(row, "item")) for row in table.rows}
    table.drop([row for row in items if items[row] not in known], "as of no item in use", log)
    if "default" in table.columns:
        preferred = statuses.rows_flagged(table, "default", True, log)
        served = {items[row] for row in preferred}
        others = [row for row in table.rows if row not in preferred and items[row] in served]
        table.drop(others, "as not preferred", log)


def join(
    table: Table, further: Iterable[Record], items: dict[Key, Record], pick: str | None, log: Log
) -> list[Record]:
    """Give the items the values that they lack. Return the records of those that are new."""
    new = []
    for record in _one_each(table, further, pick, log):
        if (item := items.setdefault(record.key, record)) is record:
            new.append(record)
            continue
        for name, value in record.values.items():
            stated = item.values.get(name)
            if not stated:
                item.values[name] = value
                item.cells[name, 0] = table.place(record.row, table.columns.get(name))
            elif value and name in table.columns and _differ(stated, value):
                cause = (
                    f"{brief(item.key[0])} has a {name} of {value} here, but {stated} in "
                    f"{item.table.place()}, which counts; to use this one, empty that cell"
                )
                table.ask(table.columns[name], cause, [AS_IT_IS], log)
    return new


def _differ(value: object, other: object) -> bool:
    if isinstance(value, int | float) and isinstance(other, int | float):
        return not math.isclose(value, other)
    return value != other


def _one_each(table: Table, records: Iterable[Record], pick: str | None, log: Log) -> list[Record]:
    """One row for each item, though it may have several suppliers."""
    rows: dict[Key, list[Record]] = {}
    for record in records:
        rows.setdefault(record.key, []).append(record)
    differing = [k[0] for k, own in rows.items() if any(r.values != own[0].values for r in own)]
    if differing and not pick:
        message = (
            f"several rows differ for {some(differing)}, and the first of each "
            "counts; to choose item by item, tick the rows in a column named preferred"
        )
        meanings = ("add to items (first row)", "add to items (last row)", IGNORE)
        answers = tuple((f"sheet {table.title}", meaning) for meaning in meanings)
        log.ask(Question(table.title, None, message, answers))
    kept = [own[-1 if pick == "last" else 0] for own in rows.values()]
    table.drop(sorted(table.rows.keys() - {r.row for r in kept}), "as further rows of an item", log)
    return kept
