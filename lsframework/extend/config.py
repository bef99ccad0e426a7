"""Layers a preset, a config and keywords into the strategies and limits of one solve."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.basics.text import read_toml
from lsframework.engine.config import Config
from lsframework.engine.settings import Settings
from lsframework.engine.strategies import KINDS
from lsframework.extend import choices
from lsframework.extend.registry import Registry, installed

FORMAT = "lsframework-config/1"
_EDITS = ("add", "drop")
_BACKENDS = ("highs", "cbc")
_AVOIDABLE_GAP = 0.01
"""Costs that every plan pays can hide a poor plan inside the default gap. This limits that."""


KEYS = ("format", "preset", *KINDS, *_EDITS, *attrs.fields_dict(Settings))
Layer = tuple[str, dict[str, Any]]
"""Where some settings come from, as the start of a message, and their checked values."""


def resolve(
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> Config:
    """`overrides` beat `config`, which beats the preset. A value of None is no setting."""
    registry = registry or installed()
    if config is None or isinstance(config, Mapping):
        source, document = "", config or {}
    else:
        source, document = f"{os.fspath(config)}: ", read_toml(Path(config))
    with _prefixed(source):
        configured = _checked(document, registry)
    layers = [(source, configured), ("", _checked(overrides or {}, registry))]
    chosen = _merged(_with_presets(layers, registry), registry)
    chosen.setdefault("avoidable_gap", _AVOIDABLE_GAP)
    description: dict[str, Any] = {}
    for kind in KINDS:
        stated = [choice.description for choice in chosen.get(kind, ())]
        if kind != "observer":
            description[kind] = stated if kind in choices.LISTS else stated[0]
    limits = attrs.fields_dict(Settings)
    settings = Settings(**{key: chosen[key] for key in limits if key in chosen})
    for key, value in attrs.asdict(settings).items():
        description[key] = "inf" if value == math.inf else value
    strategies = {kind: tuple(one.strategy for one in chosen.get(kind, ())) for kind in KINDS}
    parts = (entry.target for entry in registry.entries.values() if entry.kind in choices.PARTS)
    return Config(strategies, settings, description, tuple(parts))


def _with_presets(layers: list[Layer], registry: Registry) -> list[Layer]:
    """Put beneath `layers` what they leave out: from a preset, any that it names, then `plain`."""
    above = {key: value for _, layer in layers for key, value in layer.items()}
    # Naming a bound starts from `plain`, so that no stronger part hides what it does.
    name, seen = above.pop("preset", "plain" if "bound" in above else "default"), set()
    while name not in seen:
        seen.add(name)
        stated = registry.find("preset", name).target
        missing = {key: stated[key] for key in stated if key in _EDITS or key not in above}
        layer = _checked(missing, registry)
        layers, above = [(f"preset {name!r}: ", layer), *layers], layer | above
        name = above.pop("preset", "plain")
    return layers


def _merged(layers: list[Layer], registry: Registry) -> dict[str, Any]:
    """Each layer replaces the settings that it states, and then drops and adds its parts."""
    merged: dict[str, Any] = {}
    for height, (source, layer) in enumerate(layers, 1):
        merged |= layer
        if any(key in layer for key in _EDITS):
            replaced = {key for _, higher in layers[height:] for key in higher}
            parts = {kind: merged.get(kind, []) for kind in choices.PARTS if kind not in replaced}
            with _prefixed(source):
                merged |= choices.edited(parts, layer.get("drop"), layer.get("add"), registry)
    return merged


@contextlib.contextmanager
def _prefixed(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}{error}") from error.__cause__


def _checked(layer: Mapping[str, Any], registry: Registry) -> dict[str, Any]:
    checked: dict[str, Any] = {}
    for key, value in layer.items():
        if key not in KEYS:
            raise InputError(f"unknown setting {brief(key)}{suggestion(key, KEYS)}")
        if value is None:
            continue
        if key == "format":
            if value != FORMAT:
                raise InputError(f"format: this version reads {FORMAT!r}, not {brief(value)}")
        elif key == "preset":
            checked[key] = registry.find("preset", str(value)).name
        elif key in KINDS:
            checked[key] = choices.of_kind(key, value, registry)
        elif key in _EDITS:
            checked[key] = value
        else:
            checked[key] = _setting(key, value)
    if "gap" in checked:
        checked.setdefault("avoidable_gap", None)
    return checked


def _setting(key: str, value: Any) -> Any:
    if key == "backend":
        if value not in _BACKENDS:
            raise InputError(f"backend: must be {' or '.join(_BACKENDS)}, not {brief(value)}")
        return value
    if key == "allow_late":
        if not isinstance(value, bool):
            raise InputError(f"allow_late: must be true or false, not {brief(value)}")
        return value
    value = math.inf if value == "inf" else value
    number: Any = value if isinstance(value, numbers.Real) and type(value) is not bool else math.nan
    if key == "node_limit" and number == math.inf:
        return None
    whole = isinstance(value, numbers.Integral)
    right, wanted = {
        "time_limit": (number >= 0, "a number of seconds, or inf"),
        "gap": (0 <= number < 1, "a fraction from 0 up to 1"),
        "avoidable_gap": (0 <= number < 1, "a fraction from 0 up to 1"),
        "node_limit": (whole and number >= 1, "a whole number of at least 1"),
        "threads": (whole and 1 <= number <= 1024, "a whole number from 1 to 1024"),
        "seed": (whole and 0 <= number < 2**63, "a whole number that is not negative"),
    }[key]
    if not right:
        raise InputError(f"{key}: must be {wanted}, not {brief(value)}")
    return float(number) if key in ("time_limit", "gap", "avoidable_gap") else int(number)
