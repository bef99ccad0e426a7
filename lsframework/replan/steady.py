"""Among the plans that cost little more than the cheapest, finds the one with the least churn."""

from __future__ import annotations

import functools
import math

import attrs
import numpy as np

from lsframework.arrays import Flags2
from lsframework.basics.budget import Clock
from lsframework.basics.cause import Limit
from lsframework.engine.config import Config
from lsframework.engine.misses import Misses, rounded
from lsframework.engine.result import Result, relative_gap
from lsframework.engine.solver import search
from lsframework.engine.watch import Watch
from lsframework.model import caps
from lsframework.model.checker import check
from lsframework.model.plan import Lot, Plan
from lsframework.model.tolerances import SMALLEST_GAP
from lsframework.replan.allowance import Allowance
from lsframework.replan.nearby.choice import SAME_CHURN, Choice
from lsframework.replan.nearby.piece import Aim
from lsframework.replan.nearby.programme import Checked, Programme, Version
from lsframework.replan.nearby.walk import Walk
from lsframework.replan.repair import mend

SMALL = 120
"""With no more lots than this to decide, the whole programme is worth solving exactly."""
_TINY = 40
"""With no more than this, it needs no good plan to begin from."""
_PROVABLE = 2_000
"""With no more than this, it gets the time that the regions leave."""
_REPAIR_SHARE = _WALK_SHARE = 0.3
_TRIMMING_SECONDS = 0.5


def steadiest(
    cheapest: Result,
    programme: Programme,
    old: Plan,
    repaired: Checked | None,
    allowance: Allowance,
    config: Config,
    clock: Clock,
    watch: Watch,
) -> Result:
    """`cheapest` with the calmest plan within the allowance, of those that miss no more."""
    assert cheapest.plan is not None
    problem = programme.checker.problem
    # Under such a rule the search may have gone past the caps, and so may a calmer plan.
    if uncapped := bool(caps.in_doubt(problem)):
        problem = caps.allowing(problem, cheapest.plan)
    if misses := Misses(problem) if cheapest.missed else None:
        problem = misses.relaxed(most=misses.limits(check(misses.relaxed(), cheapest.plan)))
    if problem is not programme.checker.problem:
        programme, repaired = Programme(problem, old, programme.settings), None
    repaired = repaired or mend(programme, old, clock.share(_REPAIR_SHARE))
    found, choice = programme.taken(cheapest.plan), Choice(allowance)

    def result() -> Result:
        best = choice.best
        bound = None if cheapest.bound is None else min(cheapest.bound, choice.cheapest_cost)
        gap = relative_gap(best.verdict.cost, bound)
        closed = gap is not None and gap <= max(programme.settings.gap, SMALLEST_GAP)
        return attrs.evolve(
            cheapest,
            status=cheapest.status if closed else "feasible",
            reason="interrupted" if clock.stopped and not choice.proved else cheapest.reason,
            plan=best.plan,
            cost=best.verdict.cost,
            costs=best.verdict.costs,
            bound=bound,
            missed=rounded(misses.count(best.verdict)) if misses else cheapest.missed,
            found_by=cheapest.found_by if best is found else "steady",
            cheapest_cost=choice.cheapest_cost,
            churn_proved=choice.proved and (best.version.churn == 0 or not uncapped),
        )

    for known in filter(None, (repaired, found)):
        choice.add(known)
    choice.on_choice = lambda: watch.show(attrs.evolve(result(), reason="running"))
    choice.on_choice()
    steadied(programme, choice, (repaired or found).version, clock, config)
    return result()


def with_calm_as_cause(result: Result) -> Result:
    """An order that a better plan would ship may have been left on purpose."""

    def reworded(limit: Limit) -> Limit:
        said = f"{limit.message} That plan would change more lots."
        return attrs.evolve(limit, message=said) if limit.kind == "plan" else limit

    causes = (attrs.evolve(one, limits=tuple(map(reworded, one.limits))) for one in result.causes)
    return attrs.evolve(result, causes=tuple(causes))


def steadied(
    programme: Programme, choice: Choice, start: Version, clock: Clock, config: Config
) -> None:
    """Improve `choice`, which holds a plan already. `start` is calm, but may be too dear."""
    count = int(programme.may_change.sum())
    if count > _TINY and choice.best.version.churn > 0:
        walk = Walk(programme, choice, start, clock.share(_WALK_SHARE if count <= SMALL else 1))
        walk.run(functools.partial(_searched_anew, programme, config) if count > SMALL else None)
    if 0 < count <= _PROVABLE and choice.best.version.churn > 0:
        _solve_whole(programme, choice, clock)
    choice.proved |= count == 0 or choice.best.version.churn == 0


def _searched_anew(
    programme: Programme, config: Config, version: Version, free: Flags2, clock: Clock
) -> Version | None:
    """A cheaper version from a full search, which may rearrange only the `free` lots."""
    if (start := programme.checked(version)) is None:
        return None
    ids, cells = programme.data.item_ids, np.argwhere(programme.may_change & ~free).tolist()
    pins = [Lot(ids[item], period + 1, float(version.lots[item, period])) for item, period in cells]
    problem = caps.allowing(programme.checker.problem.with_pins(pins), start.plan)
    quiet = config.having(observer=()).limited(allow_late=False)
    plan = search(problem, quiet, clock, start.plan).plan
    # Pins move the caps, so the plan may make more than this problem allows.
    found = mend(programme, plan, clock.beside(_TRIMMING_SECONDS), by_mip=False) if plan else None
    return found.version if found and found.version.cost < version.cost else None


def _solve_whole(programme: Programme, choice: Choice, clock: Clock) -> None:
    """The least churn, and then the least cost. A new cheapest plan calls for another round."""
    most_cost = math.nan
    while most_cost != choice.most_cost and clock.remaining > 0:
        most_cost = choice.most_cost
        aim, piece = Aim(most_cost=most_cost), programme.whole(choice.best.version)
        least = programme.solve(piece, aim, clock.share(0.8), from_start=True, exact=True)
        choice.offer(programme, least.version)
        best = choice.best.version
        floor = least.solution.bound + piece.held_churn
        choice.proved = most_cost == choice.most_cost and best.churn <= floor + 100 * SAME_CHURN
        aim = Aim(churn=0, cost=1, most_churn=best.churn + SAME_CHURN)
        cheapest = programme.solve(programme.whole(best), aim, clock, from_start=True, exact=True)
        choice.offer(programme, cheapest.version)
