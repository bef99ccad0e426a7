"""Adds periods at the end of the next instance, so that the horizon keeps its length."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from lsframework.basics.errors import InputError, brief
from lsframework.files.tables.calendar import dates
from lsframework.files.tables.calendar.grid import Grid
from lsframework.files.tables.calendar.labels import parse_label
from lsframework.files.tables.schema import AMOUNTS, TIMES
from lsframework.model import rulebook
from lsframework.model.checker import Checker
from lsframework.model.problem import Problem

Usual = Mapping[tuple[str, str, tuple[str, ...]], float]
"""The values that main tables give for all periods, by table, field and key."""
WITH_HOLIDAYS = (*TIMES, "max_lot")
"""The series whose last period may be a holiday, and so no guide to the next."""
_IN_A_YEAR = {"week of no year": 52, "month of no year": 12}


def following_labels(
    labels: Sequence[str], count: int, length: str | None, weekdays: tuple[int, ...]
) -> tuple[str, ...]:
    """The labels of the `count` periods that come after `labels`."""
    parsed = [parse_label(label, weeks=length == "week") for label in labels]
    last, steps = parsed[-1], range(1, count + 1)
    indices = [label.index for label in parsed if label.kind == last.kind and label.index]
    stride = indices[-1] - indices[-2] if len(indices) > 1 else 1
    numbered = re.fullmatch(r"(.*?)(\d{1,9})", last.text)
    if last.index is None and numbered and last.kind == "name":
        stem, digits = numbered.groups()
        added = [f"{stem}{int(digits) + step:0{len(digits)}}" for step in steps]
    elif last.index is None:
        added = []
    elif last.kind == "date" and (length := length or dates.evident_length(sorted(indices))):
        grid = Grid.of_columns(length, indices, weekdays)
        added = [last.spell(grid.named_day(grid.index(last.index) + step)) for step in steps]
    elif cycle := _IN_A_YEAR.get(last.kind):
        added = [last.spell((min(last.index, cycle) + step - 1) % cycle + 1) for step in steps]
    else:
        added = [last.spell(last.index + step * max(stride, 1)) for step in steps]
    every = [*labels[count:], *added]
    if len(added) < count or len(set(every)) < len(every):
        raise InputError(
            f"--extend: it is unclear which period follows {brief(last.text)}; leave the flag "
            "out, and add the period to the next instance yourself"
        )
    return tuple(added)


def extended(first: Problem, later: Problem, added: Sequence[str], usual: Usual) -> Problem:
    """`later`, which is what a roll left of `first`, with the periods `added`."""
    schema = rulebook.schema_of(later)
    rows: dict[str, list[Any]] = {name: [] for name in schema.tables}
    for name, table in schema.tables.items():
        earlier = {table.key(row): row for row in first.rows(name)}
        for row in later.rows(name):
            key, values = table.key(row), table.stated(row)
            for field in table.fields.values():
                if field.kind != "series" or (now := field.read(row)) is None:
                    continue
                value = usual.get((name, field.name, key))
                if value is None:
                    value = _assumed(field.name, field.read(earlier.get(key, row)))
                if now != value:
                    kept = np.broadcast_to(now, later.horizon).tolist()
                    values[field.name] = (*kept, *[value] * len(added))
            rows[name].append(table.record(key, values))
    rows["items"] = _with_late_arrivals(first, rows["items"], len(added))
    longer = attrs.evolve(later, periods=(*later.labels, *added), **schema.arguments(rows))
    if first.window != later.window:
        with contextlib.suppress(InputError):
            items = [attrs.evolve(item, frozen=0) for item in longer.items]
            return attrs.evolve(longer, window=first.window, items=items)
    return longer


def _assumed(field: str, series: Any) -> float:
    if field in (*AMOUNTS, "expiring"):
        return 0
    if not isinstance(series, tuple):
        return series
    return Counter(series[::-1]).most_common(1)[0][0] if field in WITH_HOLIDAYS else series[-1]


def _with_late_arrivals(first: Problem, items: list[Any], elapsed: int) -> list[Any]:
    """Firm lots that have started, and were to arrive after the calendar's end, are now in it."""
    checker, horizon = Checker(first), first.horizon
    for row, start in np.argwhere(checker.firm[:, :elapsed]).tolist():
        arrival, product = start + int(checker.lead[row]) - elapsed, int(checker.makes[row])
        if horizon - elapsed <= arrival < horizon:
            receipts = np.zeros(horizon) + items[product].receipts
            receipts[arrival] += checker.good[row] * checker.firm[row, start]
            items[product] = attrs.evolve(items[product], receipts=receipts)
    return items
