"""Solves a simpler problem from within a solve."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import lsframework
from lsframework import Observer

if TYPE_CHECKING:
    from lsframework import Context, Problem, Progress, Result


class _Stopper(Observer):
    """Ends the inner solve when the outer one is told to stop."""

    solver: lsframework.Solver

    def __init__(self, context: Context | None) -> None:
        self._context = context

    def update(self, progress: Progress) -> None:
        if self._context and not self._context.clock.remaining:
            self.solver.stop()


def solve_within(context: Context | None, simpler: Problem, **settings: Any) -> Result:
    """The settings are those of `solve`. A time limit of 0 only compiles what it would need."""
    stopper = _Stopper(context)
    stopper.solver = lsframework.Solver(simpler, observer=[stopper], **settings)
    return stopper.solver.run()
