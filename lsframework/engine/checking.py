"""`check`: the checker's verdict on a plan, once what it leaves open has been filled in."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, brief
from lsframework.engine.misses import Misses, rounded
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST
from lsframework.model.verdict import Missed, Violation

_FILL_SECONDS, _BETTERING_SECONDS = 60.0, 2.0
_MOST_CELLS_TO_BETTER = 2_000
"""In a larger problem, a plan's own decisions stand if they keep the rules."""


def check(
    problem: Problem, plan: Plan, *, allow_late: bool = False, time_limit: float = _FILL_SECONDS
) -> Check:
    """Price `plan`. Raises `InputError` if it names an item or period that does not exist.

    What is late, lost or carried over is filled in at the least cost that keeps the rules. The
    plan's own decisions stand unless they break a rule, or cheaper ones are found at once. Those
    of a file whose lots or data were edited are only a start. Where `time_limit` stops the filling
    in, a warning says so. With `allow_late`, a plan may miss demand and safety stock, and `missed`
    says by how much.
    """
    if not time_limit >= 0:
        raise InputError(f"time_limit: must be a number of seconds, not {brief(time_limit)}")
    problem = problem.with_pins(plan.pins)
    checker, clock = Checker(problem), Clock(time_limit)
    lots = checker.table(plan)
    first = clock.share(1 - allow_late / 2)
    verdict = filled_in(checker, lots, checker.decisions(plan), first, settled=plan.settled)
    if not allow_late:
        return verdict
    if verdict.feasible:
        return attrs.evolve(verdict, missed=Missed())
    misses = Misses(problem)
    checker = Checker(misses.relaxed())
    verdict = filled_in(
        checker,
        lots,
        checker.decisions(plan),
        clock,
        settled=plan.settled,
        before_cost=misses.objectives,
    )
    return attrs.evolve(verdict, missed=rounded(misses.count(verdict)))


def filled_in(
    checker: Checker,
    lots: Table,
    decisions: dict[str, Table] | None = None,
    clock: Clock | None = None,
    settled: bool | None = None,
    **options: Any,
) -> Check:
    """The same for tables in the problem's own order. The options are those of `fill_in`.

    A stated decision that its rule calls an action, or puts in a list, is never replaced.
    """
    stated = checker.check(lots, decisions)
    stands = (bool(decisions) if settled is None else settled) and stated.feasible
    if not checker.owners or (stands and lots.size > _MOST_CELLS_TO_BETTER):
        return stated
    from lsframework.linear.completion import fill_in, guesses

    # `Data` holds what the pins say, so lots that are off their pins need it without them.
    off_pins = (lots != checker.pinned)[checker.has_pin].any()
    seen = Checker(attrs.evolve(checker.problem, pins=())) if off_pins else checker
    order, clock = Order(seen), clock or Clock(_FILL_SECONDS)
    if stands:
        clock = clock.beside(min(clock.remaining, _BETTERING_SECONDS))
    data, ordered = seen.problem.data, order.for_solvers(lots)
    held = checker.actions.keys() | checker.listed
    actions = {name: table for name, table in (decisions or {}).items() if name in held}

    def judged(found: dict[str, Table]) -> Check:
        return checker.check(lots, order.decisions_for_checker(found))

    options_of_fill = {"nearest": True, "held": order.decisions_for_solvers(actions), **options}
    if not stated.feasible and (guessed := guesses(data, ordered)).keys() - actions.keys():
        # With these in hand, a search that runs out of time still ends on a verdict.
        kept = guessed | options_of_fill["held"]
        quickly, _ = fill_in(data, ordered, clock.share(0.5), held=kept, **options)
        if quickly is not None and (guess := judged(quickly)).feasible:
            stated = guess
    found, finished = fill_in(
        data, ordered, clock, forgives=lambda found: judged(found).feasible, **options_of_fill
    )
    if stands and not finished:
        return stated
    filled = stated if found is None else judged(found)
    cheaper = "before_cost" in options or filled.cost < stated.cost * (1 - COST)
    verdict = stated if stated.feasible and not (filled.feasible and cheaper) else filled
    return verdict if finished else _unsettled(verdict)


def _unsettled(verdict: Check) -> Check:
    """What seems broken may only be what there was no time to fill in."""
    doubt = (
        "the plan may cost less" if verdict.feasible else "the plan is neither passed nor failed"
    )
    message = (
        "the time limit stopped the search for what is late, lost or carried over, "
        f"so {doubt}; a longer limit may settle it"
    )
    warning = Violation(rule="time-limit", subject="", period=None, amount=0.0, message=message)
    warnings = (*verdict.warnings, warning)
    return attrs.evolve(verdict, violations=(), warnings=warnings, undecided=not verdict.feasible)


class Order:
    """Moves tables between the order of `Data`, and the problem's own, which the checker uses.

    A solver's table of lots leaves the pinned ones out, and the checker's has them.
    """

    def __init__(self, checker: Checker) -> None:
        self._owners, self._data = checker.owners, checker.problem.data
        self._rows = {}
        for table in {"items", "routing"} & {"items", *checker.owners.values()}:
            own = {id: row for row, id in enumerate(checker.ids(table))}
            rows = np.array([own[id] for id in self._data.tables.ids(table)], dtype=int)
            self._rows[table] = rows, np.argsort(rows)

    def for_solvers(self, lots: Table) -> Table:
        return self.moved(lots, "items") * ~self._data.has_pin

    def for_checker(self, lots: Table) -> Table:
        return self.moved(self._data.with_pinned(lots), "items", back=True)

    def decisions_for_solvers(self, decisions: dict[str, Table]) -> dict[str, Table]:
        return {name: self.moved(decisions[name], self._owners[name]) for name in decisions}

    def decisions_for_checker(self, decisions: dict[str, Table]) -> dict[str, Table]:
        owners = self._owners
        return {name: self.moved(decisions[name], owners[name], back=True) for name in decisions}

    def moved(self, values: Table, table: str, *, back: bool = False) -> Table:
        """Any values by row, into the order of `Data` or back. Most tables have only one order."""
        return values[self._rows[table][back]] if table in self._rows else values.copy()
