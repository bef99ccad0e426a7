"""The process in which CBC runs. Calls arrive pickled on standard input, and answers leave so.

As for HiGHS, arrays go straight to the library that python-mip has loaded.
"""

from __future__ import annotations

import itertools
import math
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from time import perf_counter
from typing import Any

import cffi
import mip.cbc
import numpy as np
from mip.cbc import cbclib, ffi
from scipy import sparse

from lsframework.arrays import Floats1, Ints1
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.adapter.ranges import TIGHT_TOLERANCE
from lsframework.linear.adapter.simplex import Run, SolverError, Status

# The functions that python-mip does not declare.
_extra = cffi.FFI()
_extra.cdef("""
    void Cbc_loadProblem(void*, int, int, const int*, const int*, const double*,
        const double*, const double*, const double*, const double*, const double*);
    void Cbc_setRowLower(void*, int, double);
    void Cbc_setRowUpper(void*, int, double);
    void Cbc_setProgressCallback(void*, int (*)(void*, const void*, void*), void*);
    int Cbc_getNodeCount(void*);
""")
_extra_library: Any = _extra.dlopen(mip.cbc.libfile)

_INFINITY = float(np.finfo(float).max)
_LONGEST_SECONDS = 1e9
_LP_STATUS: dict[int, Status] = {0: "optimal", 1: "stopped", 2: "infeasible"}
_interrupted = threading.Event()


class _Handle:
    """One CBC model."""

    def __init__(self) -> None:
        self.pointer = cbclib.Cbc_newModel()
        cbclib.Cbc_setLogLevel(self.pointer, 0)
        cbclib.Cbc_setIntParam(self.pointer, mip.cbc.INT_PARAM_ELAPSED_TIME, 1)

    def __del__(self) -> None:
        cbclib.Cbc_deleteModel(self.pointer)

    def load(self, model: LinearModel) -> None:
        matrix = model.matrix.tocsc()
        numbers = matrix.data, model.lower, model.upper, model.cost
        _extra_library.Cbc_loadProblem(
            self.pointer,
            *matrix.shape[::-1],
            *map(_ints, (matrix.indptr, matrix.indices)),
            *map(_doubles, (*numbers, model.row_lower, model.row_upper)),
        )

    def read(self, getter: Callable[[Any], Any], count: int) -> Floats1:
        address = getter(self.pointer)
        if address == ffi.NULL:
            raise SolverError("CBC gave no values for its solution")
        return np.frombuffer(ffi.buffer(address, 8 * count)).copy()


def _finite(array: Floats1) -> Floats1:
    return np.clip(array, -_INFINITY, _INFINITY)


def _doubles(array: Floats1) -> Any:
    return ffi.from_buffer("double[]", np.ascontiguousarray(_finite(array), dtype=np.float64))


def _ints(array: Any) -> Any:
    return ffi.from_buffer("int[]", np.ascontiguousarray(array, dtype=np.int32))


class _Simplex:
    def __init__(self, model: LinearModel) -> None:
        self._handle = _Handle()
        self._cbc = cbc = self._handle.pointer
        # `Cbc_resolve` needs an earlier solve, so the first is a trivial one.
        cbclib.Cbc_addCol(cbc, b"", 0, 2, 1, b"\0", 0, ffi.NULL, ffi.NULL)
        cbclib.Cbc_addRow(cbc, b"", 1, [0], [1.0], b"G", 1)
        cbclib.Cbc_setLPmethod(cbc, cbclib.LPM_BarrierNoCross)
        if cbclib.Cbc_solveLinearProgram(cbc) != 0:
            raise SolverError("CBC could not solve a trivial linear programme")
        cbclib.Cbc_setLPmethod(cbc, cbclib.LPM_Dual)
        self._handle.load(model)

    def add_rows(self, matrix: sparse.csr_array, at_least: Floats1) -> None:
        for row, side in enumerate(at_least.tolist()):
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            columns, values = matrix.indices[span].tolist(), matrix.data[span].tolist()
            cbclib.Cbc_addRow(self._cbc, b"", len(columns), columns, values, b"G", side)

    def delete_rows(self, rows: Ints1) -> None:
        cbclib.Cbc_deleteRows(self._cbc, len(rows), _ints(rows))

    def set_bounds(self, columns: Ints1, lower: Floats1, upper: Floats1) -> None:
        for column, low, high in zip(columns.tolist(), _finite(lower), _finite(upper), strict=True):
            cbclib.Cbc_setColLower(self._cbc, column, low)
            cbclib.Cbc_setColUpper(self._cbc, column, high)

    def set_sides(self, lower: Floats1, upper: Floats1) -> None:
        for row, (low, high) in enumerate(zip(_finite(lower), _finite(upper), strict=True)):
            _extra_library.Cbc_setRowLower(self._cbc, row, low)
            _extra_library.Cbc_setRowUpper(self._cbc, row, high)

    def set_costs(self, cost: Floats1) -> None:
        for column, value in enumerate(cost.tolist()):
            cbclib.Cbc_setObjCoeff(self._cbc, column, value)

    def run(self, seconds: float, careful: bool) -> Run:
        cbc, handle = self._cbc, self._handle
        cbclib.Cbc_setMaximumSeconds(cbc, min(seconds, _LONGEST_SECONDS))
        cbclib.Cbc_setPrimalTolerance(cbc, 1e-7)
        cbclib.Cbc_setDualTolerance(cbc, 1e-10 if careful else 1e-7)
        status = _LP_STATUS.get(cbclib.Cbc_resolve(cbc), "failed")
        if status != "optimal":
            return Run(status)
        values = handle.read(cbclib.Cbc_getColSolution, cbclib.Cbc_getNumCols(cbc))
        duals = handle.read(cbclib.Cbc_getRowPrice, cbclib.Cbc_getNumRows(cbc))
        return Run(status, values=values, duals=duals)


def _search(model: LinearModel, request: MipRequest) -> Solution:
    """Run CBC's own branch-and-cut."""
    began, handle, seconds = perf_counter(), _Handle(), min(request.seconds, _LONGEST_SECONDS)
    handle.load(model)
    _configure(handle.pointer, model, request)
    on_progress = _extra.callback(
        "int(void*, const void*, void*)", lambda *_: int(_interrupted.is_set())
    )
    cbclib.Cbc_setMaximumSeconds(handle.pointer, seconds)
    _extra_library.Cbc_setProgressCallback(handle.pointer, on_progress, _extra.NULL)
    cbclib.Cbc_solve(handle.pointer)
    late = _interrupted.is_set() or perf_counter() - began > 0.9 * seconds
    return _outcome(handle, model, late=late)


def _configure(cbc: Any, model: LinearModel, request: MipRequest) -> None:
    whole = np.flatnonzero(model.integer)
    for column in whole.tolist():
        cbclib.Cbc_setInteger(cbc, column)
    if request.start is not None:
        cbclib.Cbc_setMIPStartI(cbc, len(whole), _ints(whole), _doubles(request.start[whole]))
    cbclib.Cbc_setAllowableFractionGap(cbc, request.gap)
    cbclib.Cbc_setAllowableGap(cbc, 0.0)
    cbclib.Cbc_setMaximumNodes(cbc, min(request.node_limit or 2**31, mip.INT_MAX))
    cbclib.Cbc_setIntParam(cbc, mip.cbc.INT_PARAM_RANDOM_SEED, request.seed % 2**31)
    cbclib.Cbc_setIntParam(cbc, mip.cbc.INT_PARAM_FPUMP_ITS, mip.cbc.DEF_PUMPP)
    if request.threads > 1:
        cbclib.Cbc_setIntParam(cbc, mip.cbc.INT_PARAM_THREADS, request.threads)
    # CBC drops a node, unbranched, whose setups pass for whole but fail once they are rounded.
    cbclib.Cbc_setDblParam(cbc, mip.cbc.DBL_PARAM_INT_TOL, request.tolerance or TIGHT_TOLERANCE)
    # CBC's bound propagation takes a bound that moves for 25 rounds as proof of infeasibility.
    cbclib.Cbc_setParameter(cbc, b"boundPropLevel", b"off")
    cbclib.Cbc_setParameter(cbc, b"nodeBoundProp", b"off")
    # Its preprocessing has cut off the optimum where capacity was within 1e-6 of full.
    cbclib.Cbc_setParameter(cbc, b"preprocess", b"off")


def _outcome(handle: _Handle, model: LinearModel, *, late: bool) -> Solution:
    cbc = handle.pointer
    if cbclib.Cbc_isAbandoned(cbc):
        raise SolverError("CBC gave up with numerical difficulties")
    optimal = bool(cbclib.Cbc_isProvenOptimal(cbc))
    if not optimal and cbclib.Cbc_isProvenInfeasible(cbc):
        # CBC also says "infeasible" when its time runs out before the search begins.
        return Solution() if late else Solution(bound=math.inf, finished=True)
    if not optimal and not cbclib.Cbc_numberSavedSolutions(cbc):
        return Solution()
    bound = min(cbclib.Cbc_getBestPossibleObjValue(cbc), cbclib.Cbc_getObjValue(cbc))
    nodes = _extra_library.Cbc_getNodeCount(cbc)
    # An LP that the clock cuts short leaves a false bound at the root, and closes a node unsolved.
    if late and (optimal or not nodes):
        bound, optimal = -math.inf, False
    return Solution(
        bound=bound + model.offset,
        values=handle.read(cbclib.Cbc_getColSolution, len(model.cost)),
        nodes=nodes,
        finished=optimal,
    )


def _listen(calls: queue.SimpleQueue[Any]) -> None:
    """Runs beside CBC, to pass on an interrupt, and to end this process with its owner."""
    try:
        while True:
            call = pickle.load(sys.stdin.buffer)
            if call[0] == "interrupt":
                _interrupted.set()
            else:
                _interrupted.clear()
                calls.put(call)
    finally:
        os._exit(0)


def _serve() -> None:
    answers = open(os.dup(1), "wb")
    # CBC prints its first LP whatever it is told.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    programmes: dict[int, _Simplex] = {}
    for number in itertools.count():
        name, *arguments = calls.get()
        answer: Any = None
        try:
            if name == "close":
                del programmes[arguments[0]]
                continue
            if name == "open":
                programmes[number], answer = _Simplex(*arguments), number
            elif name == "search":
                answer = _search(*arguments)
            elif name != "ready":
                answer = getattr(programmes[arguments[0]], name)(*arguments[1:])
        except Exception as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
