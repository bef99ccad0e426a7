"""SCIP, through PySCIPOpt."""

from __future__ import annotations

import functools
import importlib
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework import Context, InputError
from lsframework_peers.peer import Peer, building

if TYPE_CHECKING:
    from lsframework.lp import LinearModel, MipRequest, Solution


class Scip(Peer):
    """SCIP's own search on the textbook model. Needs the extra `scip`."""

    name = "scip"

    def prepare(self) -> None:
        try:
            importlib.import_module("pyscipopt")
        except ImportError:
            raise InputError("scip needs the package pyscipopt: install the extra 'scip'") from None

    def search(self, context: Context, model: LinearModel, request: MipRequest) -> Solution:
        from lsframework.lp import solve_scaled

        return solve_scaled(functools.partial(self._run, context), model, request, context.clock)

    def _run(self, context: Context, model: LinearModel, request: MipRequest) -> Solution:
        import pyscipopt

        from lsframework.lp import Solution

        solver = pyscipopt.Model()
        solver.hideOutput()
        with building(context):
            variables = _load(solver, model, context)
        if context.clock.remaining <= 0:
            return Solution()

        def best_values() -> Any:
            best = solver.getBestSol()
            return np.array([solver.getSolVal(best, variable) for variable in variables])

        def bound() -> float:
            value = solver.getDualbound()
            return value if abs(value) < solver.infinity() else -math.inf

        errors: list[BaseException] = []
        ended = False

        def watch(_solver: Any, event: Any) -> None:
            # Freeing the model fires events too, with a "bound" that is only the best cost.
            if ended:
                return
            # An exception cannot cross SCIP's own frames.
            try:
                if event.getType() == kinds.BESTSOLFOUND:
                    request.on_solution(best_values())
                else:
                    request.on_bound(bound())
            except BaseException as error:
                errors.append(error)
            if errors or context.clock.stopped:
                solver.interruptSolve()

        kinds = pyscipopt.SCIP_EVENTTYPE
        solver.attachEventHandlerCallback(watch, [kinds.BESTSOLFOUND, kinds.DUALBOUNDIMPROVED])
        solver.setParam("limits/time", min(request.seconds, context.clock.remaining, 1e20))
        solver.setParam("limits/gap", request.gap)
        solver.setParam("randomization/randomseedshift", request.seed % 2**31)
        if request.node_limit is not None:
            solver.setParam("limits/totalnodes", request.node_limit)
        solver.setParam("numerics/feastol", request.tolerance or _tolerance(model))
        if not request.presolve:
            solver.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        solver.optimize()
        ended = True
        if errors:
            raise errors[0]
        status = solver.getStatus()
        context.clock.stopped |= status == "userinterrupt"
        if status in ("infeasible", "inforunbd"):
            return Solution(bound=math.inf, finished=True)
        return Solution(
            bound=bound(),
            values=best_values() if solver.getNSols() else None,
            nodes=solver.getNTotalNodes(),
            finished=status in ("optimal", "gaplimit"),
        )


def _tolerance(model: LinearModel) -> float:
    """SCIP's tolerance is relative. Its usual 1e-6 would lose one pack in a million."""
    largest = 1.0 if model.magnitude is None else model.magnitude[model.integer].max(initial=1)
    return float(np.clip(0.01 / largest, 1e-9, 1e-6))


def _load(solver: Any, model: LinearModel, context: Context) -> list[Any]:
    """Copy the model into SCIP, as far as the time allows."""
    from pyscipopt.scip import Expr, ExprCons, Term

    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    def kind(lower: float, upper: float, whole: bool) -> str:
        return "C" if not whole else "B" if lower >= 0 and upper <= 1 else "I"

    columns = zip(model.cost, model.lower, model.upper, model.integer, strict=True)
    variables = [
        solver.addVar(obj=cost, lb=finite(lower), ub=finite(upper), vtype=kind(lower, upper, whole))
        for cost, lower, upper, whole in columns
        if context.clock.remaining > 0
    ]
    solver.addObjoffset(model.offset)
    terms = [Term(variable) for variable in variables]
    matrix = model.matrix
    for row, (lower, upper) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        if context.clock.remaining <= 0:
            break
        if lower == -math.inf and upper == math.inf:
            continue
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        entries = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
        expression = Expr({terms[column]: value for column, value in entries})
        solver.addCons(ExprCons(expression, lhs=finite(lower), rhs=finite(upper)))
    return variables
