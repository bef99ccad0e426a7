"""Takes a user's plan as the first of a solve, after making it keep the rules exactly."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.errors import Fault, InputError
from lsframework.basics.wording import money
from lsframework.engine.checking import filled_in
from lsframework.engine.judge import START, Candidate
from lsframework.engine.keeper import Keeper
from lsframework.model.plan import Plan
from lsframework.model.tolerances import DUST

_FILLING_SHARE, _LEAST_SECONDS = 0.5, 0.5
"""Of the time that is left, what may go to the decisions of a plan that has only lots."""


class UnfitStartError(InputError):
    """The start plan breaks rules, which its `faults` list."""


def begin_with(keeper: Keeper, plan: Plan) -> None:
    """Raises `UnfitStartError` if `check` would refuse the plan."""
    judge = keeper.judge
    stated = judge.read(plan)
    if stated and stated.decisions and keeper.accept_first([stated], START):
        return
    checker, order, own = judge.checker, judge.order, judge.checker.table(plan)
    clock = keeper.clock.beside(max(_FILLING_SHARE * keeper.clock.remaining, _LEAST_SECONDS))
    verdict = filled_in(checker, own, checker.decisions(plan), clock, quick=True)
    if verdict.violations:
        faults = (Fault(violation.message) for violation in verdict.violations)
        raise UnfitStartError.listing(faults, "the start plan breaks the rules")
    notes = keeper.ledger.notes
    if not verdict.feasible:
        notes["The start plan was not used, because there was no time to check it."] = False
        return
    decided = {name: verdict.figures[name].values for name in checker.owners}
    stated = Candidate(order.for_solvers(own), order.decisions_for_solvers(decided))
    broken = judge.verdict(stated).violations
    keeper.accept_first(itertools.chain([stated], _mended(keeper, stated.quantities)), START)
    if keeper.state.best is None:
        cause = broken[0].message if broken else "it makes more than can be needed"
        notes[f"The start plan was not kept, because it could not be repaired: {cause}."] = False
    elif broken:
        note = (
            f"The start plan passes only by the slack for rounding ({broken[0].message}), "
            f"so it was repaired. That took its cost from {money(verdict.cost)} to "
            f"{money(keeper.state.cost)}."
        )
        notes[note] = False


def _mended(keeper: Keeper, lots: Floats2) -> Iterator[Candidate]:
    """Needless production comes off the last lots. Then come new quantities, and more setups."""
    most = keeper.data.max_total[:, None]
    room = most - (np.cumsum(lots, axis=1) - lots)
    trimmed = np.where(room > DUST * most, np.minimum(lots, room), 0.0)
    yield Candidate(trimmed)
    yield from keeper.resized(trimmed)
