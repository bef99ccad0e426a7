"""The rolling horizon: solve, make the first lots firm, advance one period, and repeat."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from typing import Any

import attrs

from lsframework import files
from lsframework.basics.errors import InputError, brief
from lsframework.extend.config import Config, resolve
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.replan.rolling.record import Rollout
from lsframework.replan.rolling.roller import Roller

__all__ = ["Rollout", "roll", "run"]


def roll(
    problem: Problem | str | os.PathLike[str],
    steps: int,
    *,
    lookahead: int | None = None,
    plan: Plan | None = None,
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Rollout:
    """Carry out `steps` periods, planning afresh before each.

    On a fixed horizon a step sees `lookahead` periods, or all that are left. `plan` is followed
    in the first step, in place of a solve. `config` and the keywords are those of `solve`, and
    their limits hold for each step. A step that fails ends the run: see `Rollout.status`.
    """
    resolved = resolve(config, settings)
    if isinstance(problem, Problem):
        return run(problem, resolved, steps, lookahead, plan)
    reading = files.read(problem)
    rollout = run(reading.problem, resolved, steps, lookahead, plan)
    return attrs.evolve(rollout, notes=(*reading.notes, *rollout.notes))


def run(
    problem: Problem, config: Config, steps: int, lookahead: int | None, plan: Plan | None
) -> Rollout:
    """Roll with a resolved config."""
    for name, value in (("steps", steps), ("lookahead", 1 if lookahead is None else lookahead)):
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
            raise InputError(f"{name}: must be a whole number of at least 1, not {brief(value)}")
    return Roller(problem, config, lookahead).run(steps, plan)
