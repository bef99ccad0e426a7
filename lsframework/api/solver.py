"""`Solver` and `solve`: a problem and its settings in, and a result out."""

from __future__ import annotations

import contextlib
import math
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework import files
from lsframework.api.checkpoint import Checkpoint
from lsframework.api.first_run import prepare_or_solve
from lsframework.api.previous import EarlierPlan, as_previous, fence_periods
from lsframework.basics import compiling
from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, PluginError
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.diagnosis import seconds_for_causes, with_causes
from lsframework.engine.config import Config
from lsframework.engine.result import Result
from lsframework.engine.solver import search_seconds, told_to_observers
from lsframework.engine.watch import Watch
from lsframework.extend.config import resolve
from lsframework.files.matching import match
from lsframework.files.oddities import oddities
from lsframework.files.reading import Reading
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.replan.allowance import Allowance
from lsframework.replan.fence import Fence
from lsframework.replan.search import from_start, replan
from lsframework.replan.steady import with_calm_as_cause

PathLike = str | os.PathLike[str]


class Solver:
    """A solve that can be watched and stopped from any thread. It takes all that `solve` takes.

    `on_plan` is called with a `Result` for each better plan, on the thread that found it. If it
    raises, the solve stops, and `run` raises the same.
    """

    _explains = True
    """Whether some of the time goes to the causes of late orders."""

    def __init__(
        self,
        problem: Problem | PathLike | Reading,
        *,
        config: Mapping[str, Any] | PathLike | Config | None = None,
        start: Plan | None = None,
        previous: EarlierPlan | None = None,
        fence: int | None = None,
        steady: float | str | None = None,
        checkpoint: PathLike | None = None,
        on_plan: Callable[[Result], object] | None = None,
        **settings: Any,
    ) -> None:
        self._config = config if isinstance(config, Config) else resolve(config, settings)
        self._reading = read(problem)
        self._fence = fence_periods(fence)
        self._steady = None if steady is None else Allowance.parse(steady)
        if previous is None and (self._fence or self._steady):
            name = "fence" if self._fence else "steady"
            raise InputError(f"{name}: it keeps to a previous plan, so give that as previous")
        plant = self._reading.problem
        self._previous = None if previous is None else match(as_previous(previous, plant), plant)
        self._start, self._on_plan = start, on_plan
        self._checkpoint = None if checkpoint is None else Path(checkpoint)
        self._clock, self._watch = Clock(math.inf), Watch()
        self._errors: list[Exception] = []

    @property
    def best(self) -> Result | None:
        """The best plan and bound so far, or None while there is no plan."""
        best = self._watch.best
        return None if best is None or best.plan is None else self._annotated(best)

    def stop(self) -> None:
        """Make `run` return soon, with the best plan so far. It may be called before `run`."""
        self._clock.stopped = True

    def run(self) -> Result:
        """Solve, and return when a limit is reached, the gap is closed or `stop` is called."""
        problem, config = self._reading.problem, self._config
        saved = Checkpoint(self._checkpoint, problem, config.settings) if self._checkpoint else None
        watch = self._watch = Watch(
            self._on_plan and self._announce, saved.resume if saved else None
        )
        limit = config.settings.time_limit
        kept_back = self._explains * seconds_for_causes(problem, limit, config.settings.allow_late)
        clock = self._clock.beside(search_seconds(problem, limit - kept_back))
        try:
            with stop_on_interrupt(clock), contextlib.ExitStack() as stack:
                if saved:
                    stack.enter_context(saved.following(watch))
                result = self._search(clock, self._start or (saved.plan if saved else None))
                if saved:
                    result = saved.no_worse(result)
                watch.show(result)
                if self._explains:
                    result = with_causes(self._pinned(result), result, limit)
                    result = with_calm_as_cause(result) if self._steady else result
        except PluginError as error:
            error.result = error.result and self._annotated(error.result)
            raise
        finally:
            self._clock = Clock(math.inf)
        if self._errors:
            raise self._errors.pop()
        notes = (*result.notes, *(saved.notes if saved else ()), *compiling.notes)
        return told_to_observers(config, self._annotated(attrs.evolve(result, notes=notes)))

    def _search(self, clock: Clock, start: Plan | None) -> Result:
        problem = self._reading.problem

        def solve_with(config: Config, clock: Clock, start: Plan | None) -> Result:
            if self._previous is None:
                return from_start(problem, config, clock, start, self._watch)
            keeping: dict[str, Any] = {"fence": self._fence, "steady": self._steady}
            return replan(
                problem, config, clock, self._previous, start=start, watch=self._watch, **keeping
            )

        return prepare_or_solve(problem, self._config, clock, start, solve_with)

    def _held(self, result: Result) -> Fence | None:
        """The previous plan's ticks, and what of its fence held in the end."""
        if self._previous is None:
            return None
        problem = self._reading.problem.with_pins(self._start.pins if self._start else ())
        lifted = result.plan is None and self._config.settings.allow_late
        fence = Fence.of(problem, self._previous, 0 if lifted else self._fence)
        return fence.without(result.fence_gave_way)

    def _pinned(self, result: Result) -> Problem:
        """The problem with every pin that the result had to keep."""
        if held := self._held(result):
            return held.own.with_pins(held.lots)
        return self._reading.problem.with_pins(self._start.pins if self._start else ())

    def _announce(self, result: Result) -> None:
        # Raised here, an error would be put down to the strategy that found the plan.
        try:
            if self._on_plan and not self._errors:
                self._on_plan(self._annotated(result))
        except Exception as error:
            self._errors.append(error)
            self.stop()

    def _annotated(self, result: Result) -> Result:
        remarks = result.plan.notes if result.plan else ()
        notes = tuple(dict.fromkeys((*self._reading.notes, *result.notes, *remarks)))
        questions, problem = self._reading.questions, self._reading.problem
        return attrs.evolve(result, notes=notes, questions=questions, problem=problem)


def solve(
    problem: Problem | PathLike,
    *,
    config: Mapping[str, Any] | PathLike | None = None,
    start: Plan | None = None,
    previous: EarlierPlan | None = None,
    fence: int | None = None,
    steady: float | str | None = None,
    **settings: Any,
) -> Result:
    """Find the cheapest plan that the limits allow, and prove how good it is.

    `config` is a TOML file or its content. The keywords, which override it, are `preset`, `bound`,
    `heuristic`, `branching`, `search`, `schedule`, `observer`, `time_limit`, `node_limit`, `gap`,
    `threads`, `seed`, `backend`, `add`, `drop` and `allow_late`. A strategy is a name, a table with
    a name and options, or an object. The result is never worse than `start`. With `checkpoint`,
    the search is saved in that file, and goes on from it if it exists. A `start` that breaks the
    rules is repaired, with a note.

    `previous` is an earlier plan to begin from: a path, a `Result` or a `Plan`. `fence` keeps its
    first periods as they are. `steady` is what may be paid to change fewer of its lots: money, or
    a share of the cost such as `"1%"`.

    Raises `InputError` for bad input, and `PluginError`, with the result so far, if a plugin
    fails. Ctrl-C returns the result so far.
    """
    return Solver(
        problem,
        config=config,
        start=start,
        previous=previous,
        fence=fence,
        steady=steady,
        **settings,
    ).run()


def read(source: Problem | PathLike | Reading) -> Reading:
    if isinstance(source, Problem | Reading):
        return Reading(source) if isinstance(source, Problem) else source
    reading = files.read(source)
    # As in `load`, what was ignored or assumed is a warning, and what is only odd is not.
    odd = set(oddities(reading.problem))
    for note in reading.notes:
        if note not in odd:
            warnings.warn(f"{os.fspath(source)}: {note}", stacklevel=4)
    return reading
