"""Draws the fields and tables of any rule from what it declares of them."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.basics.errors import InputError
from lsframework.model import rulebook
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule
from lsframework.model.schema import Field, Schema, Table
from lsframework.testing.chooser import Chooser

_AMOUNTS = ((40, 25, 60, 100), (150, 100, 250, 400), (10, 25, 150, 40, 0), (2, 1, 5, 10, 0.5, 0))
"""A series may be a limit or a price, so each field draws from one of these ranges."""
_VALUES = {
    "number": (2, 1, 0.5, 3, 0.25, 10, 40, 0),
    "share": (0.5, 0.25, 0.1, 0.8, 0),
    "count": (1, 2, 3, 0),
    "text": ("a", "b", "c"),
}


def with_fields_of(choose: Chooser, problem: Problem, rule: Rule) -> Problem:
    """Draw each field by its kind, and leave out the values that the rule finds fault with."""
    schema = rulebook.schema(problem.rules)
    keys = {name: list(map(table.key, problem.rows(name))) for name, table in schema.tables.items()}
    for name in rule.tables:
        keys[name] = keys[name] or _keys(choose, problem, schema.tables[name], keys)
    drawn: dict[Any, Any] = {}
    for field in (field for field in rule.fields if not field.key):
        amounts, tenths = choose.one_of(_AMOUNTS), choose.one_of((3, 6, 9))
        for row in range(len(keys[field.table])):
            if field.required or choose.chance(tenths):
                drawn[field.table, row, field.name] = (
                    choose.series(amounts, problem.horizon)
                    if field.kind == "series"
                    else _single(choose, problem, field, keys)
                )
    while True:
        try:
            return _with_values(problem, schema, keys, drawn)
        except InputError as error:
            wrong = {(fault.table, fault.row, fault.field) for fault in error.faults} & drawn.keys()
            if not wrong:
                return problem
            drawn = {place: value for place, value in drawn.items() if place not in wrong}


def _keys(choose: Chooser, problem: Problem, table: Table, keys: dict[str, list[Any]]) -> list[Any]:
    if table.keys == ("id",):
        return [(f"{table.noun}{n + 1}",) for n in range(choose.one_of((1, 1, 2)))]
    drawn = (
        tuple(_single(choose, problem, field, keys) for field in table.key_fields.values())
        for _ in range(choose.one_of((1, 2, 4)))
    )
    return [key for key in dict.fromkeys(drawn) if None not in key]


def _single(choose: Chooser, problem: Problem, field: Field, keys: dict[str, list[Any]]) -> Any:
    if field.kind == "period":
        return choose.one_of(range(1, problem.horizon + 1))
    if field.kind == "id":
        return choose.one_of([key[0] for key in keys[field.refers_to or ""]] or [None])
    return not field.default if field.kind == "flag" else choose.one_of(_VALUES[field.kind])


def _with_values(
    problem: Problem, schema: Schema, keys: dict[str, list[Any]], drawn: dict[Any, Any]
) -> Problem:
    rows = {}
    for name, table in schema.tables.items():
        values = [table.stated(record) for record in problem.rows(name)] or [{} for _ in keys[name]]
        for (where, row, field), value in drawn.items():
            if where == name:
                values[row][field] = value
        rows[name] = list(map(table.record, keys[name], values))
    return attrs.evolve(problem, **schema.arguments(rows))
