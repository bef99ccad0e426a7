"""python-mip's HiGHS back end.

python-mip passes one coefficient or value at a time, which costs more than a warm re-solve. So
arrays go straight to the library and the model that it has loaded.
"""

from __future__ import annotations

import math
import os
import queue
import sys
from pathlib import Path
from typing import Any

import cffi
import highsbox
import mip
import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1, Ints1
from lsframework.basics.budget import Clock
from lsframework.linear.adapter.guard import run_guarded
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution

# python-mip would try highspy first, which hides its C functions, and warn about it.
_LIBRARY = {"win32": "bin/highs.dll", "darwin": "lib/libhighs.dylib"}.get(
    sys.platform, "lib/libhighs.so"
)
os.environ.setdefault("PMIP_HIGHS_LIBRARY", str(Path(highsbox.highs_dist_dir(), _LIBRARY)))

from mip.highs import ffi, highslib, libfile  # noqa: E402

# python-mip's copy of the callback structures is out of date, so fields are read by name.
_extra = cffi.FFI()
_extra.cdef("const void* Highs_getCallbackDataOutItem(const void* data, const char* name);")
_extra_library: Any = _extra.dlopen(libfile)

_GUARD_ABOVE_NONZEROS = 20_000
_EFFORTS: dict[str, dict[str, Any]] = {
    "default": {},
    "proof": {
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_rins": False,
        "mip_detect_symmetry": False,
    },
}
_EFFORTS["quick"] = _EFFORTS["proof"] | {"mip_allow_restart": False, "mip_pscost_minreliable": 0}


def _doubles(array: Any) -> Any:
    return ffi.from_buffer("double[]", np.ascontiguousarray(array, dtype=np.float64))


def _ints(array: Any) -> Any:
    return ffi.from_buffer("int[]", np.ascontiguousarray(array, dtype=np.int32))


class Session:
    """A linear programme that is kept and re-solved from its last basis."""

    def __init__(self, model: LinearModel, clock: Clock) -> None:
        self._owner = mip.Model(solver_name=mip.HIGHS)
        self._highs = self._owner.solver._model
        self._clock = clock
        self._interrupted = False
        self._events: queue.SimpleQueue[Floats1] = queue.SimpleQueue()
        self._latest_bound = -math.inf
        self._callback = ffi.callback("HighsCCallbackType", self._on_event)
        highslib.Highs_setCallback(self._highs, self._callback, ffi.NULL)
        self._configure(output_flag=False, threads=1)
        self._columns = len(model.cost)
        status = highslib.Highs_addCols(
            self._highs,
            self._columns,
            *map(_doubles, (model.cost, model.lower, model.upper)),
            0,
            *[ffi.NULL] * 3,
        )
        highslib.Highs_changeObjectiveOffset(self._highs, model.offset)
        self.usable = status != highslib.kHighsStatusError
        """False once HiGHS has refused a number as too large, or has been left running."""
        self._add(model.matrix, model.row_lower, model.row_upper)

    def add_rows(self, matrix: sparse.csr_array, at_least: Floats1) -> None:
        self._add(matrix, at_least, np.full(len(at_least), np.inf))

    def delete_rows(self, rows: Ints1) -> None:
        if self.usable:
            highslib.Highs_deleteRowsBySet(self._highs, len(rows), _ints(rows))

    def set_bounds(self, columns: Ints1, lower: Floats1, upper: Floats1) -> None:
        if self.usable:
            highslib.Highs_changeColsBoundsBySet(
                self._highs, len(columns), _ints(columns), _doubles(lower), _doubles(upper)
            )

    def solve(self, seconds: float, *, cold: bool = False) -> Solution:
        """Solve the LP. Stopped early, it gives no bound: its objective would not be one."""
        for afresh in (cold, True):
            if not self.usable or min(seconds, self._clock.remaining) <= 0:
                break
            if afresh:
                highslib.Highs_clearSolver(self._highs)
            # HiGHS holds its limit against the time of all runs together.
            self._configure(time_limit=highslib.Highs_getRunTime(self._highs) + seconds)
            if highslib.Highs_getNumNz(self._highs) < _GUARD_ABOVE_NONZEROS:
                highslib.Highs_run(self._highs)
            elif not self._run_guarded(highslib.kHighsCallbackSimplexInterrupt):
                break
            status = highslib.Highs_getModelStatus(self._highs)
            iterations = self._info("simplex_iteration_count")
            if status == highslib.kHighsModelStatusOptimal:
                values, reduced_costs, duals = self._solution()
                return Solution(
                    bound=highslib.Highs_getObjectiveValue(self._highs),
                    values=values,
                    reduced_costs=reduced_costs,
                    duals=duals,
                    iterations=iterations,
                    finished=True,
                )
            if self._infeasible(status):
                return Solution(bound=math.inf, iterations=iterations, finished=True)
            if status == highslib.kHighsModelStatusTimeLimit:
                break
        return Solution()

    def search(self, model: LinearModel, request: MipRequest) -> Solution:
        """Run HiGHS's own branch-and-cut."""
        if not self.usable:
            return Solution()
        highslib.Highs_changeColsIntegralityByRange(
            self._highs, 0, self._columns - 1, _ints(model.integer)
        )
        self._configure(
            time_limit=float(request.seconds),
            mip_rel_gap=float(request.gap),
            random_seed=request.seed % 2**31,
            threads=request.threads,
            mip_max_nodes=min(request.node_limit or 2**31, 2**31 - 1),
            **_EFFORTS[request.effort],
        )
        if request.start is not None:
            highslib.Highs_setSolution(self._highs, _doubles(request.start), *[ffi.NULL] * 3)

        def pass_on() -> None:
            while not self._events.empty():
                request.on_solution(self._events.get())
            request.on_bound(self._latest_bound)

        events = highslib.kHighsCallbackMipInterrupt, highslib.kHighsCallbackMipImprovingSolution
        ended = self._run_guarded(*events, poll=pass_on)
        pass_on()
        if not ended:
            return Solution(bound=self._latest_bound)
        status = highslib.Highs_getModelStatus(self._highs)
        if self._infeasible(status):
            return Solution(bound=math.inf, finished=True)
        optimal = status == highslib.kHighsModelStatusOptimal
        bound = self._latest_bound
        if not model.integer.any():
            bound = highslib.Highs_getObjectiveValue(self._highs) if optimal else -math.inf
        elif optimal or self._info("mip_node_count") > 0:
            bound = self._owner.solver.get_objective_bound()
        feasible = self._info("primal_solution_status") == highslib.kHighsSolutionStatusFeasible
        return Solution(
            bound=bound if bound < math.inf else -math.inf,
            values=self._solution()[0] if feasible else None,
            nodes=max(0, self._info("mip_node_count")),
            iterations=max(0, self._info("simplex_iteration_count")),
            finished=optimal,
        )

    def release(self) -> None:
        """Free the solver's memory now. python-mip's objects wait for the cycle collector."""
        if self.usable:
            self.usable = False
            highslib.Highs_clearModel(self._highs)

    def _add(self, matrix: sparse.csr_array, lower: Floats1, upper: Floats1) -> None:
        self.usable = self.usable and highslib.kHighsStatusError != highslib.Highs_addRows(
            self._highs,
            len(lower),
            _doubles(lower),
            _doubles(upper),
            matrix.nnz,
            _ints(matrix.indptr),
            _ints(matrix.indices),
            _doubles(matrix.data),
        )

    def _configure(self, **options: Any) -> None:
        setters = {
            bool: highslib.Highs_setBoolOptionValue,
            int: highslib.Highs_setIntOptionValue,
            float: highslib.Highs_setDoubleOptionValue,
        }
        for name, value in options.items():
            setter = setters.get(type(value), highslib.Highs_setDoubleOptionValue)
            setter(self._highs, name.encode(), value)

    def _info(self, name: str) -> int:
        value = ffi.new("int64_t*" if name == "mip_node_count" else "int*")
        wide = name == "mip_node_count"
        read = highslib.Highs_getInt64InfoValue if wide else highslib.Highs_getIntInfoValue
        read(self._highs, name.encode(), value)
        return value[0]

    @staticmethod
    def _infeasible(status: int) -> bool:
        # No cost is negative, so a model of ours cannot be unbounded.
        return status in (
            highslib.kHighsModelStatusInfeasible,
            highslib.kHighsModelStatusUnboundedOrInfeasible,
        )

    def _solution(self) -> tuple[Floats1, Floats1, Floats1]:
        values, reduced_costs = np.empty((2, self._columns))
        activities, duals = np.empty((2, highslib.Highs_getNumRow(self._highs)))
        highslib.Highs_getSolution(
            self._highs, *map(_doubles, (values, reduced_costs, activities, duals))
        )
        return values, reduced_costs, duals

    def _run_guarded(self, *events: int, **hooks: Any) -> bool:
        for event in events:
            highslib.Highs_startCallback(self._highs, event)
        self.usable = False
        self.usable = run_guarded(
            lambda: highslib.Highs_run(self._highs),
            self._clock,
            interrupt=lambda: setattr(self, "_interrupted", True),
            **hooks,
        )
        return self.usable

    def _on_event(self, event: int, _message: Any, output: Any, reply: Any, _user: Any) -> None:
        def field(name: bytes) -> Any:
            address = _extra.cast("void*", output)
            return _extra.cast(
                "double*", _extra_library.Highs_getCallbackDataOutItem(address, name)
            )

        if event == highslib.kHighsCallbackMipImprovingSolution:
            content = _extra.buffer(field(b"mip_solution"), 8 * self._columns)
            self._events.put(np.frombuffer(content).copy())
            return
        if event == highslib.kHighsCallbackMipInterrupt and field(b"mip_dual_bound")[0] < math.inf:
            self._latest_bound = field(b"mip_dual_bound")[0]
        reply.user_interrupt = self._interrupted


def solve_mip(model: LinearModel, request: MipRequest, clock: Clock) -> Solution:
    session = Session(model, clock)
    solution = session.search(model, request)
    session.release()
    return solution
