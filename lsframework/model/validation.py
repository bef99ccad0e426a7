"""Finds everything that is wrong with a problem, so that it is all reported at once."""

from __future__ import annotations

import contextlib
import contextvars
import numbers
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.basics.limits import MAX_NUMBER, require_size
from lsframework.model.declaration import blaming, own_fields
from lsframework.model.records import Row, as_tables
from lsframework.model.rules.carry_over import setup_faults
from lsframework.model.schema import RECORDS, Field, Table
from lsframework.model.statement import Statement
from lsframework.model.structure_faults import structure_faults

_MAX_COUNT = 10**9
# Each suggestion compares against every id, so a file full of bad ids gets only a few.
_SUGGESTIONS = 10
_half_moved = contextvars.ContextVar("half_moved", default=False)


@contextlib.contextmanager
def moving_on() -> Iterator[None]:
    """Within this, rules find no faults: until each has moved on, its data may not fit the rest."""
    token = _half_moved.set(True)
    try:
        yield
    finally:
        _half_moved.reset(token)


def validate(problem: Statement) -> None:
    """Raise `InputError` unless `problem` is an instance of the model."""
    _raise_any(list(_top_level_faults(problem)))
    tables = problem._schema.tables
    require_size(problem.horizon, **{name: len(problem.rows(name)) for name in tables})
    _number_periods(problem)
    faults = [*_unknown_faults(problem), *_value_faults(problem)]
    if not any(_is_in_an_id(fault, tables) for fault in faults):
        faults += _reference_faults(problem)
    _raise_any(faults)
    faults += setup_faults(problem)
    for rule in () if _half_moved.get() else problem._in_force:
        with blaming(rule):
            faults += rule.faults(problem)
    _raise_any(faults)
    _raise_any(list(structure_faults(problem)))


def number_fault(value: Any) -> str | None:
    """Why `value` is not a number of the model, if it is not."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return f"must be a number, not {brief(value)}"
    if value < 0:
        return f"must not be negative, but is {brief(value)}"
    if not value <= MAX_NUMBER:
        return f"must be a finite number up to {MAX_NUMBER:g}, not {brief(value)}"
    return None


def _raise_any(faults: list[Fault]) -> None:
    if faults:
        raise InputError.listing(faults)


def _is_text(value: Any) -> bool:
    # A lone surrogate, which JSON can spell, cannot be written to any output.
    return isinstance(value, str) and value.encode("utf-8", "ignore").decode() == value


def _top_level_faults(problem: Statement) -> Iterator[Fault]:
    def fault(field: str, cause: str) -> Fault:
        return Fault(f"{field}: {cause}", field=field)

    periods = problem.periods
    if isinstance(periods, tuple) and periods and all(map(_is_text, periods)):
        for label, count in Counter(periods).items():
            if count > 1:
                yield fault("periods", f"the label {brief(label)} is repeated")
    elif type(periods) is not int or periods < 1:
        cause = f"must be a count of at least 1 or a list of labels, not {brief(periods)}"
        yield fault("periods", cause)
    window = problem.window
    if window is not None and (type(window) is not int or window < 1):
        yield fault("window", f"must be a whole number of at least 1, not {brief(window)}")
    if not _is_text(problem.name):
        yield fault("name", f"must be text, not {brief(problem.name)}")
    if not problem.items:
        yield fault("items", "there must be at least one item")
    if not isinstance(problem.extra, Mapping):
        yield fault("extra", f"must map each table's name to its rows, not {brief(problem.extra)}")
        return
    for table in (*RECORDS, *problem.extra):
        wanted, rows = Row if table in problem.extra else RECORDS[table], problem.rows(table)
        if not isinstance(rows, tuple):
            yield fault(table, f"must be a list, not {brief(rows)}")
        elif others := {type(row).__name__ for row in rows if not isinstance(row, wanted)}:
            yield fault(table, f"every entry must be a {wanted.__name__} object, not {min(others)}")
        elif not all(isinstance(row.extra, Mapping) for row in rows):
            yield fault(table, "extra must map each field's name to its value")


def _number_periods(problem: Statement) -> None:
    """Put each period's number in place of its label, so that the rest sees only numbers."""
    number = {label: period for period, label in enumerate(problem.labels, start=1)}
    for name, table in problem._schema.tables.items():
        for field in (field for field in table.columns.values() if field.kind == "period"):
            rows = list(problem.rows(name))
            for row, period in enumerate(map(field.read, problem.rows(name))):
                if isinstance(period, str) and period in number:
                    rows[row] = field.written(rows[row], number[period])
            if name in problem.extra:
                object.__setattr__(problem, "extra", as_tables({**problem.extra, name: rows}))
            elif rows:
                object.__setattr__(problem, name, tuple(rows))


def _is_in_an_id(fault: Fault, tables: Mapping[str, Table]) -> bool:
    if fault.table is None:
        return True
    field = tables[fault.table].fields.get(fault.field or "")
    return field is None or field.kind == "id"


def _unknown_faults(problem: Statement) -> Iterator[Fault]:
    tables = problem._schema.tables
    for name, plugin in problem._schema.replaced.items():
        if name in RECORDS and getattr(problem, name):
            yield Fault(f"{name}: the plugin's rule {plugin!r} has taken their place; uninstall it")
    for name in problem.extra:
        if name not in tables or tables[name].record_type is not Row:
            known = tables.keys() - RECORDS.keys()
            yield Fault(f"no installed rule has a table {brief(name)}{suggestion(name, known)}")
    for table in tables.values():
        known = table.columns.keys() - own_fields(table.record_type)
        for row, record in enumerate(problem.rows(table.name)):
            stray_id = "id" not in table.keys and getattr(record, "id", None) is not None
            for name in (*record.extra, *["id"] * stray_id):
                if name not in known:
                    cause = f"is not a field of any installed plugin rule{suggestion(name, known)}"
                    yield problem.fault(table.name, row, str(name), cause)


def _value_faults(problem: Statement) -> Iterator[Fault]:
    for table in problem._schema.tables.values():
        columns = table.columns.values()
        for row, record in enumerate(problem.rows(table.name)):
            for field in columns:
                value = field.read(record)
                if value is field.default and not (field.required or field.key):
                    continue
                for cause, period in _field_faults(field, value, problem):
                    yield problem.fault(table.name, row, field.name, cause, period)


def _id_fault(value: Any) -> str | None:
    if _is_text(value) and value:
        return None
    return f"must be text that is not empty, not {brief(value)}"


def _field_faults(field: Field, value: Any, problem: Statement) -> Iterator[tuple[str, int | None]]:
    cause, horizon = None, problem.horizon
    if value is None and field.required:
        cause = "is missing"
    elif field.kind in ("id", "text"):
        cause = _id_fault(value)
    elif field.kind == "period":
        if type(value) is not int or not 1 <= value <= horizon:
            labels = problem.labels
            label = f", or a label from {brief(labels[0])} to {brief(labels[-1])}"
            label *= isinstance(problem.periods, tuple)
            cause = f"must be from 1 to {horizon}{label}, not {brief(value)}"
    elif field.kind == "flag":
        cause = None if type(value) is bool else f"must be true or false, not {brief(value)}"
    elif field.kind == "count":
        if type(value) is not int or not 0 <= value <= _MAX_COUNT:
            unit = " of periods" if field.name in ("lead_time", "frozen") else ""
            cause = f"must be a whole number{unit}, not {brief(value)}"
    elif field.kind != "series" or not isinstance(value, tuple):
        cause = number_fault(value)
    elif len(value) != horizon:
        cause = f"has {len(value)} values, but there are {horizon} periods"
    elif not _plainly_right(value):
        for period, number in enumerate(value, start=1):
            if wrong := number_fault(number):
                yield wrong, period
    if cause:
        yield cause, None


def _plainly_right(series: tuple[Any, ...]) -> bool:
    """A quick test for the usual case. A NaN spoils the sum, so it takes the slow path."""
    return (
        set(map(type, series)) <= {int, float}
        and min(series) >= 0
        and max(series) <= MAX_NUMBER
        and sum(series) >= 0
    )


def _reference_faults(problem: Statement) -> Iterator[Fault]:
    tables = problem._schema.tables
    for table in tables.values():
        seen = set()
        for row, key in enumerate(map(table.key, problem.rows(table.name))):
            if key in seen and not table.repeats:
                yield problem.fault(table.name, row, table.keys[-1], "is listed more than once")
            seen.add(key)
    unknown = 0
    for field in (field for table in tables.values() for field in table.columns.values()):
        if field.refers_to is None:
            continue
        known = dict.fromkeys(record.id for record in problem.rows(field.refers_to))
        if (field.table, field.name) == ("routing", "item"):
            known |= dict.fromkeys(family.id for family in problem.families)
        for row, name in enumerate(map(field.read, problem.rows(field.table))):
            if name is not None and name not in known:
                unknown += 1
                hint = suggestion(name, known) if unknown <= _SUGGESTIONS else ""
                cause = f"{brief(name)} is not in {field.refers_to}{hint}"
                yield problem.fault(field.table, row, field.name, cause)
