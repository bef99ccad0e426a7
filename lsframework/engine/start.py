"""Takes a user's plan as the first of a solve, after making it keep the rules exactly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.errors import Fault, InputError
from lsframework.basics.wording import money
from lsframework.engine.checking import filled_in
from lsframework.engine.context import Context
from lsframework.engine.incumbent import START, Candidate
from lsframework.model.plan import Plan
from lsframework.model.tolerances import DUST


def begin_with(context: Context, plan: Plan) -> None:
    """Raises `InputError` if `check` would refuse the plan."""
    incumbent = context._incumbent
    checker, order = incumbent.checker, incumbent.order
    own = checker.table(plan)
    verdict = filled_in(checker, own, checker.decisions(plan))
    if not verdict.feasible:
        faults = (Fault(violation.message) for violation in verdict.violations)
        raise InputError.listing(faults, "the start plan breaks the rules")
    lots = order.for_solvers(own)
    decided = {name: verdict.figures[name].values for name in checker.owners}
    stated = Candidate(lots, order.decisions_for_solvers(decided))
    broken = incumbent.judge(stated).violations
    for candidate in (stated,) if incumbent.vet(stated) else _repairs(context, lots):
        if exact := incumbent.vet(candidate):
            incumbent.consider(candidate.quantities, exact, START)
            break
    if context.best is None:
        cause = broken[0].message if broken else "it makes more than can be needed"
        context.note(f"The start plan was not kept, because it could not be repaired: {cause}.")
    elif broken:
        context.note(
            f"The start plan passes only by the slack for rounding ({broken[0].message}), "
            f"so it was repaired. That took its cost from {money(verdict.cost)} to "
            f"{money(context.best_cost)}."
        )


def _repairs(context: Context, lots: Floats2) -> Iterator[Candidate]:
    """Needless production comes off the last lots. Then come new quantities, and more setups."""
    most = context.data.max_total[:, None]
    room = most - (np.cumsum(lots, axis=1) - lots)
    trimmed = np.where(room > DUST * most, np.minimum(lots, room), 0.0)
    yield Candidate(trimmed)
    yield from context._with_new_quantities(trimmed)
