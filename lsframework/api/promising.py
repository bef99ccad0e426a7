"""`promise`: a problem, its plan and a new order in, and a date out."""

from __future__ import annotations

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
from lsframework.files.tables.calendar.labels import parse_label
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.linear.adapter import load_backend
from lsframework.model.problem import Problem
from lsframework.replan.promising.record import Promise
from lsframework.replan.promising.search import Promiser
from lsframework.replan.promising.terms import Order
from lsframework.replan.steady import SMALL

_WAITING_SECONDS, _SECONDS_PER_CELL = 3.0, 1e-3
"""A customer is waiting, so with no time limit given an answer takes about this long at most."""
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
    if not thorough and plant.data.may_set_up.sum() > SMALL:
        limit = min(limit, _WAITING_SECONDS + _SECONDS_PER_CELL * len(plant.items) * plant.horizon)
    load_backend(resolved.settings.backend)
    clock = Clock(limit)
    with stop_on_interrupt(clock):
        promiser = Promiser(plant, resolved, clock, thorough=thorough)
        found = promiser.promise(matched, fence_periods(fence), order)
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
    timeline = Timeline.listed([parse_label(label) for label in labels], iso_dates=False)
    if not text.isdecimal() and (position := timeline.position(parse_label(text))) is not None:
        return position + 1
    span = f"{brief(labels[0])} to {brief(labels[-1])}, or 1 to {len(labels)}"
    span = f"1 to {len(labels)}" if isinstance(problem.periods, int) else span
    raise InputError(f"by: {brief(given)} is not a period; they are {span}")
