"""Turns a strategy with a `grid` into one strategy for each combination."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.engine.strategies import KINDS
from lsframework.extend.choices import PARTS
from lsframework.extend.config import KEYS, resolve
from lsframework.study.fields import combinations, listed, table


def expand(name: str, base: Mapping[str, Any], grid: Any) -> dict[str, dict[str, Any]]:
    """An axis is a setting, such as `bound`, or a plugin's option, such as `v1.pace`.

    An option has no effect on the combinations that lack its plugin, and does not repeat them.
    """
    axes = _axes(table(grid))
    strategies: dict[str, dict[str, Any]] = {}
    unused = set(axes)
    for choice in combinations(axes):
        used = {key: value for key, value in choice.items() if key in KEYS}
        stated = {**base, **used}
        for key, value in choice.items():
            if key not in KEYS and _set_option(stated, key, value):
                used[key] = value
        unused -= set(used)
        labels = (f"{key.rpartition('.')[2]}={_label(value)}" for key, value in used.items())
        label = " ".join([name, *labels])
        if strategies.setdefault(label, stated) != stated:
            raise InputError(f"two combinations would have the name {label!r}")
    for key in sorted(unused):
        raise InputError(f"{key}: no combination uses the plugin {key.rpartition('.')[0]!r}")
    return strategies


def _axes(grid: dict[str, Any]) -> dict[str, list[Any]]:
    axes: dict[str, Any] = {}
    for key, value in grid.items():
        # TOML reads `v1.pace = [...]` as a table named v1.
        nested = isinstance(value, Mapping) and key not in KEYS
        axes |= {f"{key}.{option}": value[option] for option in value} if nested else {key: value}
    for key, values in axes.items():
        if key not in KEYS and "." not in key:
            hint = suggestion(key, KEYS) or "; write an option as plugin.option"
            raise InputError(f"unknown setting {brief(key)}{hint}")
        if not isinstance(values, list | tuple | range):
            raise InputError(f"{key}: must be a list of values, not {brief(values)}")
    return {key: list(values) for key, values in axes.items()}


def _set_option(stated: dict[str, Any], key: str, value: Any) -> bool:
    """Set the option wherever the strategy has the plugin, be it only through its preset."""
    plugin, _, option = key.rpartition(".")
    description = resolve(stated).description
    if any(entry["name"] == plugin for kind in PARTS for entry in description[kind]):
        earlier = [entry for entry in listed(stated.get("add", [])) if entry != "none"]
        stated["add"] = [*earlier, {"name": plugin, option: value}]
        return True
    found = False
    for kind in KINDS:
        entries = listed(stated.get(kind, description.get(kind, [])))
        for index, entry in enumerate(entries):
            entry = {"name": entry} if isinstance(entry, str) else entry
            if isinstance(entry, Mapping) and entry["name"] == plugin:
                entries[index] = {**entry, option: value}
                stated[kind], found = entries, True
    return found


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        options = ",".join(f"{key}={_label(value[key])}" for key in value if key != "name")
        return f"{value.get('name')}({options})".removesuffix("()")
    if isinstance(value, list | tuple):
        return "+".join(map(_label, value)) or "none"
    return str(value).lower() if isinstance(value, bool) else str(getattr(value, "name", value))
