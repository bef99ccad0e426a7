"""Says why a problem has no plan and what would give it one, and why an order is late."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, brief
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.basics.wording import at_least
from lsframework.diagnosis import blame
from lsframework.diagnosis.findings import Diagnosis, Shortage
from lsframework.diagnosis.lateness import (
    causes_of,
    limits_of_order,
    seconds_for_causes,
    with_causes,
)
from lsframework.diagnosis.lead_times import LeadTimes
from lsframework.engine.misses import Misses
from lsframework.engine.result import Result
from lsframework.extend.config import Settings
from lsframework.model import rulebook
from lsframework.model.problem import Problem

if TYPE_CHECKING:
    from lsframework.diagnosis.slack import Slack

__all__ = [
    "Diagnosis",
    "causes_of",
    "diagnose",
    "explain",
    "limits_of_order",
    "seconds_for_causes",
    "with_causes",
]

_LARGE_SETUPS = 5_000
_SECONDS_WHEN_LARGE = 2.0
"""For a large problem whose cause is already known: the least amounts would not be proved."""
_CLASHES_SHARE = 0.7
_BLAME_SHARE = 0.3
"""The share of the time left that one trial without a rule may take."""


def diagnose(problem: Problem, *, time_limit: float = 60.0) -> Diagnosis:
    """What `problem` lacks: items inside their lead times, capacity, and room under rules' limits.

    At the time limit, or on Ctrl-C, the extra capacity is enough but may not be the least.
    """
    if not time_limit >= 0:
        raise InputError(f"time_limit: must be a number of seconds, not {brief(time_limit)}")
    return _diagnose(problem, Settings(time_limit=time_limit))


def explain(
    problem: Problem, result: Result, settings: Settings, fenced: Collection[tuple[str, int]] = ()
) -> Diagnosis | None:
    """The diagnosis of a solve that proved there is no plan, in the time that it left.

    `fenced` has the item and period of each pin that is a fence's, and not the planner's own.
    """
    if result.status != "infeasible":
        return None
    left = attrs.evolve(settings, time_limit=max(0.0, settings.time_limit - result.seconds))
    if settings.allow_late:
        return _diagnose(Misses(problem).relaxed(), left, fenced)
    return _diagnose(problem, left, fenced)


def _diagnose(
    problem: Problem, settings: Settings, fenced: Collection[tuple[str, int]] = ()
) -> Diagnosis:
    from lsframework.diagnosis.clashes import clashes, sentences
    from lsframework.diagnosis.slack import GAP, has_plan, least_slack

    clock = Clock(settings.time_limit)
    with stop_on_interrupt(clock):
        if clashing := clashes(problem, settings, clock.share(_CLASHES_SHARE)):
            # What the problem lacks with those pins is of less use than the pins themselves.
            clock.limit = min(clock.limit, clock.elapsed + _SECONDS_WHEN_LARGE)
        lead_times = LeadTimes(problem)
        shortages, mended = lead_times.shortages(), lead_times.mended()
        said, bound = blame.run_time_alone(mended)
        if said and mended.data.may_set_up.sum() > _LARGE_SETUPS:
            clock.limit = min(clock.limit, clock.elapsed + _SECONDS_WHEN_LARGE)
        slack = least_slack(mended, settings, clock)
        shortages += _shortages(mended, slack) if slack else ()
        said += blame.lots_that_do_not_fit(mended, shortages)
        said += blame.rules_to_blame(
            problem, lambda fewer: has_plan(fewer, settings, clock.share(_BLAME_SHARE))
        )
        relaxed = Misses(problem).relaxed()
        may_help = relaxed != problem and not _firm_lots_break_a_rule(relaxed)
        if may_help and not problem.extensions <= rulebook.CORE.rules.keys():
            may_help = has_plan(relaxed, settings, clock.share(_BLAME_SHARE))
    total = float(slack.capacity.sum()) if slack else 0.0
    bound = min(max(bound, slack.capacity_bound if slack else 0.0), total)
    return Diagnosis(
        shortages=tuple(shortages),
        extra_capacity=total,
        extra_capacity_bound=bound,
        proved_least=slack is not None and total - bound <= 2 * GAP * total,
        causes=(*sentences(clashing, problem, fenced), *said),
        complete=slack is not None,
        clashes=tuple(clashing),
        lateness_may_help=may_help and bool(shortages or not slack),
    )


def _firm_lots_break_a_rule(relaxed: Problem) -> bool:
    """With all lateness allowed, nothing else can leave stock or capacity short."""
    data = relaxed.data
    overloaded = data.capacity + (data.overtime_limit + data.capacity_relief) < 0
    return bool(data.shortage.any() or overloaded.any())


def _shortages(problem: Problem, slack: Slack) -> Iterator[Shortage]:
    data = problem.data

    def each(kind: str, ids: Sequence[str], amounts: np.ndarray, words: str) -> Iterator[Shortage]:
        timed = amounts.shape[1] == problem.horizon
        for period, row in np.argwhere(amounts.T > 0).tolist():
            amount = float(amounts[row, period])
            when = f"in period {problem.labels[period]}" if timed else "in all"
            message = f"{ids[row]} is {at_least(amount)} {words.format(when=when)}."
            yield Shortage(
                kind=kind, subject=ids[row], period=period + 1, amount=amount, message=message
            )

    yield from each(
        "supply", data.item_ids, slack.stock, "short {when}: no allowed lot can supply that"
    )
    yield from each("capacity", data.resource_ids, slack.capacity, "short {when}")
    for block, excess in slack.limits:
        for side, amounts in (("over", excess), ("under", -excess)):
            words = f"{side} its {block.name} {{when}}, by the rule {block.rule}"
            yield from each(block.name, block.ids(data), amounts, words)
