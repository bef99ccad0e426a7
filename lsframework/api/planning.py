"""A planner's solve, from tables that have been read to all that a report shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lsframework.api.solver import Solver
from lsframework.basics.errors import PluginError
from lsframework.diagnosis import explain
from lsframework.engine.config import Config
from lsframework.files.reading import Reading
from lsframework.report.outcome import Outcome


class Planning(Solver):
    """A `Solver` that also says why there is no plan, and keeps what it has if a plugin fails."""

    def __init__(self, reading: Reading, config: Config, **options: Any) -> None:
        super().__init__(reading, config=config, **options)
        self.failure: PluginError | None = None

    def outcome(
        self, announce: Callable[[str], object] = lambda activity: None, *, report_seconds: float
    ) -> Outcome:
        """`report_seconds` is the limit for the solve and a report's estimates together."""
        problem, settings = self._reading.problem, self._config.settings
        try:
            result = self.run()
        except PluginError as error:
            if error.result is None:
                raise
            result, self.failure = error.result, error
        diagnosis = None
        if result.status == "infeasible":
            announce("No plan exists. Finding out why")
            held = self._held(result)
            solved, fenced = (held.problem(), held.cells) if held else (self._pinned(result), set())
            diagnosis = explain(solved, result, settings, fenced)
        return Outcome(
            problem,
            result.plan,
            result,
            diagnosis,
            reading=self._reading,
            previous=self._previous.previous if self._previous else None,
            time_limit=report_seconds,
            backend=settings.backend,
        )
