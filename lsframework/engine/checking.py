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

    order, data = Order(checker), checker.problem.data
    found = fill_in(data, order.for_solvers(lots), Clock(_FILL_SECONDS), nearest=True, **options)
    if found is None:
        return stated
    filled = checker.check(lots, order.decisions_for_checker(found))
    better = filled.feasible and (options or filled.cost < stated.cost * (1 - COST))
    return stated if stated.feasible and not better else filled


class Order:
    """Moves tables between the order of `Data`, and the problem's own, which the checker uses."""

    def __init__(self, checker: Checker) -> None:
        self._owners = checker.owners
        self._rows = {}
        for table in {"items", *checker.owners.values()}:
            own = {id: row for row, id in enumerate(checker.ids(table))}
            rows = np.array([own[id] for id in checker.problem.data.tables.ids(table)], dtype=int)
            self._rows[table] = rows, np.argsort(rows)

    def for_solvers(self, values: Table, table: str = "items") -> Table:
        return values[self._rows[table][0]]

    def for_checker(self, values: Table, table: str = "items") -> Table:
        return values[self._rows[table][1]]

    def decisions_for_solvers(self, decisions: dict[str, Table]) -> dict[str, Table]:
        return {name: self.for_solvers(decisions[name], self._owners[name]) for name in decisions}

    def decisions_for_checker(self, decisions: dict[str, Table]) -> dict[str, Table]:
        return {name: self.for_checker(decisions[name], self._owners[name]) for name in decisions}
