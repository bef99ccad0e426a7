"""A strategy's options: the keyword arguments of its constructor."""

from __future__ import annotations

import inspect
import types
import typing
from collections.abc import Mapping
from typing import Any, Literal

from lsframework.basics.errors import InputError, PluginError, brief, suggestion
from lsframework.extend.strategies import Strategy

_TYPE_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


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
    known = parameters(strategy)
    for name, value in options.items():
        if name not in known:
            raise InputError(
                f"{place}: unknown option {brief(name)}{suggestion(name, known)} "
                f"(options: {', '.join(known) or 'none'})"
            )
        wanted = known[name].annotation
        if wanted is inspect.Parameter.empty:
            wanted = float if type(known[name].default) is int else type(known[name].default)
            wanted = Any if wanted is type(None) else wanted
        if not _fits(value, wanted):
            raise InputError(f"{place}: {name} must be {_words(wanted)}, not {brief(value)}")
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in options:
            raise InputError(f"{place}: the option {name!r} is required")
    try:
        return strategy(**options)
    except ValueError as error:
        raise InputError(f"{place}: {error.args[0] if error.args else error!r}") from error
    except Exception as error:
        raise PluginError(f"{place} failed: {type(error).__name__}: {error}") from error


def _fits(value: Any, wanted: Any) -> bool:
    origin = typing.get_origin(wanted)
    if origin is Literal:
        return value in typing.get_args(wanted)
    if origin in (typing.Union, types.UnionType):
        return any(_fits(value, member) for member in typing.get_args(wanted))
    if wanted is float:
        return type(value) in (int, float) and value == value
    return type(value) is wanted if wanted in (*_TYPE_WORDS, type(None)) else True


def _words(wanted: Any) -> str:
    if typing.get_origin(wanted) is Literal:
        return " or ".join(map(repr, typing.get_args(wanted)))
    members = typing.get_args(wanted) or (wanted,)
    return " or ".join(_TYPE_WORDS.get(m) or _words(m) for m in members if m is not type(None))


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    if isinstance(value, float) and not abs(value) < float("inf"):
        return repr(value)
    return value if value is None or isinstance(value, bool | int | float | str) else repr(value)
