"""The tables that the model's schema gives rise to, and the names that count as theirs."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Collection, Iterable

from lsframework.files.tables import vocabulary
from lsframework.files.tables.vocabulary import plain as plain
from lsframework.model import rulebook
from lsframework.model.schema import Field, Schema

AMOUNTS = ("demand", "receipts", "firm")
"""The series whose repeated lines add up."""
TIMES = ("capacity", "overtime_limit")
"""The series whose days add up."""
GUIDE = "guide"


class Catalogue:
    """The main tables of a schema, and a table for each of their series."""

    def __init__(self, model: Schema) -> None:
        self.model = model
        self.keys: dict[str, tuple[str, ...]] = {"periods": ("period",), "stock": ("item",)}
        """The columns that identify a row's subject, for every table but the settings."""
        self.series: dict[str, Field] = {}
        """By the name of its table, which is the field's unless that is taken."""
        for name, table in model.tables.items():
            self.keys[name] = (table.noun,) if table.keys == ("id",) else table.keys
        for name, table in model.tables.items():
            for field in table.fields.values():
                if field.kind == "series" and name != "bom":
                    own = f"{table.noun}_{field.name}" if field.name in self.keys else field.name
                    self.series[own], self.keys[own] = field, self.keys[name]
        self._names = {_singular(name): name for name in ("settings", *self.keys)}

    def named(self, name: str) -> str | None:
        """The table whose proper name this is."""
        return self._names.get(_singular(name))


def _singular(name: str) -> str:
    return plain(name).removesuffix("s")


CORE = Catalogue(rulebook.CORE)
KEYS = CORE.keys
OWNER = {name: field.table for name, field in CORE.series.items()}
"""The main table of each of the core's series."""


def installed() -> Catalogue:
    """With the plugins' rules. Loading the plugins takes time, so ask only if `CORE` fails."""
    return _with_plugins(rulebook.installed())


@functools.lru_cache(maxsize=1)
def _with_plugins(rules: tuple[object, ...]) -> Catalogue:
    return Catalogue(rulebook.schema()) if rules else CORE


def written_names() -> set[str]:
    """The tables that lsframework may itself write."""
    return {"settings", *installed().keys} - {"stock"}


def table_named(name: str) -> str | None:
    """The table that a sheet or file of this name holds, unless another has its proper name."""
    if plain(name) == GUIDE:
        return None
    usual = (table for table, names in vocabulary.TABLES.items() if is_among(name, names))
    return CORE.named(name) or installed().named(name) or next(usual, None)


def is_among(name: str, names: str) -> bool:
    """Whether `name`, singular or plural, is in a list of the vocabulary."""
    return _singular(name) in _singulars(names)


def is_heading_of(key: str, cells: Collection[str]) -> bool:
    """Whether one of some plain texts could head the column of a key."""
    return not _key_headings(key).isdisjoint(cells)


def is_key_heading(cell: str) -> bool:
    """Whether a cell could head the column that identifies the rows of some table."""
    keys = "item", "resource", "parent", "component", "period", "key", "level"
    return plain(cell) in _key_headings(*keys)


@functools.cache
def _key_headings(*keys: str) -> frozenset[str]:
    lists = [*keys, *(c.get(key, "") for c in vocabulary.COLUMNS.values() for key in keys)]
    return frozenset(map(plain, ",".join(lists).replace("|", ",").split(","))) - {""}


@functools.cache
def _singulars(names: str) -> frozenset[str]:
    return frozenset(map(_singular, names.split(",")))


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
        )
        return ratio if related or ratio >= 0.8 else 0

    score, nearest = max(((likeness(candidate), candidate) for candidate in known), default=(0, ""))
    return nearest if score else None
