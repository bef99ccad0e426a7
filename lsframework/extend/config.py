"""Layers a preset, a config and keywords into the strategies and limits of one solve."""

from __future__ import annotations

import importlib
import math
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError, PluginError, brief, suggestion
from lsframework.basics.text import read_toml
from lsframework.extend import options
from lsframework.extend.registry import Registry, installed
from lsframework.extend.strategies import KINDS, Strategy

FORMAT = "lsframework-config/1"
_LISTS = ("bound", "heuristic", "observer")
_BACKENDS = ("highs", "cbc")
_AVOIDABLE_GAP = 0.01
"""Costs that every plan pays can hide a poor plan inside the default gap. This limits that."""


@attrs.frozen(kw_only=True)
class Settings:
    """The limits of a solve."""

    time_limit: float = 60.0
    node_limit: int | None = None
    gap: float = 1e-4
    avoidable_gap: float | None = None
    """The search also goes on until cost less bound is within this share of the avoidable cost.
    It is 0.01 unless a `gap` is given."""
    threads: int = 1
    seed: int = 0
    backend: str = "highs"
    """The solver that python-mip drives."""


KEYS = ("format", "preset", *KINDS, *attrs.fields_dict(Settings))


@attrs.frozen(eq=False)
class Config:
    """Strategy objects by kind, ready for one solve."""

    strategies: Mapping[str, tuple[Any, ...]]
    settings: Settings
    description: Mapping[str, Any]
    """Plain values that `resolve` turns into the same config again."""

    def prepare(self) -> None:
        """Load and compile all that the solve needs, so that it is not timed."""
        importlib.import_module("lsframework.linear.shared").load_backend(self.settings.backend)
        for chosen in self.strategies.values():
            for strategy in chosen:
                try:
                    strategy.prepare()
                except InputError:
                    raise
                except Exception as error:
                    raise failure(strategy, error) from error


def failure(strategy: Strategy, error: BaseException) -> PluginError:
    """The error that names a strategy which raised."""
    return PluginError(
        f"the {strategy.kind} {strategy.name!r} ({type(strategy).__module__}) failed: "
        f"{type(error).__name__}: {error}"
    )


def resolve(
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> Config:
    """`overrides` beat `config`, which beats the preset. A value of None is no setting."""
    registry = registry or installed()
    if config is None or isinstance(config, Mapping):
        layer = _checked(config or {}, registry)
    else:
        document = read_toml(Path(config))
        try:
            layer = _checked(document, registry)
        except InputError as error:
            raise InputError(f"{os.fspath(config)}: {error}") from None
    layer |= _checked(overrides or {}, registry)
    # Naming a bound starts from `plain`, so that no stronger part hides what it does.
    base = layer.pop("preset", "plain" if "bound" in layer else "default")
    layer = _preset(base, registry, layer)
    layer.setdefault("avoidable_gap", _AVOIDABLE_GAP)
    description: dict[str, Any] = {}
    for kind in KINDS:
        stated = [entry for _, entry in layer.get(kind, ())]
        if kind != "observer":
            description[kind] = stated if kind in _LISTS else stated[0]
    settings = Settings(**{key: layer[key] for key in attrs.fields_dict(Settings) if key in layer})
    for key, value in attrs.asdict(settings).items():
        description[key] = "inf" if value == math.inf else value
    strategies = {kind: tuple(built for built, _ in layer.get(kind, ())) for kind in KINDS}
    return Config(strategies, settings, description)


def _preset(name: str, registry: Registry, above: dict[str, Any]) -> dict[str, Any]:
    """Fill in what `above` leaves out, from a preset, any that it names, and then `plain`."""
    seen = set()
    while name not in seen:
        seen.add(name)
        stated = registry.find("preset", name).target
        missing = {key: value for key, value in stated.items() if key not in above}
        above = _checked(missing, registry) | above
        name = above.pop("preset", "plain")
    return above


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
            checked[key] = _strategies(key, value, registry)
        else:
            checked[key] = _setting(key, value)
    if "gap" in checked:
        checked.setdefault("avoidable_gap", None)
    return checked


def _strategies(kind: str, value: Any, registry: Registry) -> list[tuple[Strategy, dict[str, Any]]]:
    choices = list(value) if isinstance(value, list | tuple) else [value]
    if kind in _LISTS and choices == ["none"]:
        choices = []
    if kind not in _LISTS and len(choices) != 1:
        raise InputError(f"{kind}: name exactly one")
    if kind == "bound" and not choices:
        raise InputError("bound: name at least one")
    built = [_strategy(kind, choice, registry) for choice in choices]
    names = [strategy.name for strategy, _ in built]
    # A bound's state is kept under its name.
    if kind == "bound" and len(set(names)) < len(names):
        raise InputError(f"bound: {max(names, key=names.count)!r} is named twice")
    return built


def _strategy(kind: str, choice: Any, registry: Registry) -> tuple[Strategy, dict[str, Any]]:
    given: dict[str, Any] = {}
    if isinstance(choice, Mapping):
        given = dict(choice)
        choice = given.pop("name", None)
        if not isinstance(choice, str):
            raise InputError(f"{kind}: a table of options needs a name")
    if isinstance(choice, str):
        choice = registry.find(kind, choice).target
    if isinstance(choice, type) and issubclass(choice, KINDS[kind]):
        choice = options.build(choice, given)
    if not isinstance(choice, KINDS[kind]):
        raise InputError(
            f"{kind}: {brief(choice)} is not a name, a table of options or a {KINDS[kind].__name__}"
        )
    return choice, options.describe(choice, given)


def _setting(key: str, value: Any) -> Any:
    if key == "backend":
        if value not in _BACKENDS:
            raise InputError(f"backend: must be {' or '.join(_BACKENDS)}, not {brief(value)}")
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
