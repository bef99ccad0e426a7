"""One walk from its first temperature to its last, within its part of the budget."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lsframework import Budget, Plan
from lsframework.arrays import Floats2
from lsframework_localsearch.shared.books import Climate
from lsframework_localsearch.tuning import Tuning
from lsframework_localsearch.walker import Walker


class Pace:
    """Divides one budget among the walks of a call, and each walk's part among kernel calls."""

    def __init__(self, budget: Budget, planned: float, tuning: Tuning) -> None:
        self._budget, self._planned, self._tuning = budget, planned, tuning
        self._work = 0.0

    @property
    def done(self) -> float:
        return self._budget.progress(self._work * self._tuning.seconds_per_work, self._planned)

    def between(self, begin: float, end: float, walker: Walker) -> Iterator[tuple[float, float]]:
        """The walk's own progress from 0 to 1, and the work for its next call."""
        tuning, before = self._tuning, self._work - walker.earlier_work
        seconds = min(self._planned * (end - begin) / tuning.stages, tuning.longest_call)
        while (done := self.done) < end:
            yield max(done - begin, 0) / (end - begin), seconds / tuning.seconds_per_work
            self._work = before + walker.work


def cool(
    walker: Walker, calls: Iterator[tuple[float, float]], temperature: float, weight: float
) -> Iterator[Floats2 | Plan]:
    """Cool the walk, showing its best plan now and then if it is a long one."""
    context, tuning, totals = walker.context, walker.tuning, walker.walk.totals
    interval = tuning.show_seconds + tuning.show_seconds_per_cell * walker.data.spare.size
    # In a large plant a few periods are the hard ones, and raising all weights would hide which.
    small = walker.data.spare.size <= tuning.small_cells
    stage, strictness, warmth, stuck = 0, 1.0, walker.warmth(), False
    shown_at, shown_cost = walker.work, math.inf
    for progress, work in calls if len(walker.plant.movable) else ():
        strict = progress > tuning.lenient_share
        if progress * tuning.stages >= stage + 1:
            stage, warmth = int(progress * tuning.stages), walker.warmth()
            if strict and (walker.has_plan or small):
                # Overload is made dearer until the walk spends some of its time on plans that fit.
                change = 1 / tuning.strictness_fall if totals.fitting else tuning.strictness_rise
                strictness = min(max(strictness * change, 1.0), tuning.greatest_strictness)
            stuck = not totals.fitting and strictness >= tuning.focus_strictness
            totals.fitting = 0
        waited = (walker.work - shown_at) * tuning.seconds_per_work > interval
        # A plan may be refused for a rule that the walk cannot see, so none is shown twice.
        first = context.best is None and shown_cost == math.inf
        if walker.best_cost < min(context.best_cost, shown_cost) and (waited or first):
            shown_at, shown_cost = walker.work, walker.best_cost
            yield walker.best_plan()
        climate = Climate(
            temperature
            * tuning.temperature_factor
            * warmth ** (1 - progress)
            * tuning.cooling**progress,
            weight * tuning.weight_growth**progress * strictness,
            strict and (stuck or not walker.has_plan),
        )
        walker.anneal(climate, work)
