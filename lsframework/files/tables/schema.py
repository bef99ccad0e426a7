"""The names of tables and columns, and the spellings that count as the same name."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable

from lsframework.files.json_format import TABLES
from lsframework.model.schema import Schema
from lsframework.model.validation import ID_FIELDS, SERIES_FIELDS

KEYS = {**ID_FIELDS, "items": ("item",), "resources": ("resource",)}
"""The columns that identify a row of each main table."""
FIELDS = {table: tuple(name for name in Schema(()).tables[table].fields) for table in TABLES}
OWNER = {field: table for table, fields in SERIES_FIELDS.items() for field in fields}
"""The main table of each series."""
AMOUNTS = ("demand", "receipts", "firm")
"""The series whose repeated lines add up."""
TABLE_NAMES = ("settings", "periods", *TABLES, *OWNER)
GUIDE = "guide"

_TABLE_ALIASES = {"billofmaterials": "bom", "billofmaterial": "bom", "capacities": "capacity"}
_COLUMN_ALIASES = {
    "item": ("item_id", "id"),
    "resource": ("resource_id", "id"),
    "parent": ("parent_id", "parent_item"),
    "component": ("component_id", "component_item"),
    "quantity": ("qty",),
    "period": ("date", "week", "month", "label", "periods"),
}
_LOOKALIKES = {"stock": "initial_stock", "openingstock": "initial_stock", "onhand": "initial_stock"}


def plain(name: object) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)[:200]).casefold())


def table_named(name: str) -> str | None:
    """The table that a sheet or file of this name holds."""
    word = plain(name)
    same = (t for t in TABLE_NAMES if plain(t).removesuffix("s") == word.removesuffix("s"))
    return next(same, _TABLE_ALIASES.get(word))


def aliases(column: str) -> tuple[str, ...]:
    """Other headings for a column, which count only where its own heading is absent."""
    return _COLUMN_ALIASES.get(column, ())


def near_miss(name: object, known: Iterable[str], present: Collection[str]) -> str | None:
    """The known name that `name` was probably meant to be.

    Beside the real thing a name must be closer to count: `resource name` is no misspelling.
    """
    word = plain(name)

    def likeness(candidate: str) -> float:
        target = plain(candidate)
        ratio = difflib.SequenceMatcher(None, word, target).ratio()
        if candidate in present:
            return ratio if ratio >= 0.9 else 0
        related = (
            sorted(word) == sorted(target)
            or (len(word) >= 5 and target.startswith(word))
            or (len(target) >= 6 and word.startswith(target))
            or _LOOKALIKES.get(word) == candidate
        )
        return ratio if related or ratio >= 0.8 else 0

    score, nearest = max(((likeness(candidate), candidate) for candidate in known), default=(0, ""))
    return nearest if score else None


def is_key_heading(cell: str) -> bool:
    """Whether a cell could head the column that identifies the rows of some table."""
    return plain(cell) in _KEY_HEADINGS


_KEY_HEADINGS = {
    plain(heading)
    for column in ("item", "resource", "parent", "component", "period", "key")
    for heading in (column, *aliases(column))
}
