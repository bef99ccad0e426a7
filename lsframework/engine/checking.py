"""`check`: the checker's verdict on a plan, once what it leaves open has been filled in."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.engine.misses import Misses, rounded
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST
from lsframework.model.verdict import Missed

_FILL_SECONDS = 60.0


def check(problem: Problem, plan: Plan, *, allow_late: bool = False) -> Check:
    """Price `plan`. Raises `InputError` if it names an item or period that does not exist.

    What is late, lost or carried over is filled in at the least cost that keeps the rules. The
    plan's own decisions stand unless they break a rule or cost more. With `allow_late`, a plan
    may miss demand and safety stock, and `missed` says by how much.
    """
    problem = problem.with_pins(plan.pins)
    checker = Checker(problem)
    lots = checker.table(plan)
    verdict = filled_in(checker, lots, checker.decisions(plan))
    if not allow_late:
        return verdict
    if verdict.feasible:
        return attrs.evolve(verdict, missed=Missed())
    misses = Misses(problem)
    checker = Checker(misses.relaxed())
    verdict = filled_in(checker, lots, before_cost=misses.objectives)
    return attrs.evolve(verdict, missed=rounded(misses.count(verdict)))


def filled_in(
    checker: Checker, lots: Table, decisions: dict[str, Table] | None = None, **options: Any
) -> Check:
    """The same for tables in the problem's own order. The options are those of `fill_in`."""
    stated = checker.check(lots, decisions)
    if not checker.owners:
        return stated
    from lsframework.linear.completion import fill_in

    # `Data` holds what the pins say, so lots that are off their pins need it without them.
    off_pins = (lots != checker.pinned)[checker.has_pin].any()
    seen = Checker(attrs.evolve(checker.problem, pins=())) if off_pins else checker
    order, data = Order(seen), seen.problem.data
    found = fill_in(data, order.for_solvers(lots), Clock(_FILL_SECONDS), nearest=True, **options)
    if found is None:
        return stated
    filled = checker.check(lots, order.decisions_for_checker(found))
    better = filled.feasible and (options or filled.cost < stated.cost * (1 - COST))
    return stated if stated.feasible and not better else filled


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
