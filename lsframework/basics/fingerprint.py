"""A hash of everything that is compiled into a function, wherever that is defined."""

from __future__ import annotations

import functools
import hashlib
import inspect
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}
"""Their code is not followed. numba's own cache goes by the versions that matter."""


def fingerprint(*roots: Any) -> str:
    """Changes with any function, class or constant that `roots` use, directly or not."""
    digest = hashlib.sha256()
    seen: dict[int, Any] = {}
    pending = list(roots)
    while pending:
        value = pending.pop()
        if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
            digest.update(ascii(value).encode())
        elif id(value) not in seen:
            seen[id(value)] = value
            pending += _parts(value)
    return digest.hexdigest()[:12]


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        yield from (type(value), len(value), *value)
    elif isinstance(value, np.ndarray):
        yield from (str(value.dtype), value.shape, value.tobytes())
    elif isinstance(value, np.dtype):
        yield str(value)
    elif isinstance(value, types.CodeType):
        yield from (value.co_code, value.co_names, value.co_consts)
    elif inspect.isfunction(value) or inspect.isclass(value):
        yield f"{value.__module__}.{value.__name__}"
        if not _is_library(value.__module__):
            yield _package_sources(getattr(sys.modules.get(value.__module__), "__file__", None))
            yield from _used_by(value) if inspect.isfunction(value) else _members(value)
    else:
        # A compiled helper or an intrinsic keeps the function that it was made from.
        yield getattr(value, "__dict__", {}).get("__wrapped__")


def _members(record: type) -> Iterator[Any]:
    yield getattr(record, "_fields", None)
    for name, member in getattr(record, "__members__", {}).items():
        yield name, member.value


def _used_by(function: types.FunctionType) -> Iterator[Any]:
    yield from (function.__code__, function.__defaults__)
    names = sorted(set(_names(function.__code__)))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    modules = set()
    while used:
        value = used.pop()
        if not inspect.ismodule(value):
            yield value
        elif value not in modules and not _is_library(value.__name__):
            modules.add(value)
            used += [vars(value)[name] for name in names if name in vars(value)]


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


@functools.cache
def _package_sources(file: str | None) -> str:
    """The whole package counts, since an overload may be registered far from its function."""
    if file is None or not (path := Path(file)).is_file():
        return ""
    sources = sorted(path.parent.glob("*.py")) if path.with_name("__init__.py").exists() else [path]
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()
