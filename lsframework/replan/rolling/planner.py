"""Solves one step, from the plan of the step before."""

from __future__ import annotations

import attrs

from lsframework.basics.budget import Clock
from lsframework.engine.config import Config
from lsframework.engine.result import Result
from lsframework.engine.solver import search, search_seconds, told_to_observers
from lsframework.files.matching import Matched
from lsframework.model.checker import Checker, Table, check
from lsframework.model.problem import Problem
from lsframework.replan.allowance import Allowance
from lsframework.replan.rolling.safety import reserving
from lsframework.replan.search import replan

_RESERVING_SHARE = 0.6
"""Where demand may be missed, the share of a step's time for a plan that misses nothing."""


@attrs.frozen(eq=False)
class Planner:
    config: Config
    fence: int
    steady: Allowance | None

    def solve(
        self, view: Checker, safety: Table, previous: Matched | None, run: Clock
    ) -> tuple[Result, bool]:
        """The result, and whether it had to draw on `safety` stock. Stopping `run` stops it."""
        problem, settings = view.problem, self.config.settings
        guarded = reserving(view, safety)
        self.config.prepare(guarded)
        clock = run.beside(search_seconds(problem, settings.time_limit))
        first = None
        if guarded is not problem:
            strict = self.config.limited(allow_late=False)
            share = _RESERVING_SHARE if settings.allow_late else 1.0
            first = self._search(guarded, strict, clock.share(share), previous)
            # That problem does not see reserved stock, but a rule may count it, as a store does.
            if clock.stopped or (first.plan is not None and check(problem, first.plan).feasible):
                return told_to_observers(self.config, first), False
        result = self._search(problem, self.config, clock, previous)
        drew = first is not None and first.plan is None and result.plan and not result.missed
        result = attrs.evolve(result, seconds=clock.elapsed)
        return told_to_observers(self.config, result), bool(drew)

    def _search(
        self, problem: Problem, config: Config, clock: Clock, previous: Matched | None
    ) -> Result:
        if previous is None:
            return search(problem, config, clock)
        return replan(
            problem, config, clock, previous, fence=self.fence, steady=self.steady, give_way=True
        )
