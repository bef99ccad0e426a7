"""A strategy's options: the keyword arguments of its constructor."""

from __future__ import annotations

import dataclasses
import enum
import inspect
import os
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from lsframework.basics.errors import InputError, PluginError, brief, suggestion
from lsframework.engine.strategies import Strategy
from lsframework.extend.option_types import structured


def parameters(strategy: type[Strategy]) -> dict[str, inspect.Parameter]:
    """The options of a class, with their types where those can be resolved."""
    try:
        signature = inspect.signature(strategy, eval_str=True)
    except NameError:
        signature = inspect.signature(strategy)
    return {
        name: parameter
        for name, parameter in signature.parameters.items()
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    }


def defaults(strategy: type[Strategy]) -> dict[str, Any]:
    """Each option's default as a plain value, or None where it has none."""
    return {
        name: None if parameter.default is parameter.empty else _plain(parameter.default)
        for name, parameter in parameters(strategy).items()
    }


def describe(strategy: Strategy, given: Mapping[str, Any]) -> dict[str, Any]:
    """The strategy as a config file would state it, with every option."""
    values = {
        name: _plain(given[name] if name in given else getattr(strategy, name, default))
        for name, default in defaults(type(strategy)).items()
    }
    return {"name": strategy.name, **values}


def build(strategy: type[Strategy], options: Mapping[str, Any]) -> Strategy:
    """An instance, once the options' names and types are right. Its constructor checks ranges."""
    place = f"{strategy.kind} {strategy.name!r}"
    known, values = parameters(strategy), {}
    for name, value in options.items():
        if name not in known:
            raise InputError(
                f"{place}: unknown option {brief(name)}{suggestion(name, known)} "
                f"(options: {', '.join(known) or 'none'})"
            )
        try:
            values[name] = structured(value, _type_of(known[name]))
        except ValueError as error:
            raise InputError(f"{place}: {name} {error}, not {brief(value)}") from None
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in options:
            raise InputError(f"{place}: the option {name!r} is required")
    try:
        return strategy(**values)
    except ValueError as error:
        raise InputError(f"{place}: {error.args[0] if error.args else error!r}") from error
    except Exception as error:
        raise PluginError(f"{place} failed: {type(error).__name__}: {error}") from error


def _type_of(parameter: inspect.Parameter) -> Any:
    """With no annotation, a default that is a number, text or switch shows the type."""
    if parameter.annotation is not parameter.empty:
        return Any if isinstance(parameter.annotation, str) else parameter.annotation
    return {bool: bool, int: float, float: float, str: str}.get(type(parameter.default), Any)


def _plain(value: Any) -> Any:
    """What a config file would say for `value`, or its repr if a file cannot state it."""
    if isinstance(value, enum.Enum):
        return _plain(value.value)
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if attrs.has(type(value)):
        return _plain(attrs.asdict(value, recurse=False, filter=lambda field, _: field.init))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = (field.name for field in dataclasses.fields(value) if field.init)
        return {name: _plain(getattr(value, name)) for name in fields}
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=repr)
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    if isinstance(value, float) and not abs(value) < float("inf"):
        return repr(value)
    return value if value is None or isinstance(value, bool | int | float | str) else repr(value)
