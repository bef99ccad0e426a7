"""Finds the few pins that together leave no plan."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.basics.wording import quantity
from lsframework.engine.attempt import plainly_infeasible
from lsframework.engine.settings import Settings
from lsframework.linear.adapter import load_backend
from lsframework.linear.adapter.model import MipRequest
from lsframework.linear.exact import solve_exactly
from lsframework.linear.formulation import formulate
from lsframework.model import caps
from lsframework.model.data import Data
from lsframework.model.derived import derive
from lsframework.model.problem import Pin, Problem
from lsframework.model.records import Extra, LeastCaps

Cell = tuple[str, int]
"""An item, and a period counted from 1."""
_MOST_CLASHES = 3
_NAMED = 12
_LARGE_SETUPS = 5_000
"""With more, no MIP is solved where netting already shows what is wrong."""
_TRIAL_SHARE = 0.25
"""Of the time that is left, for one trial."""


def clashes(problem: Problem, settings: Settings, clock: Clock) -> list[tuple[Pin, ...]]:
    """Sets of pins, each of which is proved to leave no plan even with all other pins lifted.

    No pin can be spared from a set, unless the time ran out. There are none if the problem has no
    plan without pins either.
    """
    found: list[tuple[Pin, ...]] = []
    left = list(problem.pins)

    def plainly(pins: Sequence[Pin]) -> bool:
        return clock.remaining > 0 and plainly_infeasible(_data(_with_only(problem, pins)))

    def provably(pins: Sequence[Pin]) -> bool:
        return clock.remaining > 0 and _has_no_plan(_with_only(problem, pins), settings, clock)

    if not left:
        return []
    quick = plainly_infeasible(_data(problem)) and problem.data.may_set_up.sum() > _LARGE_SETUPS
    if plainly([]) if quick else provably([]):
        return []
    while len(found) < _MOST_CLASHES and clock.remaining > 0:
        data = _data(_with_only(problem, left) if found else problem)
        if plainly_infeasible(data):
            suspects = _suspects(data, left)
            clash = _fewest(suspects if plainly(suspects) else left, plainly)
        elif not quick and provably(left):
            clash = _fewest(left, provably)
        else:
            break
        found.append(tuple(sorted(clash, key=lambda pin: pin.period)))
        left = [pin for pin in left if pin not in clash]
    return found


def sentences(
    found: list[tuple[Pin, ...]], problem: Problem, fenced: Collection[Cell]
) -> list[str]:
    """The clashes in words. The pins at `fenced` are the fence's, not the planner's own."""
    said = [_sentence(clash, problem, fenced) for clash in found]
    if any((pin.item, pin.period) in fenced for clash in found for pin in clash):
        said.append("Shorten the fence, or add --allow-late, under which it gives way if it must.")
    return said


def _sentence(clash: Sequence[Pin], problem: Problem, fenced: Collection[Cell]) -> str:
    def described(pin: Pin) -> str:
        size = quantity(pin.quantity) if pin.quantity else "no lot"
        held = "fenced" if (pin.item, pin.period) in fenced else "pinned"
        return f"{size} of {pin.item} in period {problem.labels[int(pin.period) - 1]} ({held})"

    listed = "; ".join(map(described, clash[:_NAMED]))
    if len(clash) == 1:
        return f"This alone leaves no plan: {listed}."
    more = f"; and {len(clash) - _NAMED:,} more" if len(clash) > _NAMED else ""
    return f"These clash, and together leave no plan: {listed}{more}."


def _fewest(pins: list[Pin], leaves_no_plan: Callable[[Sequence[Pin]], bool]) -> list[Pin]:
    """Junker's QuickXplain, which needs few trials where the clash is small."""

    smallest = pins

    def needed(kept: list[Pin], grown: bool, among: list[Pin]) -> list[Pin]:
        nonlocal smallest
        if grown and leaves_no_plan(kept):
            smallest = min(smallest, kept, key=len)
            return []
        if len(among) == 1:
            return among
        first, second = among[: len(among) // 2], among[len(among) // 2 :]
        of_second = needed(kept + first, True, second)
        return needed(kept + of_second, bool(of_second), first) + of_second

    clash = needed([], False, pins)
    # The time may have run out, and a pin may also give a plan, so the set needs its own proof.
    return clash if len(clash) < len(smallest) and leaves_no_plan(clash) else smallest


def _with_only(problem: Problem, pins: Sequence[Pin]) -> Problem:
    """The caps grow by the lifted pins, so that lifting one takes no plan away."""
    kept, known = set(pins), problem._least_caps
    items = {item.id: item for item in problem.items}
    started, output = Counter(dict(known.started)), Counter(dict(known.output))
    for pin in (pin for pin in problem.pins if pin not in kept):
        way = items[pin.item]
        started[way.id] += pin.quantity  # type: ignore[assignment]
        output[way.makes or way.id] += pin.quantity * (1 - way.scrap)  # type: ignore[assignment]
    least = LeastCaps(Extra(started), Extra(output))
    return attrs.evolve(problem, pins=pins, least_caps=least)


def _data(problem: Problem) -> Data:
    return derive(problem, capped=False) if caps.in_doubt(problem) else problem.data


def _has_no_plan(problem: Problem, settings: Settings, clock: Clock) -> bool:
    """True only with a proof."""
    if plainly_infeasible(data := _data(problem)):
        return True
    try:
        with np.errstate(invalid="ignore"):
            model, trial = formulate(data).model, clock.share(_TRIAL_SHARE)
    except (PluginError, ValueError):
        return False  # A rule's own rows need the caps, on which no proof may rest here.
    request = MipRequest(seconds=trial.remaining, seed=settings.seed)
    any_plan = attrs.evolve(model, cost=0 * model.cost, offset=0.0)
    return solve_exactly(load_backend(settings.backend), any_plan, request, trial).bound == math.inf


def _suspects(data: Data, pins: list[Pin]) -> list[Pin]:
    """The pins that can have a part in the earliest overload, or else in the earliest shortage."""
    over = data.capacity + (data.overtime_limit + data.capacity_relief) < 0
    if over.any():
        period = np.argwhere(over.T)[0, 0]
        routed = np.isin(data.route_resource, np.flatnonzero(over[:, period]))
        ids = {data.item_ids[row] for row in data.route_item[routed].tolist()}
        then = [pin for pin in pins if pin.period == period + 1 and pin.quantity]
        return sorted(then, key=lambda pin: (pin.item not in ids, -pin.quantity))
    unmakeable = (data.net_requirement.cumsum(axis=1) > 0) & (data.max_lot.cumsum(axis=1) == 0)
    short = np.argwhere(((data.shortage > 0) | unmakeable).T)
    if not len(short):
        return pins
    above = data.makes == data.makes[short[0, 1]]
    # Arcs are sorted by parent, and parents come first, so one pass upwards finds them all.
    for parent, component in zip(data.arc_parent[::-1], data.arc_component[::-1], strict=True):
        if above[component] and not above[parent]:
            above |= data.makes == data.makes[parent]
    ids = {data.item_ids[row] for row in np.flatnonzero(above).tolist()}
    # The search prefers the first pins, so those that draw most on the item come early.
    period, item = short[0]
    uses = data.use_arc[data.use_start[item] : data.use_start[item + 1]]
    each = {data.item_ids[data.arc_parent[arc]]: data.arc_quantity[arc] for arc in uses}
    own = {data.item_ids[way] for way in np.flatnonzero(data.makes == item).tolist()}

    def draw(pin: Pin) -> float:
        drawn = each.get(pin.item, 0) * pin.quantity * (int(pin.period) <= period + 1)
        return math.inf if pin.item in own else float(drawn)

    return sorted((pin for pin in pins if pin.item in ids), key=draw, reverse=True)
