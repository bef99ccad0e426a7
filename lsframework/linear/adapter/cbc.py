"""python-mip's CBC back end."""

from __future__ import annotations

import contextlib
import ctypes
import math
import os
import sys
import threading
from collections.abc import Iterator

import mip
import mip.cbc
import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1, Ints1
from lsframework.basics.budget import Clock
from lsframework.linear.adapter.guard import run_guarded
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution

Status = mip.OptimizationStatus
_C_LIBRARY = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
# Standard output is one for the whole process, so calls that redirect it take turns.
_ONE_AT_A_TIME = threading.Lock()


@contextlib.contextmanager
def _silence() -> Iterator[None]:
    """CBC prints its first LP whatever it is told."""
    with _ONE_AT_A_TIME, open(os.devnull, "wb") as sink:
        sys.stdout.flush()
        saved = os.dup(1)
        os.dup2(sink.fileno(), 1)
        try:
            yield
        finally:
            _C_LIBRARY.fflush(None)
            os.dup2(saved, 1)
            os.close(saved)


class Session:
    """A linear programme that is kept and re-solved from its last basis."""

    def __init__(self, model: LinearModel, clock: Clock, *, integer: bool = False) -> None:
        self._clock = clock
        self._offset = model.offset
        self._model = mip.Model(solver_name=mip.CBC)
        self._model.verbose = 0
        self.usable = True
        """False if time ran out while the model was built, or CBC has been left running."""
        kinds = np.where(model.integer & integer, mip.INTEGER, mip.CONTINUOUS).tolist()
        columns = zip(model.cost.tolist(), model.lower, model.upper, kinds, strict=True)
        self._variables = []
        for cost, lower, upper, kind in columns:
            if clock.remaining <= 0:
                self.usable = False
                break
            self._variables.append(self._model.add_var(obj=cost, lb=lower, ub=upper, var_type=kind))
        self._add(model.matrix, model.row_lower, model.row_upper)

    def add_rows(self, matrix: sparse.csr_array, at_least: Floats1) -> None:
        self._add(matrix, at_least, np.full(len(at_least), np.inf))

    def delete_rows(self, rows: Ints1) -> None:
        if self.usable:
            self._model.remove([self._model.constrs[row] for row in rows.tolist()])

    def set_bounds(self, columns: Ints1, lower: Floats1, upper: Floats1) -> None:
        if self.usable:
            for column, low, high in zip(columns.tolist(), lower, upper, strict=True):
                self._variables[column].lb, self._variables[column].ub = low, high

    def solve(self, seconds: float, *, cold: bool = False) -> Solution:
        """Solve the LP. Stopped early, it gives no bound: its objective would not be one."""
        status = self._optimize(seconds, relax=True)
        if status == Status.INFEASIBLE:
            return Solution(bound=math.inf, finished=True)
        if status != Status.OPTIMAL:
            return Solution()
        return Solution(
            bound=self._model.objective_value + self._offset,
            values=self._values(),
            reduced_costs=np.array([variable.rc for variable in self._variables]),
            duals=np.array([row.pi for row in self._model.constrs]),
            finished=True,
        )

    def search(self, model: LinearModel, request: MipRequest) -> Solution:
        """Run CBC's own branch-and-cut."""
        if not self.usable or not model.integer.any():
            return self.solve(request.seconds)
        solver = self._model
        solver.max_mip_gap = request.gap
        solver.seed = request.seed % 2**31
        if request.threads > 1:
            solver.threads = request.threads
        if request.start is not None:
            whole = np.flatnonzero(model.integer).tolist()
            solver.start = [(self._variables[column], request.start[column]) for column in whole]
        # CBC reports only at the end, and is often late: leave it time to do so.
        seconds = min(request.seconds, 0.98 * self._clock.remaining)
        status = self._optimize(seconds, max_nodes=min(request.node_limit or 2**31, mip.INT_MAX))
        if status not in (Status.OPTIMAL, Status.FEASIBLE):
            # CBC also says "infeasible" when its time runs out during preprocessing.
            proved = status in (Status.INFEASIBLE, Status.INT_INFEASIBLE) and not self._timed_out
            return Solution(bound=math.inf if proved else -math.inf, finished=proved)
        bound = min(solver.objective_bound, solver.objective_value)
        return Solution(
            bound=bound + self._offset, values=self._values(), finished=status == Status.OPTIMAL
        )

    def _add(self, matrix: sparse.csr_array, lower: Floats1, upper: Floats1) -> None:
        for row, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
            if not self.usable or self._clock.remaining <= 0:
                self.usable = False
                return
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            sense = "=" if low == high else ">" if high == math.inf else "<"
            variables = [self._variables[column] for column in matrix.indices[span].tolist()]
            side = high if sense == "<" else low
            self._model.add_constr(mip.LinExpr(variables, matrix.data[span].tolist(), -side, sense))

    def _optimize(self, seconds: float, **options: int) -> mip.OptimizationStatus | None:
        if not self.usable or seconds <= 0:
            return None
        began = self._clock.elapsed
        with _silence():
            self.usable = run_guarded(
                lambda: self._model.optimize(max_seconds=min(seconds, 1e9), **options), self._clock
            )
        self._timed_out = self._clock.elapsed - began > 0.9 * seconds
        return self._model.status if self.usable else None

    def _values(self) -> Floats1:
        return np.array([variable.x for variable in self._variables], dtype=float)


def solve_mip(model: LinearModel, request: MipRequest, clock: Clock) -> Solution:
    return Session(model, clock, integer=True).search(model, request)
