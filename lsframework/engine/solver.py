"""One solve on a caller's clock, with or without the freedom to miss demand."""

from __future__ import annotations

from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.engine.attempt import attempt, closing_seconds
from lsframework.engine.config import Config
from lsframework.engine.late import allowing_late
from lsframework.engine.ledger import Ledger
from lsframework.engine.result import Result
from lsframework.engine.watch import Watch
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem


def search(
    problem: Problem,
    config: Config,
    clock: Clock,
    start: Plan | None = None,
    watch: Watch | None = None,
) -> Result:
    """The caller prepares the config first, so that compiling is not timed."""
    how = allowing_late if config.settings.allow_late else attempt
    return how(problem, config, clock, start, watch or Watch())


def search_seconds(problem: Problem, time_limit: float) -> float:
    """What is left of a time limit once the work after the search is allowed for."""
    return max(time_limit - closing_seconds(problem), time_limit / 2)


def run(problem: Problem, config: Config, start: Plan | None = None) -> Result:
    """One whole solve, on a clock of its own that Ctrl-C stops."""
    config.prepare(problem)
    clock = Clock(search_seconds(problem, config.settings.time_limit))
    with stop_on_interrupt(clock):
        return told_to_observers(config, search(problem, config, clock, start))


def told_to_observers(config: Config, result: Result) -> Result:
    try:
        for observer in config.strategies["observer"]:
            if observer.name not in result.declined:
                with Ledger().calling(observer):
                    observer.finish(result)
    except PluginError as error:
        error.result = result
        raise
    return result
