"""The HiGHS library that python-mip loads, and the life of the objects that we make in it.

Each thread that runs HiGHS gets a scheduler. A run fails if it finds one with another number of
threads, and destroying any HiGHS object destroys the scheduler of the thread that does it, even
in the middle of a run. So our runs leave no scheduler behind, and nothing is destroyed inside one.
"""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import cffi
import highsbox
import numpy as np

from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.adapter.simplex import SolverError

# python-mip would try highspy first, which hides its C functions, and warn about it.
_LIBRARY = {"win32": "bin/highs.dll", "darwin": "lib/libhighs.dylib"}.get(
    sys.platform, "lib/libhighs.so"
)
os.environ.setdefault("PMIP_HIGHS_LIBRARY", str(Path(highsbox.highs_dist_dir(), _LIBRARY)))

from mip.highs import SolverHighs, ffi, highslib, libfile  # noqa: E402

# python-mip's copy of the callback structures is out of date, so fields are read by name.
_extra = cffi.FFI()
_extra.cdef("const void* Highs_getCallbackDataOutItem(const void* data, const char* name);")
_extra_library: Any = _extra.dlopen(libfile)

_SETTERS = {bool: "Bool", int: "Int", str: "String"}
_thread = threading.local()


def _outside_runs(destroy: Callable[[Any], object]) -> Callable[[Any], None]:
    """Make `destroy` wait, when the garbage collector calls it from within one of our callbacks."""

    def careful(target: Any, thread: Any = _thread) -> None:
        waiting = getattr(thread, "waiting", None)
        if waiting is None:
            destroy(target)
        else:
            waiting.append(lambda: destroy(target))

    return careful


# The collector may just as well find one of the host program's own models there.
SolverHighs.__del__ = _outside_runs(SolverHighs.__del__)


@contextlib.contextmanager
def running() -> Iterator[None]:
    """Surrounds any call that solves."""
    highslib.Highs_resetGlobalScheduler(True)
    waiting: list[Callable[[], object]] = []
    _thread.waiting = waiting
    try:
        yield
    finally:
        _thread.waiting = None
        highslib.Highs_resetGlobalScheduler(True)
        for destroy in waiting:
            destroy()


class Handle:
    """One HiGHS object. A thread that is using it must hold this, which keeps it alive."""

    def __init__(self, model: LinearModel, *, integer: bool, **options: Any) -> None:
        self._pointer = highslib.Highs_create()
        self.close = weakref.finalize(self, _outside_runs(highslib.Highs_destroy), self._pointer)
        # At exit, a solver that was left running may still be using it.
        self.close.atexit = False
        self._callback = None
        self.configure(output_flag=False, **options)
        matrix = model.matrix
        self.call(
            "passMip",
            *matrix.shape[::-1],
            matrix.nnz,
            highslib.kHighsMatrixFormatRowwise,
            highslib.kHighsObjSenseMinimize,
            model.offset if integer else 0.0,
            *map(doubles, (model.cost, model.lower, model.upper, model.row_lower, model.row_upper)),
            ints(matrix.indptr),
            ints(matrix.indices),
            doubles(matrix.data),
            ints(model.integer) if integer else ffi.NULL,
        )

    def get(self, name: str, *arguments: Any) -> Any:
        """What the function `Highs_<name>` returns."""
        return getattr(highslib, f"Highs_{name}")(self._pointer, *arguments)

    def call(self, name: str, *arguments: Any) -> None:
        """Call a function that returns a status, and check it."""
        if self.get(name, *arguments) == highslib.kHighsStatusError:
            raise SolverError(f"HiGHS reported an error in Highs_{name}")

    def configure(self, **options: Any) -> None:
        for name, value in options.items():
            setter = f"set{_SETTERS.get(type(value), 'Double')}OptionValue"
            self.call(setter, name.encode(), value.encode() if isinstance(value, str) else value)

    def info(self, name: str, kind: str = "Int") -> Any:
        """A fact about the latest run, or None if that run did not get as far."""
        value = ffi.new({"Int": "int*", "Int64": "int64_t*", "Double": "double*"}[kind])
        status = self.get(f"get{kind}InfoValue", name.encode(), value)
        return value[0] if status == highslib.kHighsStatusOk else None

    def count(self, name: str, kind: str = "Int") -> int:
        return max(0, self.info(name, kind) or 0)

    def listen(self, callback: Callable[[int, Any, Any], None], *events: int) -> None:
        """Have `callback(event, output, reply)` called, on the solver's thread."""
        self._callback = ffi.callback(
            "HighsCCallbackType",
            lambda event, _message, output, reply, _user: callback(event, output, reply),
        )
        self.call("setCallback", self._callback, ffi.NULL)
        for event in events:
            self.call("startCallback", event)

    def solution(self) -> tuple[Any, Any]:
        """The columns' values and the rows' duals."""
        values, reduced_costs = np.zeros((2, self.get("getNumCol")))
        activities, duals = np.zeros((2, self.get("getNumRow")))
        self.call("getSolution", *map(doubles, (values, reduced_costs, activities, duals)))
        return values, duals


def callback_field(output: Any, name: str, count: int = 1) -> Any:
    """A copy of the numbers that a callback was given under `name`."""
    address = _extra_library.Highs_getCallbackDataOutItem(
        _extra.cast("void*", output), name.encode()
    )
    return np.frombuffer(_extra.buffer(_extra.cast("double*", address), 8 * count)).copy()


def doubles(array: Any) -> Any:
    return ffi.from_buffer("double[]", np.ascontiguousarray(array, dtype=np.float64))


def ints(array: Any) -> Any:
    return ffi.from_buffer("int[]", np.ascontiguousarray(array, dtype=np.int32))
