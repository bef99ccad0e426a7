"""Asks about each unread sheet that names our items, and each sheet that may count twice."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping
from typing import Any

from lsframework.basics.errors import brief
from lsframework.basics.question import Question
from lsframework.files.tables.cells.contents import content_of
from lsframework.files.tables.cells.options import IGNORE
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.choosing import ADDING_UP, EXTENDABLE, Choice
from lsframework.files.tables.schema import is_key_heading
from lsframework.files.tables.sources.offers import Offer
from lsframework.files.tables.sources.sheet import Log, cell_text, some, tidy
from lsframework.files.tables.vocabulary import plain

_ROWS_LOOKED_AT = 5000
_SHORT_NUMBER = 3
"""An id of so few digits is found in any column of numbers, so it needs a heading too."""
_PLAN_COLUMNS = {"item", "start", "arrival", "quantity"}


def ask_about_unread(
    choice: Choice, ids: Mapping[str, Collection[str]], misfits: Mapping[Offer, str], log: Log
) -> None:
    """`ids` are those of the items and of the resources. `misfits` say why a sheet was not read."""
    for offer in choice.unread:
        sheet = offer.peek()
        rows = sheet.rows[:_ROWS_LOOKED_AT] if sheet else []
        if offer in misfits:
            _ask(offer, f"is left out, since it could not be read: {misfits[offer]}", [], log)
            continue
        if rows and set(map(plain, rows[0])) >= _PLAN_COLUMNS:
            continue
        columns = [_tidied(column) for column in itertools.zip_longest(*rows)]
        items, resources = (
            [c for c in columns if _names(c, ids[t])] for t in ("items", "resources")
        )
        rest = [column[1:] for column in columns if column not in (*items, *resources)]
        has_figures = any(content_of(set(c)) in ("numbers", "dates", "flags") for c in rest)
        if len(items) + len(resources) < 2 - has_figures:
            continue
        if len(items) > 1:
            what, tables = "looks like a bill of materials", ["bom"]
        elif items and resources:
            what, tables = "looks like a routing", ["routing"]
        elif items:
            named = some(
                dict.fromkeys(cell_text(c) for c in items[0] if cell_text(c) in ids["items"]), 3
            )
            what, tables = (
                f"has figures for {named}",
                ["items", "demand", "forecast", "receipts", "stock"],
            )
        else:
            what, tables = "has figures for the resources", ["capacity"]
        cause = f"is not read, but {what}"
        if tables == ["bom"] and "bom" not in choice.uses:
            cause += ", and the plan has no other"
        advice = "to read it, give it a table's name and headings, or map them in the settings"
        meanings = [f"add to {t}" if t in choice.uses and t in EXTENDABLE else t for t in tables]
        _ask(offer, f"{cause}; {advice}", meanings, log)


def ask_about_overlaps(choice: Choice, log: Log) -> None:
    """A second sheet of orders or stock may be more of them, or another view of the same."""
    for key, use in choice.uses.items():
        table = choice.tables.get(key)
        if not (table and table.is_further and use.is_guess and use.table in ADDING_UP):
            continue
        others = [
            other
            for other in choice.tables.values()
            if other.name == table.name and other is not table
            if other.is_forecast == table.is_forecast
        ]
        for other in others:
            if shared := sorted(_items(table) & _items(other)):
                cause = f"is added to {other.place()}, though both have {some(shared, 3)}"
                _ask(
                    use.offer,
                    cause,
                    ["forecast" if use.is_forecast else f"add to {use.table}"],
                    log,
                )


def _items(table: Table) -> set[str]:
    return set(map(cell_text, table.values(table.columns["item"])))


def _ask(offer: Offer, cause: str, meanings: list[str], log: Log) -> None:
    # A stem still names the table after it has been saved in another format.
    name = offer.name if offer.is_spare or "/" in offer.name else offer.stem
    answers = tuple((f"sheet {name}", meaning) for meaning in (*meanings, IGNORE))
    log.ask(Question(offer.stem, None, f"{brief(offer.name)} {cause}", answers), about=offer.name)


def _tidied(column: tuple[Any, ...]) -> list[Any]:
    cells = (tidy(cell) or None if isinstance(cell, str) else cell for cell in column)
    return [cell for cell in cells if cell is not None]


def _names(column: list[Any], ids: Collection[str]) -> bool:
    """Whether a column is one of these ids, though it may have others that the plan lacks."""
    texts = [cell_text(cell) for cell in column]
    # Odoo writes Axle.
    found = {t for t in texts if t in ids or (t[:1] == "[" and t[1:].partition("]")[0] in ids)}
    if all(text.isdecimal() and len(text) <= _SHORT_NUMBER for text in found):
        return bool(found) and (
            any(map(is_key_heading, texts[:10]))
            or (len(found) > 1 and len({*texts[1:]} - found) == 0)
        )
    return True
