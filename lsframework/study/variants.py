"""Turns an instance into one variant for each combination of the fields that a study sets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from lsframework.basics.errors import InputError, brief
from lsframework.files import json_format, naming
from lsframework.model.problem import Problem
from lsframework.study.fields import combinations, listed, table

UNSET = "none"
"""The value that takes a field out, since TOML has no null."""
Axes = dict[str, list[Any]]


def axes_of(stated: Any) -> Axes:
    """The values of each `table.field`. TOML reads such a key as a table within a table."""
    axes = {}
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
    for choice in combinations(axes):
        document = json_format.problem_to_document(problem)
        for key, value in choice.items():
            name, _, field = key.partition(".")
            if not isinstance(document.get(name), list) or not document[name] or name == "periods":
                raise InputError(f"set: {key}: {brief(problem.name)} has no rows of {brief(name)}")
            for row in document[name]:
                row.pop(field, None)
                row |= {} if value == UNSET else {field: value}
        varied = (key for key in choice if len(axes[key]) > 1)
        label = "".join(f" {key.partition('.')[2]}={choice[key]}" for key in varied)
        with naming("set"):
            changed = json_format.problem_from_document(document)
        yield label, changed
