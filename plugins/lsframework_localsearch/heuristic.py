"""The strategy: it runs the walks, says where each starts, and yields their plans."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np

from lsframework import (
    ANY_RULE,
    STANDARD_EFFECTS,
    Budget,
    Context,
    Data,
    Heuristic,
    Node,
    Plan,
    Problem,
    Scheduling,
)
from lsframework.arrays import Floats2
from lsframework_localsearch.cooling import Pace, cool
from lsframework_localsearch.portfolio import Portfolio, divide
from lsframework_localsearch.shortfall import LeastOverload
from lsframework_localsearch.tuning import TUNING
from lsframework_localsearch.walker import Walker


class LocalSearch(Heuristic):
    """Anneals setups and quantities, starting from the bound's fractional setups and prices."""

    name = "local-search"
    scheduling = Scheduling("search", parallel=True)
    extensions = ANY_RULE

    def __init__(
        self,
        seconds: float | None = None,
        temperature: float = 0.11,
        polish: bool = True,
        tiny: int = 150,
    ) -> None:
        if not (0 < temperature < math.inf and (seconds is None or 0 < seconds < math.inf)):
            raise ValueError("seconds and temperature must be positive")
        self.seconds, self.temperature, self.polish, self.tiny = seconds, temperature, polish, tiny
        self.tuning, self._prepared_for_rules = TUNING, False

    def decline(self, problem: Problem) -> str | None:
        if _has_rules(problem) and len(problem.items) * problem.horizon <= self.tiny:
            return "it is small enough to do without that search (see its option tiny)"
        return None

    def prepare_for(self, problem: Problem) -> None:
        if self.decline(problem) is None:
            self._prepared_for_rules = _has_rules(problem)
            _walker_type(with_rules=self._prepared_for_rules)

    def start(self, context: Context) -> None:
        self._template: Walker | None = None
        self._unfinished: list[Walker] = []
        self._least_overload = LeastOverload(context)
        self._portfolio: Portfolio | None = None

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2 | Plan]:
        tuning, cells, planned = self.tuning, node.fixings.size, budget.seconds
        if planned == math.inf:
            # Left to itself, it runs at nodes 1, 2, 4, 8 and so on.
            if context.nodes & (context.nodes - 1):
                return
            own = min(tuning.own_seconds_per_cell * cells, tuning.own_seconds_at_most)
            planned = self.seconds or own
        if context.clock.remaining < tuning.start_seconds_per_cell * cells:
            return
        # With a rule's own decisions the LP would be a MIP, which the search runs only if it must.
        foreign = [rule for rule in context.data.rules if STANDARD_EFFECTS.isdisjoint(rule.does)]
        polish = self.polish and cells <= tuning.small_cells
        polish = polish and not any(rule.decisions for rule in foreign)
        if self._template is None:
            # One plant of a split problem may have no rules. It must not wait for other kernels.
            with_rules = self._prepared_for_rules or _has_rules(context.problem)
            data = context.problem.data_for(STANDARD_EFFECTS)
            data = data if with_rules else _past_the_fence(data)
            self._template = _walker_type(with_rules=with_rules)(
                context, data, tuning, polish=polish
            )
        if self._template.data.shortage.any():
            return
        walker = self._template.fresh(budget)
        if context.best is None:
            yield from walker.first_plans()
        portfolio = self._portfolio = self._portfolio or Portfolio(context.data, walker.tuning)
        tuning = portfolio.usual
        effort = planned / tuning.seconds_per_work / cells
        hurried = cells > tuning.small_cells and effort < tuning.hurried_effort
        pace = Pace(budget, planned, tuning)
        for begin, end, resumes in divide(effort, tuning):
            if context.clock.remaining <= 0:
                return
            if begin and pace.done >= end:
                continue  # judging the plans so far took its time
            if unfinished := self._take_unfinished():
                walker = unfinished
                walker.carry_on(budget)
                temperature, weight = self.temperature * tuning.cool_start, tuning.hurried_weight
            else:
                walker = self._template.fresh(budget) if walker.work else walker
                resumed = resumes and context.best is not None
                walker.retune(portfolio.next_tuning(resumed=resumed))
                temperature, weight = self._set_out(walker, node, hurried=hurried, resumed=resumed)
            yield from cool(walker, pace.between(begin, end, walker), temperature, weight)
            portfolio.record(walker.tuning, walker.best_cost)
            yield from self._results(context, walker, polish=polish)
            if hurried and context.best is None:
                self._unfinished.append(walker)

    def _take_unfinished(self) -> Walker | None:
        """A large walk that ran out of time before it fitted goes on, and does not start again."""
        try:
            return self._unfinished.pop()
        except IndexError:
            return None

    def _set_out(
        self, walker: Walker, node: Node, *, hurried: bool, resumed: bool
    ) -> tuple[float, float]:
        """Give the walk its first plan, and return its first temperature and least weight."""
        context, tuning, relaxation = walker.context, walker.tuning, node.relaxation
        if resumed:
            walker.resume()
        elif relaxation is not None and relaxation.setups is not None:
            threshold = tuning.hurried_threshold
            if not hurried:
                threshold = context.rng.uniform(tuning.least_threshold, tuning.greatest_threshold)
            walker.set_out(relaxation.setups > threshold)
        else:
            walker.set_out(None)
        if relaxation is not None and relaxation.capacity_prices is not None:
            walker.walk.shop.weights[:] = relaxation.capacity_prices
        if hurried or resumed:
            weight = tuning.hurried_weight if hurried else tuning.resumed_weight
            return self.temperature * tuning.cool_start, weight
        return self.temperature, tuning.fresh_weight

    def _results(
        self, context: Context, walker: Walker, *, polish: bool
    ) -> Iterator[Floats2 | Plan]:
        if walker.has_plan:
            yield walker.best_plan()
        # The LP may also clear the last overloads of a walk that never quite fitted.
        if polish:
            yield from walker.polished()
        if context.best is None:
            self._least_overload.report(walker.least_overload)


def _has_rules(problem: Problem) -> bool:
    """Whether the kernels have rules to model. Any other rule is left to the LP and the checker."""
    data = problem.data
    # Only the kernels for rules can bar a period in the middle of a window.
    scattered = (data.has_pin & _past_the_fence(data).in_window).any()
    return bool(scattered) or not STANDARD_EFFECTS.isdisjoint(data.effects)


def _past_the_fence(data: Data) -> Data:
    """The data with each window opening at its first period that has no pin."""
    in_window = data.in_window & np.logical_or.accumulate(data.in_window & ~data.has_pin, axis=1)
    return attrs.evolve(data, in_window=in_window, first=data.stop - in_window.sum(axis=1))


def _walker_type(*, with_rules: bool) -> type[Walker]:
    """Importing a kind of walker compiles its kernels, so only the one that is needed is."""
    if with_rules:
        from lsframework_localsearch.rules.walker import RulesWalker

        return RulesWalker
    from lsframework_localsearch.base.walker import BaseWalker

    return BaseWalker
