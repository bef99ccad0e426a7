"""The settings that resolve what a table leaves unclear."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "period_length": ("day", "workday", "week", "month", "listed"),
}
_SYNONYMS = {".": "point", "dot": "point", ",": "comma"}

Notify = Callable[[str], None]
"""Receives each thing that a reader ignored or decided."""


def _choice(value: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else value
    return _SYNONYMS.get(word, word) if isinstance(word, str) else word


def _names(value: str | Iterable[str] | None) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value or ())


@attrs.frozen(kw_only=True)
class ReaderSettings:
    """None means: decide from the data, or report that it cannot be decided."""

    decimal: str | None = attrs.field(default=None, converter=_choice)
    date_order: str | None = attrs.field(default=None, converter=_choice)
    period_length: str | None = attrs.field(default=None, converter=_choice)
    encoding: str | None = None
    ignore_columns: tuple[str, ...] = attrs.field(default=(), converter=_names)

    def __attrs_post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {brief(value)}")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"encoding: {brief(self.encoding)} is not known") from None


def how_to_set(name: str, *values: str) -> str:
    """The advice that ends a message about something unclear."""
    flag = "--" + name.replace("_", "-")
    return f"set {name} to {' or '.join(values)}, with {flag} or in the settings table"
