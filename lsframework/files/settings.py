"""The settings that resolve what a table leaves unclear."""

from __future__ import annotations

import codecs
import datetime
import re
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "period_length": ("day", "workday", "week", "month", "listed"),
    "dash": ("zero", "empty"),
    "capacity_rows": ("days", "periods"),
    "time_unit": ("hour", "minute", "second"),
    "forecast": ("consumed", "added"),
}
_SYNONYMS = {
    **{".": "point", "dot": "point", ",": "comma", "0": "zero", "blank": "empty"},
    **{"hours": "hour", "minutes": "minute", "seconds": "second"},
    **{"daily": "day", "weekly": "week", "monthly": "month"},
}
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

Notify = Callable[[str], None]
"""Receives each thing that a reader ignored or decided."""


def _choice(value: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else value
    return _SYNONYMS.get(word, word) if isinstance(word, str) else word


def _names(value: str | Iterable[str] | None) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value or ())


def _rows(value: Iterable[tuple[str, str]] | None) -> tuple[tuple[str, str], ...]:
    try:
        return tuple((str(key).strip(), str(meaning).strip()) for key, meaning in value or ())
    except (TypeError, ValueError):
        raise InputError(f"answers must be pairs of key and value, not {brief(value)}") from None


def _weekdays(value: int | str | tuple[int, ...] | None) -> tuple[int, ...] | None:
    """From a count of days that begin on Monday, or from names such as `Sun-Thu` or `Mon, Wed`."""
    if value is None or isinstance(value, tuple):
        return value
    text = str(value).strip().lower()
    if text in map(str, range(1, 8)):
        return tuple(range(int(text)))
    days: set[int] = set()
    for span in re.split(r"[,; ]+", re.sub(r" *(?:-| to ) *", "-", text)):
        ends = [name[:3] for name in span.split("-")]
        if not set(ends) <= set(_WEEKDAYS):
            raise InputError(
                f"working_days must be 1 to 7, or days such as Sun-Thu, not {brief(value)}"
            )
        first, last = _WEEKDAYS.index(ends[0]), _WEEKDAYS.index(ends[-1])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


@attrs.frozen(kw_only=True)
class ReaderSettings:
    """None means: decide from the data, or report that it cannot be decided."""

    decimal: str | None = attrs.field(default=None, converter=_choice)
    date_order: str | None = attrs.field(default=None, converter=_choice)
    period_length: str | None = attrs.field(default=None, converter=_choice)
    encoding: str | None = None
    ignore_columns: tuple[str, ...] = attrs.field(default=(), converter=_names)
    today: datetime.date | str | None = None
    working_days: tuple[int, ...] | None = attrs.field(default=None, converter=_weekdays)
    """The days of the week, from 0 for Monday."""
    dash: str | None = attrs.field(default=None, converter=_choice)
    capacity_rows: str | None = attrs.field(default=None, converter=_choice)
    time_unit: str | None = attrs.field(default=None, converter=_choice)
    forecast: str | None = attrs.field(default=None, converter=_choice)
    answers: tuple[tuple[str, str], ...] = attrs.field(default=(), converter=_rows)
    """Further rows of the settings table, as key and value. They come after its own."""
    strict: bool = attrs.field(default=False, converter=bool)
    """Whether an open question is an error."""

    @property
    def weekdays(self) -> tuple[int, ...]:
        return self.working_days or (0, 1, 2, 3, 4)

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


def how_to_map(kind: str, name: str, meaning: str) -> str:
    """The advice for a column, sheet or status whose meaning only the user knows."""
    key = f"{kind} {name}"[:250]
    return f"add a row to the settings table with the key {key!r} and the value {meaning}"
