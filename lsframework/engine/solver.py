"""`solve`: wires a problem and a config to the search, and reads off the result."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from typing import Any

import attrs

from lsframework import files
from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.engine.attempt import attempt, closing_seconds, prepare_for
from lsframework.engine.late import allowing_late
from lsframework.engine.ledger import Ledger
from lsframework.engine.result import Result
from lsframework.extend.config import Config, resolve
from lsframework.files.oddities import oddities
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem


def solve(
    problem: Problem | str | os.PathLike[str],
    *,
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    start: Plan | None = None,
    **settings: Any,
) -> Result:
    """Find the cheapest plan that the limits allow, and prove how good it is.

    `config` is a TOML file or its content. The keywords, which override it, are `preset`, `bound`,
    `heuristic`, `branching`, `search`, `schedule`, `observer`, `time_limit`, `node_limit`, `gap`,
    `threads`, `seed`, `backend`, `add`, `drop` and `allow_late`. A strategy is a name, a table with
    a name and options, or an object. The result is never worse than `start`.

    Raises `InputError` for bad input, and `PluginError`, with the result so far, if a plugin
    fails. Ctrl-C returns the result so far.
    """
    resolved = resolve(config, settings)
    if isinstance(problem, Problem):
        return run(problem, resolved, start)
    reading = files.read(problem)
    # As in `load`, what was ignored or assumed is a warning, and what is only odd is not.
    odd = set(oddities(reading.problem))
    for note in reading.notes:
        if note not in odd:
            warnings.warn(f"{os.fspath(problem)}: {note}", stacklevel=2)
    result = run(reading.problem, resolved, start)
    return attrs.evolve(result, notes=(*reading.notes, *result.notes), questions=reading.questions)


def run(problem: Problem, config: Config, start: Plan | None = None) -> Result:
    """Solve with a resolved config."""
    config.prepare()
    prepare_for(problem, config)
    limit = config.settings.time_limit
    clock = Clock(max(limit - closing_seconds(problem), limit / 2))
    with stop_on_interrupt(clock):
        result = search(problem, config, clock, start)
    try:
        for observer in config.strategies["observer"]:
            if observer.name not in result.declined:
                with Ledger().calling(observer):
                    observer.finish(result)
    except PluginError as error:
        error.result = result
        raise
    return result


def search(problem: Problem, config: Config, clock: Clock, start: Plan | None = None) -> Result:
    """One solve on a clock that the caller owns, with strategies that are already prepared."""
    how = allowing_late if config.settings.allow_late else attempt
    return how(problem, config, clock, start)
