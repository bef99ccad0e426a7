"""Cuts a span of periods out of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from lsframework.model import structure
from lsframework.model.problem import Problem
from lsframework.model.schema import Table


def between(
    problem: Problem, start: int, stop: int, window: int | None, **changed: Sequence[Any]
) -> Problem:
    """The periods `range(start, stop)`, which keep their labels, or their numbers as labels.

    `changed` has rows to take in place of a table's. A row whose key is a period outside the span
    is left out, and so is a pin outside its item's new window.
    """
    schema = problem._schema
    rows = {}
    for name, table in schema.tables.items():
        moved = (_cut(table, row, start, stop) for row in changed.get(name, problem.rows(name)))
        rows[name] = [row for row in moved if row is not None]
    arguments = schema.arguments(rows)
    pins = arguments.pop("pins", ())
    span = attrs.evolve(
        problem, periods=problem.labels[start:stop], window=window, pins=(), **arguments
    )
    if not pins:
        return span
    windows = structure.windows_by_id(span)
    return span.with_pins(pin for pin in pins if pin.period in windows[pin.item])


def _cut(table: Table, row: Any, start: int, stop: int) -> Any:
    cut: dict[str, Any] = {}
    for name, field in table.columns.items():
        value = field.read(row)
        if isinstance(value, tuple):
            cut[name] = value[start:stop]
        elif field.kind == "period" and value is not None:
            if field.key and not start < value <= stop:
                return None
            cut[name] = min(max(value, start + 1), stop) - start
    if not cut:
        return row
    key = [cut.pop(name, value) for name, value in zip(table.keys, table.key(row), strict=True)]
    return table.record(key, table.stated(row) | cut)
