"""The rolling horizon: solve, make the first lots firm, advance one period, and repeat."""

from __future__ import annotations

import contextlib
import numbers
import os
from collections.abc import Mapping
from typing import Any

import attrs

from lsframework import files
from lsframework.basics.errors import InputError, brief
from lsframework.engine.config import Config
from lsframework.extend.config import resolve
from lsframework.files.reading import Reading
from lsframework.model.checker import Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.replan.allowance import Allowance
from lsframework.replan.rolling import demand
from lsframework.replan.rolling.planner import Planner
from lsframework.replan.rolling.record import Rollout
from lsframework.replan.rolling.roller import Roller

__all__ = ["Options", "Rollout", "roll", "run"]


def _allowance(given: str | float | None) -> Allowance | None:
    return None if given is None else Allowance.parse(given)


@attrs.frozen(kw_only=True)
class Options:
    """All that `roll` takes besides the problem and the solver's settings."""

    steps: int
    lookahead: int | None = None
    plan: Plan | None = None
    plan_file: str | None = None
    """For messages."""
    fence: int = 0
    steady: Allowance | None = attrs.field(default=None, converter=_allowance)
    actual: Problem | None = None
    forecast_error: float | None = None

    def __attrs_post_init__(self) -> None:
        for name, least in (("steps", 1), ("lookahead", 1), ("fence", 0)):
            value = getattr(self, name)
            whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
            if not (whole and value >= least) and (name, value) != ("lookahead", None):
                cause = f"must be a whole number of at least {least}, not {brief(value)}"
                raise InputError(f"{name}: {cause}")
        if self.actual is not None and self.forecast_error is not None:
            raise InputError("actual and forecast_error both give the real demand: choose one")


def roll(
    problem: Problem | str | os.PathLike[str],
    steps: int,
    *,
    lookahead: int | None = None,
    plan: Plan | None = None,
    fence: int = 0,
    steady: str | float | None = None,
    actual: Problem | str | os.PathLike[str] | None = None,
    forecast_error: float | None = None,
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Rollout:
    """Carry out `steps` periods, planning again before each.

    On a fixed horizon a step sees `lookahead` periods, or all that are left. `plan` is followed
    in the first step, in place of a solve. `fence` and `steady` hold each step near the plan of the
    step before, as in `solve`. The problem's demand is only a forecast if the real demand is that
    of `actual`, or is drawn with the coefficient of variation `forecast_error`.

    `config` and the keywords are those of `solve`, and their limits hold for each step. A step that
    fails ends the run: see `Rollout.status`.
    """
    resolved = resolve(config, settings)
    reading = Reading(problem) if isinstance(problem, Problem) else files.read(problem)
    options = Options(
        steps=steps,
        lookahead=lookahead,
        plan=plan,
        fence=0 if fence is None else fence,
        steady=steady,
        actual=actual if actual is None or isinstance(actual, Problem) else files.load(actual),
        forecast_error=forecast_error,
    )
    return run(reading.problem, resolved, options).with_reading(reading)


def run(problem: Problem, config: Config, options: Options) -> Rollout:
    """Roll with a resolved config."""
    ticks = options.plan.pins if options.plan else ()
    original, notes = Checker(problem.with_pins(ticks)), list[str]()
    real = None
    if options.actual is not None:
        real, notes = demand.taken_from(options.actual, original, options.steps)
    elif options.forecast_error is not None:
        real = demand.drawn(original.demand, options.forecast_error, config.settings.seed)
    if real is not None:
        config = config.limited(allow_late=True)
    if len(original.problem.pins) > len(problem.pins):
        notes.append("The plan's ticked lots are pins in each step, and in the next instance.")
    given = None
    if (plan := options.plan) is not None:
        with files.naming(options.plan_file) if options.plan_file else contextlib.nullcontext():
            given = (
                plan,
                demand.verdict_on_given(original.problem, plan, config.settings.allow_late),
            )
    planner = Planner(config, options.fence, options.steady)
    rollout = Roller(original, planner, options.lookahead, real).run(options.steps, given)
    return attrs.evolve(rollout, notes=(*notes, *rollout.notes))
