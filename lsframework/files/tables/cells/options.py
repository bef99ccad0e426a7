"""Reads the settings table."""

from __future__ import annotations

import re
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.files.json_format import FORMATS, require_rules
from lsframework.files.settings import CHOICES, ReaderSettings
from lsframework.files.tables import schema
from lsframework.files.tables.cells.finding import find_table, report_other_columns
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.sources.sheet import Log, Sheet, Unreadable, cell_text, some, tidy

_COLUMNS = ("key", "value")
_KEYS = ("format", "name", "window", "periods", "verbatim", "ignore_columns", *CHOICES)
_KEYS += ("today", "working_days", "rules")
_OTHER_KEYS = dict.fromkeys(
    ("workdays", "workingdaysperweek", "workdaysperweek", "daysperweek"), "working_days"
)
_MAPPING = re.compile(r"(column|sheet|file|status)[\s:=]+(.+)", re.IGNORECASE | re.DOTALL)
_SCOPE = re.compile(r"([a-z_]+)\.(.+)", re.DOTALL)
_FILTER = re.compile(r"(only|without|phantom if)\s+(.+)", re.IGNORECASE | re.DOTALL)
_ADDED = re.compile(r"add to (.+?)(?: *\((first|last) row\))?", re.IGNORECASE)
IGNORE, AS_IT_IS, THOUSANDS, EMPTY = "ignore", "as it is", "in thousands", "(empty)"
_REMARKS = (IGNORE, AS_IT_IS, THOUSANDS)
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@attrs.frozen
class ColumnRule:
    """What a row of the settings says of the columns with one heading."""

    heading: str
    """In its plain spelling."""
    table: str | None
    """The one table that it is for, if any."""
    meaning: str
    """A column's name, `ignore`, `as it is`, `in thousands`, or a verb that takes values."""
    values: frozenset[str] = frozenset()
    """For `only`, `without` and `phantom if`, in lower case."""

    @property
    def names_a_column(self) -> bool:
        return self.meaning not in _REMARKS and not self.values


@attrs.frozen
class SheetRule:
    """What a row of the settings says of a sheet."""

    table: str
    """A table's name, `forecast` or `ignore`."""
    adds: bool = False
    """Whether it comes on top of the table that has this name."""
    pick: str | None = None
    """Which of an item's rows counts: `first` or `last`."""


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
    rules: tuple[str, ...] = ()
    ours: bool = False
    """Whether lsframework wrote the tables, so that what they leave out was left out on purpose."""
    columns: list[ColumnRule] = attrs.field(factory=list)
    sheets: dict[str, SheetRule] = attrs.field(factory=dict)
    statuses: dict[str, str] = attrs.field(factory=dict)

    def columns_of(self, table: str) -> list[ColumnRule]:
        return [rule for rule in self.columns if rule.table in (None, table)]


def read_options(sheet: Sheet | None, given: ReaderSettings, log: Log) -> Options:
    options = _read_rows(sheet, given, log)
    for text, value in given.answers:
        try:
            if mapping := _MAPPING.fullmatch(text):
                cause = _map(options, mapping[1].lower(), mapping[2], value)
            elif key := _key(text):
                cause = None
                _set(options, key, value, given)
            else:
                cause = f"unknown setting{suggestion(text, _KEYS)}"
        except InputError as error:
            cause = str(error)
        if cause:
            log.error(f"the answer {brief(text)}", cause)
    return options


def _key(text: str) -> str | None:
    known = (key for key in _KEYS if schema.plain(key) == schema.plain(text))
    return next(known, None) or _OTHER_KEYS.get(schema.plain(text))


def _read_rows(sheet: Sheet | None, given: ReaderSettings, log: Log) -> Options:
    options = Options(given)
    table = sheet and find_table("settings", sheet, _COLUMNS, (), log, verbatim=True)
    if not table:
        return options
    report_other_columns(table, _COLUMNS, log)
    ignored, seen = [], set()
    for row in table.rows:
        text, value = tidy(cell_text(table.cell(row, "key"))), table.cell(row, "value")
        key = _key(text)
        place, key_place = (table.place(row, table.columns[name]) for name in ("value", "key"))
        if mapping := _MAPPING.fullmatch(text):
            if cause := _map(options, mapping[1].lower(), mapping[2], tidy(cell_text(value))):
                log.error(place, cause)
        elif key is None:
            if meant := schema.near_miss(text, _KEYS, ()):
                log.error(key_place, f"unknown setting {brief(text)}; did you mean {meant!r}?")
            elif text:
                ignored.append(text)
        elif key in seen and key != "ignore_columns":
            log.error(key_place, f"{key} is set twice")
        elif isinstance(value, Unreadable):
            log.error(place, value.cause)
        else:
            if getattr(given, key, None) is None:
                options.places[key] = place
            seen.add(key)
            try:
                _set(options, key, cell_text(value), given)
            except InputError as error:
                log.error(place, str(error))
    if ignored:
        log.note(table.place(), f"ignored settings: {some(ignored)}")
    if not options.verbatim:
        options.name = tidy(options.name)
    return options


def _map(options: Options, kind: str, name: str, meaning: str) -> str | None:
    """Record what a name stands for, or say why not."""
    if not meaning:
        return f"say what the {kind} {brief(name)} stands for"
    if kind == "column" and meaning.lower() == IGNORE:
        names = (*options.reading.ignore_columns, name)
        options.reading = attrs.evolve(options.reading, ignore_columns=names)
    elif kind == "column":
        options.columns.append(_column_rule(name, meaning))
    elif kind == "status":
        if meaning.lower() not in ("open", "closed"):
            return f"a status is open or closed, not {brief(meaning)}"
        options.statuses[schema.plain(name)] = meaning.lower()
    elif rule := _sheet_rule(meaning):
        options.sheets[schema.plain(name)] = rule
    else:
        return f"there is no table {brief(meaning)}{suggestion(meaning, schema.installed().keys)}"
    return None


def _column_rule(heading: str, meaning: str) -> ColumnRule:
    scoped, table = _SCOPE.fullmatch(meaning), None
    if scoped and (schema.CORE.named(scoped[1]) or schema.installed().named(scoped[1])):
        table, meaning = scoped.groups()
    if chosen := _FILTER.fullmatch(meaning):
        values = {value.strip().casefold() for value in (chosen[2], *chosen[2].split(";"))}
        return ColumnRule(schema.plain(heading), table, chosen[1].lower(), frozenset(values))
    special = meaning.lower() in _REMARKS
    return ColumnRule(schema.plain(heading), table, meaning.lower() if special else meaning)


def _sheet_rule(meaning: str) -> SheetRule | None:
    if meaning.lower() in (IGNORE, "forecast"):
        return SheetRule(meaning.lower())
    added = _ADDED.fullmatch(meaning)
    table = schema.table_named(added[1] if added else meaning)
    pick = added[2].lower() if added and added[2] else None
    return SheetRule(table, bool(added), pick) if table else None


def _set(options: Options, key: str, value: str, given: ReaderSettings) -> None:
    if key == "name":
        options.name = value
    elif not (value := tidy(value)):
        return
    elif key == "format":
        if value not in FORMATS:
            known = ", ".join(map(repr, FORMATS))
            raise InputError(f"format: this version reads {known}, not {brief(value)}")
        options.ours = True
    elif key == "rules":
        options.rules = tuple(name.strip() for name in re.split("[,;]", value) if name.strip())
        require_rules(list(options.rules))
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
        change: dict[str, Any] = {key: value}
        options.reading = attrs.evolve(options.reading, **change)
