"""Runs the annealing: where it starts, how it cools, and what becomes of its plans."""

from __future__ import annotations

import importlib
import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lsframework import Budget, Context, Heuristic, Node, Scheduling
from lsframework.arrays import Flags2, Floats2

if TYPE_CHECKING:
    from lsframework_localsearch.state import Walk

_SECONDS_PER_WORK = 1e-8
_LONGEST_CALL = 0.05
_STAGES = 100
_COOLING = 0.08
"""The last temperature over the first."""
_SMALL_CELLS = 5_000
_HURRIED_BELOW = 2e5
_EFFORT_PER_TRY = 3e5
"""Effort is work for each item and period."""


class LocalSearch(Heuristic):
    """Anneals setups and quantities, starting from the bound's fractional setups and prices."""

    name = "local-search"
    scheduling = Scheduling("search", parallel=True)

    def __init__(
        self, seconds: float | None = None, temperature: float = 0.11, polish: bool = True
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
        planned = budget.seconds
        if planned == math.inf:
            # Left to itself, it runs at nodes 1, 2, 4, 8 and so on.
            if context.nodes & (context.nodes - 1):
                return
            planned = self.seconds or min(5e-4 * node.fixings.size, 10.0)
        cells, relaxation = node.fixings.size, node.relaxation
        effort = planned / _SECONDS_PER_WORK / cells
        # A walk that has few moves for each setup cannot undo much, so it starts with many lots,
        # which fit capacity well, and stays cool. A long one is better spent on several tries.
        hurried = cells > _SMALL_CELLS and effort < _HURRIED_BELOW
        tries = min(int(effort / _EFFORT_PER_TRY), 8)
        ends = [1.0] if tries < 3 else [*np.linspace(0, 0.7, tries + 1)[1:], 1.0]
        pace = _Pace(budget, planned)
        for begin, end in itertools.pairwise([0.0, *ends]):
            guide = None if context.best is None else context.best > 0
            resumed = begin > 0 and end == 1 and guide is not None
            if relaxation is not None and relaxation.setups is not None and not resumed:
                guide = relaxation.setups > (0.15 if hurried else context.rng.uniform(0.3, 0.5))
            walk = self._set_out(context, guide, resumed)
            if relaxation is not None and relaxation.capacity_prices is not None:
                walk.weights[:] = relaxation.capacity_prices
            heat = self.temperature * (0.5 if hurried or resumed else 1.0)
            weight = 2.0 if hurried else 0.3 if resumed else 0.1
            yield from self._cool(context, walk, pace.between(begin, end, walk), heat, weight)
            yield from self._results(context, walk)

    def _set_out(self, context: Context, setups: Flags2 | None, resumed: bool) -> Walk:
        """A walk at the best plan, or at lot-for-lot brought as near to `setups` as it can be."""
        from lsframework_localsearch.anneal import adopt, impose
        from lsframework_localsearch.state import Walk

        plant = self._plant
        walk = Walk.empty(plant, int(context.rng.integers(2**62)))
        adopt(plant, walk, np.array(context.best if resumed else context.data.net_requirement))
        if setups is not None and not resumed:
            setups = np.ascontiguousarray(setups)
            for begin in range(0, len(plant.movable), 10):
                if context.clock.remaining > 0:
                    impose(plant, walk, plant.movable[begin : begin + 10], setups)
            adopt(plant, walk, walk.lots(walk.cells))
        return walk

    def _cool(
        self,
        context: Context,
        walk: Walk,
        calls: Iterator[tuple[float, float]],
        heat: float,
        weight: float,
    ) -> Iterator[Floats2]:
        """Cool the walk, showing its best plan now and then if it is a long one."""
        from lsframework_localsearch.anneal import anneal
        from lsframework_localsearch.state import BEST, CLEAN, WORK

        interval = 1 + 2e-6 * context.data.spare.size  # well above the time of a check
        stage, strictness, shown_at = 0, 1.0, 0.0
        for progress, work in calls if len(self._plant.movable) else ():
            if progress * _STAGES >= stage + 1:
                stage = int(progress * _STAGES)
                # Overload is cheap at first, so that the walk can cross it. Then it is made
                # dearer until the walk spends some of its time on plans that fit.
                if progress > 0.25:
                    strictness *= 1 / 1.2 if walk.counts[CLEAN] else 1.4
                    strictness = min(max(strictness, 1.0), 1e4)
                walk.counts[CLEAN] = 0
            better = walk.totals[BEST] + context.data.constant_cost < context.best_cost
            if better and (walk.totals[WORK] - shown_at) * _SECONDS_PER_WORK > interval:
                shown_at = walk.totals[WORK]
                yield walk.lots(walk.best)
            temperature = heat * _COOLING**progress
            anneal(self._plant, walk, temperature, weight * 3**progress * strictness, work)

    def _results(self, context: Context, walk: Walk) -> Iterator[Floats2]:
        from lsframework_localsearch.state import BEST

        found = walk.totals[BEST] < math.inf
        lots = walk.lots(walk.best if found else walk.cells)
        if found:
            yield lots
        # The LP may also clear the last overloads of a walk that never quite fitted.
        if self.polish and lots.size <= _SMALL_CELLS:
            quantities = context.lp.best_quantities(lots > 0)
            yield from () if quantities is None else (quantities,)


class _Pace:
    """Divides one budget among the walks of a call, and each walk's part among kernel calls."""

    def __init__(self, budget: Budget, planned: float) -> None:
        self._budget, self._planned = budget, planned
        self._work = 0.0

    def between(self, begin: float, end: float, walk: Walk) -> Iterator[tuple[float, float]]:
        """The walk's own progress from 0 to 1, and the work for its next call."""
        from lsframework_localsearch.state import WORK

        call = min(self._planned * (end - begin) / _STAGES, _LONGEST_CALL) / _SECONDS_PER_WORK
        before = self._work
        while (done := self._budget.progress(self._work * _SECONDS_PER_WORK, self._planned)) < end:
            yield max(done - begin, 0) / (end - begin), call
            self._work = before + walk.totals[WORK]
