"""The words of planning systems. They are data, in the files beside this one."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from importlib import resources
from typing import Any

import attrs


def plain(name: object) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)[:200]).casefold())


def words(text: str) -> list[str]:
    """The words of a heading or a cell, in lower case. A percent sign is one, and so is a slash."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200]))
    return re.findall(r"[^\W_]+|[%/]", text.casefold().replace("#", " no "))


@attrs.frozen
class Words:
    """Some words to look for in a text."""

    listed: str

    def are_in(self, text: str) -> bool:
        return re.search(rf"\b(?:{self._pattern})\b", " ".join(words(text))) is not None

    def end(self, text: str, but_for: Words | None = None) -> bool:
        """Whether one is last in the text, but for any of some others."""
        rest = f"(?: (?:{but_for._pattern}|%|/))*" if but_for else ""
        return re.search(rf"\b(?:{self._pattern}){rest}$", " ".join(words(text))) is not None

    @property
    def _pattern(self) -> str:
        return "|".join(self.listed.split()).replace("*", r"\w*").replace("_", " ")


@attrs.frozen
class Clue:
    """What a column may be, if its heading has one of the `words`."""

    words: Words = attrs.field(converter=Words)
    means: list[str] = attrs.field(factory=list)
    stops: bool = False
    if_missing: bool = False
    harmless: bool = False


def _load(name: str) -> dict[str, Any]:
    """A file's tables, with each {name} replaced by that list."""
    tables = tomllib.loads(resources.files(__name__).joinpath(f"{name}.toml").read_text("utf-8"))

    def filled(entry: Any) -> Any:
        if isinstance(entry, dict):
            return {key: filled(value) for key, value in entry.items()}
        if not isinstance(entry, str):
            return entry
        return re.sub(r"\{(\w+)\}", lambda match: filled(tables["lists"][match[1]]), entry)

    return dict(filled(tables))


def _with_shared(columns: Mapping[str, str]) -> dict[str, str]:
    shared = _with_shared(_HEADINGS["columns"][columns["with"]]) if "with" in columns else {}
    return {name: spellings for name, spellings in columns.items() if name != "with"} | shared


def _sets(lists: Mapping[str, str]) -> dict[str, frozenset[str]]:
    return {name: frozenset(map(plain, entries.split(","))) for name, entries in lists.items()}


_HEADINGS, _VALUES, _CLUES = map(_load, ("headings", "values", "clues"))

LISTS: dict[str, str] = _HEADINGS["lists"]
TABLES: dict[str, str] = _HEADINGS["tables"]
UNCLEAR_TABLES: dict[str, str] = _HEADINGS["unclear_tables"]
BASIC: dict[str, str] = _HEADINGS["basic"]
COLUMNS = {table: _with_shared(columns) for table, columns in _HEADINGS["columns"].items()}

VALUES = _sets(_VALUES["lists"])
NULLS = frozenset(_VALUES["lists"]["null"].split(", "))
STATUSES = {table: _sets(lists) for table, lists in _VALUES["statuses"].items()}
KINDS = {table: _sets(lists) for table, lists in _VALUES["kinds"].items()}

WORDS = {name: Words(listed) for name, listed in _CLUES["words"].items()}
DOUBTFUL = {table: Words(listed) for table, listed in _CLUES["doubtful"].items()}
CLUES = {table: [Clue(**clue) for clue in clues] for table, clues in _CLUES["columns"].items()}
USUAL: dict[str, list[str]] = _CLUES["usual"]
NEEDED: dict[str, list[str]] = _CLUES["needed"]
