"""One solve that starts from an earlier plan, within a fence, and as steadily as is asked."""

from __future__ import annotations

import math

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.basics.wording import counted
from lsframework.engine.config import Config
from lsframework.engine.late import guiding_prices
from lsframework.engine.misses import Misses
from lsframework.engine.result import Result
from lsframework.engine.solver import search
from lsframework.engine.start import UnfitStartError
from lsframework.engine.watch import Watch
from lsframework.files.matching import Matched
from lsframework.model import caps
from lsframework.model.churn import churn
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.replan.allowance import Allowance
from lsframework.replan.fence import Fence
from lsframework.replan.nearby.choice import Choice
from lsframework.replan.nearby.programme import Programme
from lsframework.replan.repair import mend, repair, topped_up
from lsframework.replan.steady import steadied, steadiest
from lsframework.replan.unfit import unfit

ANY_PLAN = 1.0
"""A gap at which a search stops with its first plan."""
# Each part's share of the time that is left when it begins.
_UNFIT_SHARE, _REPAIR_SHARE = 0.1, 0.6
_WITHIN_FENCE_SHARE, _GIVING_WAY_SHARE = 0.3, 0.5
_CHEAPEST_SHARE = 0.3
_DOUBTFUL_GAP = 0.1
"""With a wider gap, the cheapest plan that was found may be far from the cheapest."""


def replan(
    problem: Problem,
    config: Config,
    clock: Clock,
    previous: Matched,
    *,
    fence: int = 0,
    steady: Allowance | None = None,
    give_way: bool = False,
    start: Plan | None = None,
    watch: Watch | None = None,
) -> Result:
    """As `engine.solver.search`, from `previous` or from `start`, whichever repairs cheaper.

    With `give_way` or `allow_late`, a fence that leaves no plan is lifted where it must be.
    """
    settings, old = config.settings, previous.plan
    whole = Fence.of(problem.with_pins(start.pins if start else ()), previous, fence)
    notes, ticked = list(previous.notes), ticks(problem, whole.own)
    reasons = unfit(whole.own, previous, _UNFIT_SHARE * clock.remaining)
    fenced, repairing = whole.problem(), clock.share(_REPAIR_SHARE)
    programme = Programme(fenced, old, settings)
    repaired = mend(programme, old, repairing)
    if repaired and reasons and not steady:
        repaired = topped_up(programme, repaired, old, repairing)
    known = [found for found in (repaired, start and mend(programme, start, repairing)) if found]
    first = min(known, key=lambda found: found.verdict.cost).plan if known else None
    if first is None and settings.allow_late:
        first = repair(_at_guiding_prices(fenced), start or old, settings, repairing)
    if first is None and whole.lots and (give_way or settings.allow_late):
        tried = search(fenced, config.having(observer=()), clock.share(_WITHIN_FENCE_SHARE))
        first = tried.plan or _giving_way(whole, config, clock.share(_GIVING_WAY_SHARE))
        if gone := whole.broken_by(first) if first else whole.lots:
            fenced = caps.allowing(whole.without(gone).problem(), first or Plan())
            programme = Programme(fenced, old, settings)
            if tried.status != "infeasible":
                notes.append("No plan was found within the fence, though there may be one.")
    elif first is None and old.lots:
        notes.append(f"No repair of {previous.name} was found, so the search began afresh.")

    def compared(result: Result) -> Result:
        if result.plan is None:
            return attrs.evolve(result, unfit=reasons, notes=(*previous.notes, *result.notes))
        gave_way = whole.broken_by(result.plan)
        said = f"The fence left no plan, so it gave way in {counted(len(gave_way), 'place')}."
        return attrs.evolve(
            result,
            plan=attrs.evolve(result.plan, pins=ticked),
            churn=churn(old, result.plan),
            unfit=reasons,
            fence_gave_way=gave_way,
            notes=(*notes, *([said] if gave_way else []), *result.notes),
            seconds=clock.elapsed,
        )

    watch = (watch or Watch()).through(compared)
    try:
        result = search(fenced, config, clock.share(_CHEAPEST_SHARE if steady else 1), first, watch)
    except PluginError as error:
        error.result = error.result and compared(error.result)
        raise
    if steady and result.status == "unknown" and result.reason == "time-limit":
        result = search(fenced, config, clock.share(1), None, watch)
    elif steady and reasons and repaired and _leaves_time(result, repaired.verdict.cost, steady):
        again = search(fenced, config, clock.share(1 - _CHEAPEST_SHARE), result.plan, watch)
        bound = min(max(result.bound or 0.0, again.bound or 0.0), again.cost or 0.0)
        result = attrs.evolve(again, bound=bound) if again.plan else result
    if steady and result.plan is not None:
        result = steadiest(result, programme, old, repaired, steady, config, clock, watch)
    return attrs.evolve(compared(result), seconds=clock.elapsed)


def _leaves_time(cheapest: Result, repaired_cost: float, steady: Allowance) -> bool:
    """If a repair on new data is within the allowance, the cheapest plan is what is in doubt."""
    cost = cheapest.cost
    cut_short = cheapest.reason == "time-limit" and (cheapest.gap or 0.0) > _DOUBTFUL_GAP
    return cut_short and cost is not None and repaired_cost <= steady.most_cost(cost)


def from_start(
    problem: Problem, config: Config, clock: Clock, start: Plan | None, watch: Watch
) -> Result:
    """As `engine.solver.search`, but `start` keeps its ticks, and is repaired if it is unfit."""
    if start is None:
        return search(problem, config, clock, None, watch)
    pinned, settings, notes = problem.with_pins(start.pins), config.settings, list[str]()

    def noted(result: Result) -> Result:
        plan = result.plan and attrs.evolve(result.plan, pins=ticks(problem, pinned))
        return attrs.evolve(result, plan=plan, notes=(*notes, *result.notes))

    try:
        return noted(search(pinned, config, clock, start, watch.through(noted)))
    except UnfitStartError as error:
        places, cause = counted(len(error.faults), "place"), error.faults[0].message
    repaired = repair(pinned, start, settings, clock.share(_REPAIR_SHARE))
    if repaired is None and settings.allow_late:
        repaired = repair(_at_guiding_prices(pinned), start, settings, clock.share(_REPAIR_SHARE))
    fate = "so it was repaired" if repaired else "and no repair was found, so it was not used"
    notes.append(f"The start plan breaks the rules in {places} (first: {cause}), {fate}.")
    return noted(search(pinned, config, clock, repaired, watch.through(noted)))


def ticks(problem: Problem, ticked: Problem) -> list[Lot]:
    """The pins that `ticked` has besides those of `problem`."""
    added = ticked.pins[len(problem.pins) :]
    return [Lot(pin.item, int(pin.period), pin.quantity) for pin in added]


def _giving_way(fence: Fence, config: Config, clock: Clock) -> Plan | None:
    """The plan with the least churn inside the fence, or None if none is found without it."""
    settings, old, cells = config.settings, fence.previous.plan, fence.cells
    ids, periods = [item.id for item in fence.own.items], range(1, fence.own.horizon + 1)
    counted_cells = np.array([[(item, period) in cells for period in periods] for item in ids])
    for keep_odd_sizes in (True, False) if fence.odd_sizes() else (False,):
        lifted = fence.lifted(keep_odd_sizes=keep_odd_sizes)
        lifted = _at_guiding_prices(lifted) if settings.allow_late else lifted
        programme = Programme(lifted, old, settings, counted_cells)
        found = mend(programme, old, clock.share(_REPAIR_SHARE))
        if found is None:
            any_plan = config.having(observer=()).limited(
                allow_late=False, gap=ANY_PLAN, avoidable_gap=None
            )
            plan = search(lifted, any_plan, clock.share(_REPAIR_SHARE)).plan
            found = programme.taken(plan) if plan else None
        if found:
            choice = Choice(Allowance(math.inf))
            choice.add(found)
            steadied(programme, choice, found.version, clock, config)
            return choice.best.plan
    return None


def _at_guiding_prices(problem: Problem) -> Problem:
    """The problem in which demand may be missed, at prices that keep it rare."""
    return Misses(problem).relaxed(guiding_prices(problem))
