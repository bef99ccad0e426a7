"""Reads the settings table."""

from __future__ import annotations

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.files.json_format import FORMAT
from lsframework.files.settings import CHOICES, ReaderSettings
from lsframework.files.tables import schema
from lsframework.files.tables.numerals import readings
from lsframework.files.tables.sheet import Log, Sheet, Unreadable, cell_text, some, tidy
from lsframework.files.tables.table import find_table, report_other_columns

_COLUMNS = ("key", "value")
_KEYS = ("format", "name", "window", "periods", "verbatim", "ignore_columns", *CHOICES)
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@attrs.define
class Options:
    """What the settings table says, under what the caller said."""

    reading: ReaderSettings
    name: str = ""
    window: int | None = None
    periods: int | None = None
    verbatim: bool = False
    places: dict[str, str] = attrs.field(factory=dict)
    """The cell of each key's value."""


def read_options(sheet: Sheet | None, given: ReaderSettings, log: Log) -> Options:
    options = Options(given)
    table = sheet and find_table("settings", sheet, _COLUMNS, (), log, verbatim=True)
    if not table:
        return options
    report_other_columns(table, _COLUMNS, log)
    ignored = []
    for row in table.rows:
        text, value = tidy(cell_text(table.cell(row, "key"))), table.cell(row, "value")
        key = next((key for key in _KEYS if schema.plain(key) == schema.plain(text)), None)
        place, key_place = (table.place(row, table.columns[name]) for name in ("value", "key"))
        if key is None:
            if meant := schema.near_miss(text, _KEYS, ()):
                log.error(key_place, f"unknown setting {brief(text)}; did you mean {meant!r}?")
            elif text:
                ignored.append(text)
        elif key in options.places and key != "ignore_columns":
            log.error(key_place, f"{key} is set twice")
        elif isinstance(value, Unreadable):
            log.error(place, value.cause)
        else:
            options.places[key] = place
            try:
                _set(options, key, cell_text(value), given)
            except InputError as error:
                log.error(place, str(error))
    if ignored:
        log.note(table.place(), f"ignored settings: {some(ignored)}")
    if not options.verbatim:
        options.name = tidy(options.name)
    return options


def _set(options: Options, key: str, value: str, given: ReaderSettings) -> None:
    if key == "name":
        options.name = value
    elif not (value := tidy(value)):
        return
    elif key == "format":
        if value != FORMAT:
            raise InputError(f"format: this version reads {FORMAT!r}, not {brief(value)}")
    elif key == "verbatim":
        if value.lower() not in _ANSWERS:
            raise InputError(f"verbatim must be yes or no, not {brief(value)}")
        options.verbatim = _ANSWERS[value.lower()]
    elif key in ("window", "periods"):
        count = min(readings(value).values(), default=0.0)
        if count < 1 or not count.is_integer():
            raise InputError(f"{key} must be a whole number of at least 1, not {brief(value)}")
        setattr(options, key, int(count))
    elif key == "ignore_columns":
        names = (*options.reading.ignore_columns, value, *value.split(","))
        options.reading = attrs.evolve(options.reading, ignore_columns=names)
    elif getattr(given, key) is None:
        options.reading = attrs.evolve(options.reading, **{key: value})
