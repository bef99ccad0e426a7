"""Turns an option's value into its annotated type, and says in words what a type wants."""

from __future__ import annotations

import contextlib
import dataclasses
import enum
import math
import numbers
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

import attrs
import cattrs

_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
}


def structured(value: Any, wanted: Any) -> Any:
    """`value` as a `wanted`, or `ValueError`. Types that a config cannot state are not checked."""
    try:
        return _CONVERTER.structure(value, wanted)
    except Exception as error:
        raise ValueError(f"must be {_words(wanted)}") from error


def _words(wanted: Any) -> str:
    origin, members = typing.get_origin(wanted) or wanted, typing.get_args(wanted)
    if origin is Literal:
        return " or ".join(map(repr, members))
    if origin is typing.Annotated:
        return _words(members[0])
    if _is_union(wanted):
        return " or ".join(_words(member) for member in members if member is not type(None))
    if _is_a(origin, enum.Enum):
        return " or ".join(repr(member.value) for member in origin)
    if _is_record(origin):
        fields = typing.get_type_hints(origin).items()
        return "a table with " + ", ".join(f"{name} ({_words(hint)})" for name, hint in fields)
    if origin is tuple and members and ... not in members:
        return f"a list of {len(members)} values ({', '.join(map(_words, members))})"
    if _is_a(origin, Mapping):
        return "a table" + (f" whose values are each {_words(members[-1])}" if members else "")
    if _is_container(wanted):
        return "a list" + (f" whose values are each {_words(members[0])}" if members else "")
    return _WORDS.get(wanted, "any value")


def _is_a(wanted: Any, base: type) -> bool:
    return isinstance(wanted, type) and issubclass(wanted, base)


def _is_union(wanted: Any) -> bool:
    return typing.get_origin(wanted) in (typing.Union, types.UnionType)


def _is_record(wanted: Any) -> bool:
    return isinstance(wanted, type) and (attrs.has(wanted) or dataclasses.is_dataclass(wanted))


def _is_container(wanted: Any) -> bool:
    origin = typing.get_origin(wanted) or wanted
    standard = getattr(origin, "__module__", "") in ("builtins", "collections.abc")
    return standard and _is_a(origin, Iterable) and origin not in (str, bytes)


def _scalar(value: Any, wanted: type) -> Any:
    """cattrs itself would take "9" or 9.5 for a whole number, and anything for text."""
    if wanted not in (bool, int, float, str, type(None)):
        # A subclass, such as an enumeration of text.
        return wanted(value)
    if wanted is float and isinstance(value, str) and value in ("inf", "-inf"):
        return float(value)
    accepted = {int: numbers.Integral, float: numbers.Real}.get(wanted, wanted)
    if not isinstance(value, accepted) or isinstance(value, bool) != (wanted is bool):
        raise TypeError(value)
    if wanted is float and math.isnan(value):  # type: ignore[arg-type]
        raise ValueError(value)
    return value


def _first_that_fits(value: Any, union: Any) -> Any:
    for member in typing.get_args(union):
        with contextlib.suppress(ValueError):
            return structured(value, member)
    raise TypeError(value)


def _guarded(wanted: Any) -> Callable[[Any, Any], Any]:
    """cattrs's own way with a list, table or record, less its taking text for a list."""
    origin = typing.get_origin(wanted) or wanted
    table = _is_record(wanted) or _is_a(origin, Mapping)

    def hook(value: Any, _: Any) -> Any:
        if _is_record(wanted) and isinstance(value, wanted):
            return value
        if isinstance(value, str) or isinstance(value, Mapping) != table:
            raise TypeError(value)
        return _converter(unguarded=wanted).structure(value, wanted)

    return hook


def _converter(unguarded: Any = None) -> cattrs.Converter:
    converter = cattrs.Converter(
        forbid_extra_keys=True, structure_fallback_factory=lambda _: lambda value, _: value
    )
    for scalar in (bool, int, float, str, type(None)):
        converter.register_structure_hook(scalar, _scalar)
    converter.register_structure_hook_func(_is_union, _first_that_fits)
    converter.register_structure_hook_factory(
        lambda wanted: wanted != unguarded and (_is_container(wanted) or _is_record(wanted)),
        _guarded,
    )
    return converter


_CONVERTER = _converter()
