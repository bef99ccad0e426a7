"""Says why a problem has no plan, and what would give it one."""

from __future__ import annotations

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, brief
from lsframework.basics.wording import at_least
from lsframework.diagnosis.capacity import GAP, least_extra
from lsframework.diagnosis.findings import Diagnosis, Shortage
from lsframework.diagnosis.lead_times import LeadTimes
from lsframework.engine.result import Result
from lsframework.engine.solver import _stop_on_interrupt
from lsframework.extend.config import Settings
from lsframework.model.problem import Problem

__all__ = ["Diagnosis", "diagnose", "explain"]


def diagnose(problem: Problem, *, time_limit: float = 60.0) -> Diagnosis:
    """What `problem` lacks: items inside their lead times, and then the least extra capacity.

    At the time limit, or on Ctrl-C, the extra capacity is enough but may not be the least.
    """
    if not time_limit >= 0:
        raise InputError(f"time_limit: must be a number of seconds, not {brief(time_limit)}")
    return _diagnose(problem, Settings(time_limit=time_limit))


def explain(problem: Problem, result: Result, settings: Settings) -> Diagnosis | None:
    """The diagnosis of a solve that proved there is no plan, in the time that it left."""
    if result.status != "infeasible":
        return None
    left = max(0.0, settings.time_limit - result.seconds)
    return _diagnose(problem, attrs.evolve(settings, time_limit=left))


def _diagnose(problem: Problem, settings: Settings) -> Diagnosis:
    clock = Clock(settings.time_limit)
    with _stop_on_interrupt(clock):
        lead_times = LeadTimes(problem)
        missing = dict(zip(problem.data.item_ids, lead_times.missing, strict=True))
        supplied = [
            attrs.evolve(item, receipts=missing[item.id] + item.receipts)
            if missing[item.id].any()
            else item
            for item in problem.items
        ]
        shortages = lead_times.shortages()
        mended = attrs.evolve(problem, items=supplied) if shortages else problem
        extra, bound = least_extra(mended, settings, clock)
    labels = problem.labels
    for period, row in np.argwhere(extra.T).tolist():
        name, amount = problem.resources[row].id, float(extra[row, period])
        message = f"{name} is {at_least(amount)} short in period {labels[period]}."
        shortages.append(
            Shortage(
                kind="capacity", subject=name, period=period + 1, amount=amount, message=message
            )
        )
    total = float(extra.sum())
    return Diagnosis(
        shortages=tuple(shortages),
        extra_capacity=total,
        extra_capacity_bound=min(bound, total),
        proved_least=total == 0 or (bound > 0 and total - bound <= 2 * GAP * total + 1e-5),
    )
