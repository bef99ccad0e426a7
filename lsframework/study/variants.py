"""Turns an instance into one variant for each combination of the fields that a study sets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.files import naming
from lsframework.model import rulebook
from lsframework.model.problem import Problem
from lsframework.model.schema import Schema
from lsframework.study.fields import combinations, listed, table

UNSET = "none"
"""The value that takes a field out, since TOML has no null."""
Axes = dict[str, list[Any]]


def axes_of(stated: Any) -> Axes:
    """The values of each `table.field`. TOML reads such a key as a table within a table."""
    axes: Axes = {}
    for key, value in table(stated).items():
        if isinstance(value, Mapping):
            axes |= {f"{key}.{field}": listed(values) for field, values in value.items()}
        elif "." in key:
            axes[key] = listed(value)
        else:
            raise InputError(f"{brief(key)}: name a table and its field, as in items.min_lot")
    return axes


def variants(problem: Problem, axes: Axes) -> Iterator[tuple[str, Problem]]:
    """Each variant, after the words that tell it from the others."""
    if not axes:
        yield "", problem
        return
    schema = rulebook.schema(problem.rules)
    for choice in combinations(axes):
        rows = {name: problem.rows(name) for name in schema.tables}
        with naming("set"):
            for key, value in choice.items():
                name, _, field = key.partition(".")
                rows[name] = _with_value(schema, rows, name, field, value)
            changed = attrs.evolve(problem, **schema.arguments(rows))
        varied = (key for key in choice if len(axes[key]) > 1)
        yield "".join(f" {key.partition('.')[2]}={choice[key]}" for key in varied), changed


def _with_value(
    schema: Schema, rows: Mapping[str, Sequence[Any]], name: str, field: str, value: Any
) -> tuple[Any, ...]:
    if name not in schema.tables:
        raise InputError(f"there is no table {brief(name)}{suggestion(name, schema.tables)}")
    layout = schema.tables[name]
    if field not in layout.fields:
        raise InputError(f"{name} has no field {brief(field)}{suggestion(field, layout.fields)}")
    if not rows[name]:
        raise InputError(f"{name}.{field}: the instance has no {name}")
    value = layout.fields[field].default if value == UNSET else value
    return tuple(
        layout.record(layout.key(row), layout.stated(row) | {field: value}) for row in rows[name]
    )
