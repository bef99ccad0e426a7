"""Checks on the shape of a study's tables."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from lsframework.basics.errors import InputError, brief, suggestion

MAX_RUNS = 1_000_000


def table(value: Any, keys: Collection[str] | None = None) -> dict[str, Any]:
    """`value`, which must be a table, with no key beyond `keys` where those are given."""
    if not isinstance(value, Mapping):
        raise InputError(f"must be a table, not {brief(value)}")
    for key in value:
        if not isinstance(key, str) or not key.strip():
            raise InputError(f"{brief(key)} is not a name")
        if keys is not None and key not in keys:
            raise InputError(f"unknown setting {brief(key)}{suggestion(key, keys)}")
    return dict(value)


def listed(value: Any) -> list[Any]:
    """A list as it is, and anything else as a list of one."""
    return list(value) if isinstance(value, list | tuple | range) else [value]


def combinations(axes: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    """Every way to take one value from each list."""
    count = 1
    for key, values in axes.items():
        if not values:
            raise InputError(f"{key}: the list is empty")
        count *= len(values)
    require_few(count)
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def require_few(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"{runs:,} runs is over the limit of {MAX_RUNS:,}")
