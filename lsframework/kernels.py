"""Compiles a plugin's inner loops with numba: once, for one signature, without the GIL.

Import this from the kernel module alone, and import that in `Strategy.prepare`, so that listing
plugins stays quick and compilation is never timed.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import os
import tempfile
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import filelock
import numba
import numpy as np
from numba.core import event, typeinfer

from lsframework.basics import compiling
from lsframework.basics.fingerprint import fingerprint

__all__ = ["helper", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
# Without numba's runtime there is no reference counting, which would cost more than the loops.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile now, for the types in the annotations, or load the result of an earlier run.

    Arguments are scalars, the types of `lsframework.arrays`, and named tuples of those. Arrays
    must be writable and in C order: `np.array(table)` makes them so. A kernel cannot allocate
    or copy arrays, and cannot see the clock, so keep each call short.
    """
    hints = typing.get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hints[name]) for name in inspect.signature(function).parameters)
    # numba watches only the kernel's own file, and names the cache after the function.
    mark = fingerprint(function, tuple(_OPTIONS.items()), _record_fields(hints))
    function.__qualname__ += mark
    if numba.config.DISABLE_JIT:
        return function
    compiled = _dispatcher(function)
    with (
        _only_intact(Path(compiled.stats.cache_path or os.devnull), mark) as intact,
        event.install_listener("numba:compile", _Notice()),
        typeinfer.register_dispatcher(compiled),
    ):
        if not intact:
            compiled._cache.disable()
        try:
            compiled.compile(signature)
        except OSError as error:
            # numba saves a kernel once it is compiled, and reads the cache before.
            _note_no_cache(error.strerror)
            compiled._cache.disable()
            compiled.compile(signature)
    compiled.disable_compile()
    return compiled


def _dispatcher(function: Callable[..., Any]) -> Any:
    for last_resort in (False, True):
        try:
            if last_resort:
                # Neither the install folder nor the user's cache folder can be written.
                numba.config.CACHE_DIR = _private_folder()
            return numba.njit(cache=True, **_OPTIONS)(function)
        except (OSError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "no locator available" not in str(error):
                raise
    _note_no_cache("no folder for it can be written")
    return numba.njit(**_OPTIONS)(function)


def _note_no_cache(cause: str | None) -> None:
    note = (
        f"The compiled solver could not be kept ({cause}), so each run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder with room."
    )
    compiling.notes.setdefault(note)


def helper(function: Function) -> Function:
    """A function that only kernels call. It is compiled into them."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if typing.get_origin(hint) is typing.Annotated:
        element, dimensions = hint.__metadata__
        element = numba.from_dtype(np.dtype(element))
        # With no dimensions it is one NumPy record, whose fields a kernel may change.
        return numba.types.Array(element, dimensions, "C") if dimensions else element
    members = typing.get_type_hints(hint, include_extras=True)
    return numba.types.BaseTuple.from_types([_numba_type(m) for m in members.values()], hint)


def _record_fields(hints: dict[str, Any]) -> tuple[Any, ...]:
    """The names of the fields, in order, of each named tuple among `hints`."""
    return tuple(
        (name, _record_fields(typing.get_type_hints(hint)) if hasattr(hint, "_fields") else None)
        for name, hint in hints.items()
    )


@contextlib.contextmanager
def _only_intact(folder: Path, mark: str) -> Iterator[bool]:
    """Drop a kernel's cache unless it matches its checksum, and say if it is then safe to use.

    numba would run damaged code. A lock keeps two processes from compiling the same kernel.
    """
    seal = folder / f"{mark}.sha256"

    def cached() -> list[Path]:
        return sorted(folder.glob(f"*{mark}-*.nb[ic]"))

    def checksum() -> bytes:
        return hashlib.sha256(b"".join(map(Path.read_bytes, cached()))).digest()

    def intact() -> bool:
        with contextlib.suppress(OSError):
            return seal.read_bytes() == checksum()
        return False

    with contextlib.ExitStack() as stack:
        safe = True
        if not intact():
            _require_permission()
            with contextlib.suppress(OSError):
                stack.enter_context(filelock.FileLock(folder / f"{mark}.lock"))
        try:
            for file in () if intact() else cached():
                file.unlink(missing_ok=True)
        except OSError as error:
            safe = False
            _note_no_cache(error.strerror)
        yield safe
        if safe and not intact():
            with contextlib.suppress(OSError):
                seal.write_bytes(checksum())


def _require_permission() -> None:
    if not compiling.may_compile.get():
        raise compiling.NotCompiled


@functools.cache
def _private_folder() -> str:
    """Cached code gets run, so it may come only from a folder that no one else can write."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"lsframework-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return str(folder)
    return tempfile.mkdtemp(prefix="lsframework-kernels-")


class _Notice(event.Listener):
    def on_start(self, _event: Any) -> None:
        _require_permission()
        compiling.announce()

    def on_end(self, _event: Any) -> None:
        pass
