"""A measure of a small search's work that does not depend on the clock."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lsframework.lp import LinearModel, Solution


def seconds_counted(model: LinearModel, solution: Solution) -> float:
    """Roughly what the search took, from its size and its simplex iterations."""
    return 0.01 + len(model.cost) * (2e-5 + 4e-8 * solution.iterations) + 1e-4 * solution.iterations
