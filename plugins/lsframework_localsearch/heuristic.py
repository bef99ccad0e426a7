"""Runs the annealing: where it starts, how it cools, and what becomes of its plans."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lsframework import Budget, Context, Heuristic, Node
from lsframework.arrays import Floats2

if TYPE_CHECKING:
    from lsframework_localsearch.state import Walk

_SECONDS_PER_WORK = 1e-8
_LONGEST_CALL = 0.05
_STAGES = 100
_COOLING = 0.1
"""The last temperature over the first."""
_POLISH_UP_TO_CELLS = 5_000


class LocalSearch(Heuristic):
    """Anneals setups and quantities, starting from the bound's fractional setups and prices."""

    name = "local-search"

    def __init__(
        self, seconds: float | None = None, temperature: float = 0.15, polish: bool = True
    ) -> None:
        if not (0 < temperature < math.inf and (seconds is None or 0 < seconds < math.inf)):
            raise ValueError("seconds and temperature must be positive")
        self.seconds, self.temperature, self.polish = seconds, temperature, polish

    def prepare(self) -> None:
        importlib.import_module("lsframework_localsearch.anneal")

    def start(self, context: Context) -> None:
        from lsframework_localsearch.state import Plant

        self._plant = Plant.of(context.data)

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2]:
        from lsframework_localsearch.state import BEST

        planned = budget.seconds
        if planned == math.inf:
            # Left to itself, it runs at nodes 1, 2, 4, 8 and so on.
            if context.nodes & (context.nodes - 1):
                return
            planned = self.seconds or min(5e-4 * node.fixings.size, 10.0)
        walk = self._set_out(context, node)
        if len(self._plant.movable):
            yield from self._cool(context, walk, budget, planned)
        found = walk.totals[BEST] < math.inf
        lots = walk.lots(walk.best if found else walk.cells)
        if found:
            yield lots
        # The LP may also clear the last overloads of a walk that never quite fitted.
        if self.polish and lots.size <= _POLISH_UP_TO_CELLS:
            quantities = context.lp.best_quantities(lots > 0)
            yield from () if quantities is None else (quantities,)

    def _set_out(self, context: Context, node: Node) -> Walk:
        """From the relaxation rounded, or else the best plan, or else lot-for-lot."""
        from lsframework_localsearch.anneal import adopt, impose
        from lsframework_localsearch.state import Walk

        plant, relaxation, best = self._plant, node.relaxation, context.best
        walk = Walk.empty(plant, int(context.rng.integers(2**62)))
        adopt(plant, walk, np.array(context.data.net_requirement))
        guide = None if best is None else best > 0
        if relaxation is not None and relaxation.setups is not None:
            guide = relaxation.setups > 0.4
            if relaxation.capacity_prices is not None:
                walk.weights[:] = relaxation.capacity_prices
        if guide is not None:
            guide = np.ascontiguousarray(guide)
            for begin in range(0, len(plant.movable), 50):
                if context.clock.remaining > 0:
                    impose(plant, walk, plant.movable[begin : begin + 50], guide)
            adopt(plant, walk, walk.lots(walk.cells))
        return walk

    def _cool(
        self, context: Context, walk: Walk, budget: Budget, planned: float
    ) -> Iterator[Floats2]:
        """Cool the walk, showing its best plan now and then if it is a long one."""
        from lsframework_localsearch.anneal import anneal
        from lsframework_localsearch.state import BEST, CLEAN, WORK

        call = min(planned / _STAGES, _LONGEST_CALL) / _SECONDS_PER_WORK
        stage, strictness, shown_at = 0, 1.0, 0.0
        while (progress := budget.progress(walk.totals[WORK] * _SECONDS_PER_WORK, planned)) < 1:
            if progress * _STAGES >= stage + 1:
                stage = int(progress * _STAGES)
                # Overload is cheap at first, so that the walk can cross it. Then it is made
                # dearer until the walk spends some of its time on plans that fit.
                if progress > 0.25:
                    strictness *= 1 / 1.2 if walk.counts[CLEAN] else 1.4
                    strictness = min(max(strictness, 1.0), 1e4)
                walk.counts[CLEAN] = 0
                better = walk.totals[BEST] + context.data.constant_cost < context.best_cost
                if better and planned * (progress - shown_at) > 1:
                    shown_at = progress
                    yield walk.lots(walk.best)
            temperature = self.temperature * _COOLING**progress
            anneal(self._plant, walk, temperature, 0.05 * 6**progress * strictness, call)
