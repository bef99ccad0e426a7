"""`promise`: a problem, its plan and a new order in, and a date out."""

from __future__ import annotations

import bisect
import math
import numbers
from collections.abc import Mapping
from typing import Any

import attrs

from lsframework.api.previous import EarlierPlan, as_previous, fence_periods
from lsframework.api.solver import PathLike, read
from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.engine.strategies import KINDS
from lsframework.extend.config import resolve
from lsframework.files.matching import match
from lsframework.files.reading import Reading
from lsframework.files.tables.calendar.labels import Label, parse_label
from lsframework.linear.adapter import load_backend
from lsframework.model.problem import Problem
from lsframework.replan.promising.effort import Effort
from lsframework.replan.promising.record import Promise
from lsframework.replan.promising.search import promised
from lsframework.replan.promising.terms import Order
from lsframework.replan.steady import SMALL

_WAITING_SECONDS, _SECONDS_PER_CELL = 2.5, 1e-3
"""A customer is waiting, so with no time limit given a proof gets no longer than this."""
_ASKING_FOR_A_SEARCH = ("time_limit", "node_limit", "preset", "add", "drop", *KINDS)


def promise(
    problem: Problem | PathLike | Reading,
    *,
    previous: EarlierPlan,
    item: str,
    quantity: float,
    by: int | str,
    fence: int | None = None,
    config: Mapping[str, Any] | PathLike | None = None,
    **settings: Any,
) -> Promise:
    """Find the first period, from `by` on, in which `quantity` more of `item` can be shipped whole.

    No other demand is served any worse than under `previous`. `by` counts from 1, or is a label.
    The other keywords are those of `solve`. Unless they give a limit or a strategy, the answer
    comes within seconds, and the extra cost is from a search round the order alone.
    """
    resolved, reading = resolve(config, settings), read(problem)
    plant, limit = reading.problem, resolved.settings.time_limit
    order = Order(_item(item, plant), _quantity(quantity), _period(by, plant))
    matched = match(as_previous(previous, plant), plant)
    thorough = bool(config) or any(settings.get(key) is not None for key in _ASKING_FOR_A_SEARCH)
    patience = limit
    if not thorough and plant.data.may_set_up.sum() > SMALL:
        patience = min(
            limit, _WAITING_SECONDS + _SECONDS_PER_CELL * len(plant.items) * plant.horizon
        )
    load_backend(resolved.settings.backend)
    clock = Clock(limit)
    with stop_on_interrupt(clock):
        effort = Effort(resolved, clock, clock.beside(patience), thorough)
        found = promised(plant, matched, fence_periods(fence), order, effort)
    notes = tuple(dict.fromkeys((*reading.notes, *found.notes)))
    return attrs.evolve(found, seconds=clock.elapsed, notes=notes, questions=reading.questions)


def _item(given: object, problem: Problem) -> str:
    items = {item.id: item for item in problem.items}
    if (name := str(given)) not in items:
        raise InputError(f"item: {brief(name)} is not in items{suggestion(name, items)}")
    if (made := items[name].makes) not in (None, name):
        raise InputError(
            f"item: {brief(name)} is a further way; order {brief(made)}, which it makes"
        )
    return name


def _quantity(given: object) -> float:
    if isinstance(given, bool) or not (
        isinstance(given, numbers.Real) and 0 < float(given) < math.inf
    ):
        raise InputError(f"quantity: must be a number above 0, not {brief(given)}")
    return float(given)


def _period(given: object, problem: Problem) -> int:
    """Text is a label first, then a count from 1, and last a day within a period."""
    labels, text = problem.labels, str(given).strip()
    if text in labels and not isinstance(given, numbers.Integral):
        return labels.index(text) + 1
    if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(labels):
        return int(text)
    if not text.isdecimal() and (period := _holding(parse_label(text), labels)):
        return period
    span = f"{brief(labels[0])} to {brief(labels[-1])}, or 1 to {len(labels)}"
    span = f"1 to {len(labels)}" if isinstance(problem.periods, int) else span
    raise InputError(f"by: {brief(given)} is not a period; they are {span}")


def _holding(day: Label, labels: tuple[str, ...]) -> int | None:
    """The period in which a date lies, where each label says when its period begins."""
    parsed = [parse_label(label) for label in labels]
    starts = [label.first_day for label in parsed if label.first_day and not label.ends_week]
    if day.kind != "date" or day.first_day is None or not 1 < len(starts) == len(labels):
        return None
    end = 2 * starts[-1] - starts[-2]
    return bisect.bisect_right(starts, day.first_day) if day.first_day < end else None
