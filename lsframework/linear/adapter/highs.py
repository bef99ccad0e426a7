"""The HiGHS back end.

python-mip passes one coefficient or value at a time, which costs more than a warm re-solve. So
arrays go straight to the library that it has loaded.
"""

from __future__ import annotations

import functools
import math
import queue
import threading
from typing import Any

import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1, Ints1
from lsframework.basics.budget import Clock
from lsframework.linear.adapter.checked_mip import solve_scaled
from lsframework.linear.adapter.guard import run_guarded
from lsframework.linear.adapter.highs_library import (
    Handle,
    callback_field,
    doubles,
    ffi,
    highslib,
    ints,
    running,
)
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.adapter.session import ScaledSession
from lsframework.linear.adapter.simplex import Basis, Run

_GUARD_ABOVE_NONZEROS, _GUARD_WARM_ABOVE_NONZEROS = 20_000, 100_000
"""A smaller LP ends too soon to need a thread that watches the clock."""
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
_DEVEX, _STEEPEST_EDGE = 1, 2
_INFEASIBLE = highslib.kHighsModelStatusInfeasible, highslib.kHighsModelStatusUnboundedOrInfeasible
_STOPPED = highslib.kHighsModelStatusTimeLimit, highslib.kHighsModelStatusInterrupt


class _Simplex:
    def __init__(self, model: LinearModel, clock: Clock) -> None:
        # HiGHS drops small coefficients. This is the least threshold that it allows.
        self._highs = Handle(model, integer=False, threads=1, small_matrix_value=1e-12)
        self._clock = clock
        self._interrupted: threading.Event | None = None
        self._guard_above = _GUARD_ABOVE_NONZEROS
        self.usable = True

    def add_rows(self, matrix: sparse.csr_array, at_least: Floats1) -> None:
        sides = doubles(at_least), doubles(np.full(len(at_least), np.inf))
        entries = ints(matrix.indptr), ints(matrix.indices), doubles(matrix.data)
        self._highs.call("addRows", len(at_least), *sides, matrix.nnz, *entries)

    def delete_rows(self, rows: Ints1) -> None:
        self._highs.call("deleteRowsBySet", len(rows), ints(rows))

    def set_bounds(self, columns: Ints1, lower: Floats1, upper: Floats1) -> None:
        limits = doubles(lower), doubles(upper)
        self._highs.call("changeColsBoundsBySet", len(columns), ints(columns), *limits)

    def set_sides(self, lower: Floats1, upper: Floats1) -> None:
        rows = ints(np.arange(len(lower)))
        self._highs.call("changeRowsBoundsBySet", len(lower), rows, doubles(lower), doubles(upper))

    def set_costs(self, cost: Floats1) -> None:
        self._highs.call("changeColsCostByRange", 0, len(cost) - 1, doubles(cost))

    def basis(self) -> Basis:
        sizes = self._highs.get("getNumCol"), self._highs.get("getNumRow")
        columns, rows = (np.zeros(size, dtype=np.int32) for size in sizes)
        self._highs.call("getBasis", ints(columns), ints(rows))
        binding = rows != highslib.kHighsBasisStatusBasic
        return Basis(columns.astype(np.int8), rows.astype(np.int8), binding)

    def set_basis(self, basis: Basis | None, *, short_runs: bool) -> None:
        self._guard_above = _GUARD_WARM_ABOVE_NONZEROS
        # Our own scaling is enough, and the best pricing costs more to set up than a short run.
        pricing = _DEVEX if short_runs else _STEEPEST_EDGE
        self._highs.configure(simplex_dual_edge_weight_strategy=pricing, simplex_scale_strategy=0)
        if basis is not None:
            self._highs.call("setBasis", ints(basis.columns), ints(basis.rows))

    def stop_at(self, cost: float) -> None:
        self._highs.configure(objective_bound=float(cost))

    def run(self, seconds: float, *, cold: bool = False, careful: bool = False) -> Run:
        highs = self._highs
        if cold:
            highs.call("clearSolver")
        highs.configure(
            # HiGHS holds its limit against the time of all runs together.
            time_limit=highs.get("getRunTime") + seconds,
            presolve="off" if careful else "choose",
            dual_feasibility_tolerance=1e-10 if careful else 1e-7,
        )
        if highs.get("getNumNz") < self._guard_above:
            return self._run()
        if self._interrupted is None:
            interrupted = self._interrupted = threading.Event()
            highs.listen(
                lambda _event, _output, reply: setattr(
                    reply, "user_interrupt", interrupted.is_set()
                ),
                highslib.kHighsCallbackSimplexInterrupt,
            )
        self._interrupted.clear()
        runs: list[Run] = []
        self.usable = False
        self.usable = run_guarded(
            lambda: runs.append(self._run()), self._clock, interrupt=self._interrupted.set
        )
        return runs[0] if self.usable else Run("stopped")

    def close(self) -> None:
        if self.usable:
            self.usable = False
            self._highs.close()

    def _run(self) -> Run:
        highs = self._highs
        with running():
            if highs.get("run") == highslib.kHighsStatusError:
                return Run("failed")
            status = highs.get("getModelStatus")
            optimal = status == highslib.kHighsModelStatusOptimal
            iterations = highs.count("simplex_iteration_count")
            if status == highslib.kHighsModelStatusObjectiveBound:
                return Run("enough", iterations, duals=highs.solution()[1])
            if not optimal and status not in _INFEASIBLE:
                return Run("stopped" if status in _STOPPED else "failed")
            if optimal:
                return Run("optimal", iterations, *highs.solution())
            # Where presolve found the LP infeasible, this solves it again.
            ray, found = np.zeros(highs.get("getNumRow")), ffi.new("int*")
            failed = highs.get("getDualRay", found, doubles(ray)) == highslib.kHighsStatusError
            return Run("infeasible", iterations, duals=None if failed or not found[0] else ray)


class Session(ScaledSession):
    """A linear programme that HiGHS keeps and re-solves from its last basis."""

    simplex_type = _Simplex


class _Watcher:
    """Takes what a search finds from the solver's thread to the caller's."""

    def __init__(self, request: MipRequest, columns: int) -> None:
        self.bound = -math.inf
        self.interrupted = threading.Event()
        self._request, self._columns = request, columns
        self._solutions: queue.SimpleQueue[Floats1] = queue.SimpleQueue()

    def on_event(self, event: int, output: Any, reply: Any) -> None:
        if event == highslib.kHighsCallbackMipImprovingSolution:
            self._solutions.put(callback_field(output, "mip_solution", self._columns))
            return
        bound = float(callback_field(output, "mip_dual_bound")[0])
        if bound < math.inf:
            self.bound = bound
        reply.user_interrupt = self.interrupted.is_set()

    def pass_on(self) -> None:
        while not self._solutions.empty():
            self._request.on_solution(self._solutions.get())
        self._request.on_bound(self.bound)


def _search(model: LinearModel, request: MipRequest, clock: Clock) -> Solution:
    """Run HiGHS's own branch-and-cut."""
    highs = Handle(
        model,
        integer=True,
        time_limit=float(request.seconds),
        mip_rel_gap=float(request.gap),
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=request.tolerance or 1e-6,
        presolve="choose" if request.presolve else "off",
        random_seed=int(request.seed % 2**31),
        threads=int(request.threads),
        mip_max_nodes=int(min(request.node_limit or 2**31, 2**31 - 1)),
        **_EFFORTS[request.effort],
    )
    if request.start is not None:
        highs.call("setSolution", doubles(request.start), *[ffi.NULL] * 3)
    watcher = _Watcher(request, len(model.cost))
    events = highslib.kHighsCallbackMipInterrupt, highslib.kHighsCallbackMipImprovingSolution
    highs.listen(watcher.on_event, *events)

    def run() -> None:
        with running():
            highs.call("run")

    try:
        ended = run_guarded(run, clock, interrupt=watcher.interrupted.set, poll=watcher.pass_on)
    finally:
        watcher.pass_on()
    if not ended:
        return Solution(bound=watcher.bound)
    solution = _outcome(highs, watcher.bound, integer=bool(model.integer.any()))
    highs.close()
    return solution


def _outcome(highs: Handle, bound: float | None, *, integer: bool) -> Solution:
    status = highs.get("getModelStatus")
    # No cost is negative, so a model of ours cannot be unbounded.
    if status in _INFEASIBLE:
        return Solution(bound=math.inf, finished=True)
    optimal = status == highslib.kHighsModelStatusOptimal
    nodes = highs.count("mip_node_count", "Int64")
    if not integer:
        bound = highs.get("getObjectiveValue") if optimal else -math.inf
    elif optimal or nodes > 0:
        bound = highs.info("mip_dual_bound", "Double")
    feasible = highs.info("primal_solution_status") == highslib.kHighsSolutionStatusFeasible
    return Solution(
        bound=bound if bound is not None and bound < math.inf else -math.inf,
        values=highs.solution()[0] if feasible else None,
        nodes=nodes,
        iterations=highs.count("simplex_iteration_count"),
        finished=optimal,
    )


def solve_mip(model: LinearModel, request: MipRequest, clock: Clock) -> Solution:
    return solve_scaled(functools.partial(_search, clock=clock), model, request, clock, "highs")
