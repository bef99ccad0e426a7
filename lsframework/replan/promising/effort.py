"""The time and the strategies that one promise may use."""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs

from lsframework.basics.budget import Clock
from lsframework.engine.config import Config
from lsframework.engine.result import Result
from lsframework.engine.solver import search
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.replan.nearby.programme import Checked, Programme


class Found(NamedTuple):
    """A checked plan, and the programme that it is a plan of."""

    programme: Programme
    checked: Checked


@attrs.frozen(eq=False)
class Effort:
    config: Config
    limit: Clock
    """For finding any period in which the order can be shipped."""
    patience: Clock
    """For all that only makes the answer better. It may be shorter."""
    thorough: bool
    """Whether the whole plan is searched for the extra cost, and not only round the order."""

    def prepared(self, problem: Problem) -> Config:
        """Most promises need no strategy, so they are loaded only now."""
        with self.limit.paused(), self.patience.paused():
            self.config.prepare(problem)
        return self.config

    def search(
        self, problem: Problem, clock: Clock, start: Plan | None = None, **limits: Any
    ) -> Result:
        seconds = clock.remaining
        config = self.prepared(problem).limited(allow_late=False, **limits)
        return search(problem, config, clock.beside(seconds), start)
