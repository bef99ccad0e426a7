"""How well a plan serves its demand."""

from __future__ import annotations

import numpy as np

from lsframework.model.checker import Check, Checker


def on_time_share(checker: Checker, verdict: Check, periods: int | None = None) -> float | None:
    """The share of demand that is shipped in its own period, or None if there is no demand.

    That is over the first `periods`, or else over those in which stock is checked.
    """
    demand = checker.demand * checker.checked if periods is None else checker.demand[:, :periods]
    # What waits is shipped first, so what is missed is the period's own demand first.
    on_time = demand.copy()
    for name in verdict.figures.keys() & {"backlog", "lost"}:
        on_time -= verdict.figures[name].values[:, :periods]
    return float(np.maximum(on_time, 0).sum() / demand.sum()) if demand.any() else None
