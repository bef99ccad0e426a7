"""A plant's values as sheets to look through, and a planner's corrections to them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.files.tables.schema import AMOUNTS
from lsframework.model.problem import Problem
from lsframework.model.schema import Field

_FIRST_SHEETS = ("items.demand", "items", "resources.capacity", "resources")
_TABLE_NAMES = {"items": "items and stock", "bom": "bill of materials"}
_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


@attrs.frozen
class Correction:
    """`row` is the row's keys as one text, and `period` a label, or None for all periods."""

    table: str
    row: str
    field: str
    period: str | None
    typed: str
    was: str = ""

    @property
    def place(self) -> tuple[str, str, str, str | None]:
        return self.table, self.row, self.field, self.period

    def __str__(self) -> str:
        when = f" in {self.period}" if self.period else ""
        change = f"{self.was or 'empty'} → {self.typed or 'empty'}"
        return f"{self.row}, {_words(self.field)}{when}: {change}"


class Column(NamedTuple):
    heading: str
    field: str
    period: str | None
    help: str


class Sheet(NamedTuple):
    """Some rows of a sheet. A cell is None where its value differs by period."""

    table: str
    noun: str
    columns: list[Column]
    rows: list[tuple[str, list[str | None]]]
    total: int


def sheet_names(problem: Problem) -> dict[str, str]:
    """Each table that has rows, and each of its series by period, with the words for it."""
    names = {}
    for table in problem._schema.tables.values():
        if problem.rows(table.name):
            names[table.name] = _TABLE_NAMES.get(table.name, _words(table.name))
            for field in (field for field in table.fields.values() if field.kind == "series"):
                own = table.name in ("items", "resources", "routing")
                words = f"{'' if own else table.noun + ' '}{_words(field.name)} by period"
                names[f"{table.name}.{field.name}"] = words
    order = [*(name for name in _FIRST_SHEETS if name in names), *names]
    return {name: names[name].capitalize() for name in order}


def sheet(problem: Problem, name: str, search: str, first: int, count: int) -> Sheet:
    table_name, _, series = name.partition(".")
    table, wanted = problem._schema.tables[table_name], search.strip().casefold()
    if series:
        columns = [Column(label, series, label, "") for label in problem.labels]
    else:
        fields = sorted(table.fields.values(), key=lambda field: field.name != "initial_stock")
        columns = [Column(_words(field.name), field.name, None, field.help) for field in fields]
    found = [row for row in _rows(problem, table_name).items() if wanted in row[0].casefold()]
    periods, records = _numbers(problem), problem.rows(table_name)
    rows = [
        (id, [_shown(table.fields[c.field].read(records[at]), periods[c.period]) for c in columns])
        for id, at in found[first : first + count]
    ]
    return Sheet(table_name, table.noun, columns, rows, len(found))


def value_at(problem: Problem, correction: Correction) -> str:
    """What the cell holds before it is corrected."""
    at, field, period = _located(problem, correction, _rows(problem, correction.table))
    shown = _shown(field.read(problem.rows(correction.table)[at]), period)
    return "by period" if shown is None else shown


def corrected(problem: Problem, corrections: Iterable[Correction]) -> Problem:
    """Raises `InputError` for a value that is not of its kind, or that the model refuses."""
    tables: dict[str, list[Any]] = {}
    rows: dict[str, dict[str, int]] = {}
    for one in corrections:
        if one.table not in tables:
            tables[one.table] = list(problem.rows(one.table))
            rows[one.table] = _rows(problem, one.table)
        at, field, period = _located(problem, one, rows[one.table])
        record, value = tables[one.table][at], _parsed(one.typed, field)
        if period is not None:
            value = _with_period(field.read(record), period, value, problem.horizon)
        tables[one.table][at] = field.written(record, value)
    if not tables:
        return problem
    arguments = problem._schema.arguments(tables)
    arguments["extra"] = {**problem.extra, **arguments["extra"]}
    return attrs.evolve(problem, **arguments)


def still_fitting(problem: Problem, corrections: Iterable[Correction]) -> tuple[Correction, ...]:
    """Those whose row and period the problem has."""
    kept, periods = tuple(corrections), _numbers(problem)
    rows = {table: _rows(problem, table) for table in {one.table for one in kept}}
    return tuple(one for one in kept if one.row in rows[one.table] and one.period in periods)


def lasting(problem: Problem, corrections: tuple[Correction, ...]) -> tuple[Correction, ...]:
    """Those of the limits and prices that were set for all periods, and so for an added one too."""
    tables = problem._schema.tables
    for_all = {
        one.place[:3]
        for one in corrections
        if one.period is None
        and tables[one.table].fields[one.field].kind == "series"
        and one.field not in AMOUNTS
    }
    return tuple(one for one in corrections if one.place[:3] in for_all)


def number_in(typed: object) -> float:
    """A number as it is typed in a form. A comma could mean two things, so it is refused."""
    text = str(typed).strip()
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        raise InputError(f"{brief(text)} is not a number of 0 or more, such as 1200 or 0.5")
    return value


def _rows(problem: Problem, name: str) -> dict[str, int]:
    """The index of each row by its keys. A row that repeats an earlier one's gets a number."""
    table, rows = problem._schema.tables.get(name), dict[str, int]()
    for at, record in enumerate(problem.rows(name) if table else ()):
        assert table
        id = " / ".join(map(str, table.key(record)))
        rows[f"{id} (row {at + 1})" if id in rows else id] = at
    return rows


def _numbers(problem: Problem) -> dict[str | None, int | None]:
    return {None: None, **{label: at for at, label in enumerate(problem.labels)}}


def _located(
    problem: Problem, one: Correction, rows: dict[str, int]
) -> tuple[int, Field, int | None]:
    try:
        field = problem._schema.tables[one.table].fields[one.field]
        return rows[one.row], field, _numbers(problem)[one.period]
    except KeyError:
        raise InputError(f"the data no longer has {brief(one.row)} there") from None


def _with_period(series: Any, period: int, value: Any, horizon: int) -> tuple[float, ...]:
    if series is None or value is None:
        raise InputError(
            "this value is either empty in every period or in none; "
            "set it for all periods first, in the sheet of its table"
        )
    values = list(series) if isinstance(series, tuple) else [series] * horizon
    values[period] = value
    return tuple(values)


def _parsed(typed: str, field: Field) -> Any:
    if not (text := typed.strip()):
        if field.required:
            raise InputError(f"{_words(field.name)} cannot be empty")
        return field.default
    if field.kind in ("id", "text", "period"):
        return text
    if field.kind == "flag":
        if text.lower() not in _FLAGS:
            raise InputError(f"{_words(field.name)} is yes or no, not {brief(text)}")
        return _FLAGS[text.lower()]
    if field.kind == "share" and text.endswith("%"):
        return number_in(text[:-1]) / 100
    value = number_in(text)
    return int(value) if value.is_integer() and value < 2**53 else value


def _shown(value: Any, period: int | None) -> str | None:
    if isinstance(value, tuple):
        if period is None and len(set(value)) > 1:
            return None
        value = value[period or 0]
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else value if isinstance(value, str) else f"{value:.12g}"


def _words(name: str) -> str:
    return name.replace("_", " ")
