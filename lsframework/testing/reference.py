"""The optimum of a small problem, from the model's rules alone.

This is the judge of every bound, so it shares no code with what it judges: it reads the
`Problem`, writes each rule as a dense row, and solves with SciPy.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem

Setup = tuple[str, int]
"""An item's id, and a period counted from 1."""


class Answer(NamedTuple):
    cost: float
    plan: Plan | None


_NO_PLAN = Answer(math.inf, None)
_OPTIMAL, _INFEASIBLE = 0, 2


def _at(series: Any, period: int) -> float:
    return series[period - 1] if isinstance(series, tuple) else series


class Reference:
    """A linear expression is a vector with an entry for each column, and last its constant."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._items = {item.id: item for item in problem.items}
        self._periods = range(1, problem.horizon + 1)
        self._uses = {
            name: [line for line in problem.bom if line.component == name] for name in self._items
        }
        self._windows = self._find_windows()
        self._setups = [(name, t) for name, window in self._windows.items() for t in window]
        keys = [(kind, *setup) for kind in ("setup", "lot") for setup in self._setups]
        keys += [("overtime", row.id, t) for row in problem.resources for t in self._periods]
        *columns, self._one = np.eye(len(keys) + 1)
        self._columns = dict(zip(keys, columns, strict=True))
        self._cost = 0 * self._one
        self._not_negative: list[Any] = []
        self._most = functools.cache(self._largest_total)
        self._add_items()
        self._add_resources()
        self._rows = np.array(self._not_negative)

    def solve(self, fixed: Mapping[Setup, bool]) -> Answer:
        """The cheapest plan with these setups open (True) or closed.

        An open setup is paid, and takes its time, even unused.
        """
        found = self._run(fixed)
        if found is None:
            return _NO_PLAN
        estimate, values = found
        count = len(self._setups)
        rounded = dict(zip(self._setups, (values[:count] > 0.5).tolist(), strict=True))
        free = [index for index, setup in enumerate(self._setups) if setup not in fixed]
        exact = self._run(rounded) if free else found
        if exact is None or exact[0] > estimate + 1e-8 * max(1, abs(estimate)):
            # A setup of almost 0 can carry a real lot within the solver's tolerance: split on it.
            leak = max(free, key=lambda index: values[count + index] * (values[index] <= 0.5))
            sides = (self.solve({**fixed, self._setups[leak]: side}) for side in (False, True))
            return min(sides, key=lambda answer: answer.cost)
        lots = zip(self._setups, exact[1][count:].tolist(), strict=False)
        return Answer(exact[0], Plan(Lot(*setup, size) for setup, size in lots if size > 1e-9))

    def _run(self, fixed: Mapping[Setup, bool]) -> tuple[float, Any] | None:
        lower, upper = np.zeros(len(self._one)), np.full(len(self._one), np.inf)
        lower[-1] = upper[-1] = 1
        whole = np.zeros(len(self._one))
        for index, setup in enumerate(self._setups):
            state = fixed.get(setup)
            lower[index], upper[index] = (0, 1) if state is None else (state, state)
            whole[index] = state is None
            if state is False:
                upper[len(self._setups) + index] = 0
        for presolve in (False, True):
            result = milp(
                self._cost,
                integrality=whole,
                bounds=Bounds(lower, upper),
                constraints=LinearConstraint(self._rows, lb=0),
                options={"mip_rel_gap": 0, "presolve": presolve},
            )
            if result.status == _OPTIMAL:
                return float(result.fun), result.x
            if result.status == _INFEASIBLE:
                return None
        raise RuntimeError(f"the reference solver failed: {result.message}")

    def _find_windows(self) -> dict[str, range]:
        problem, items = self._problem, self._items
        if problem.window is None:
            return {
                name: range(item.frozen + 1, problem.horizon - item.lead_time + 1)
                for name, item in items.items()
            }

        @functools.cache
        def depth(name: str) -> int:
            above = [depth(line.parent) for line in self._uses[name]]
            return items[name].lead_time + max(above) if above else 0

        firsts = {name: max(map(depth, items)) - depth(name) + 1 for name in items}
        return {name: range(first, first + problem.window) for name, first in firsts.items()}

    def _column(self, kind: str, name: str, period: int) -> Any:
        return self._columns.get((kind, name, period), 0 * self._one)

    def _made(self, name: str, period: int) -> Any:
        firm = _at(self._items[name].firm, period) if period >= 1 else 0
        return self._column("lot", name, period) + firm * self._one

    def _stock(self, name: str) -> dict[int, Any]:
        item = self._items[name]
        level, stock = item.initial_stock * self._one, {}
        for t in self._periods:
            level = level + (_at(item.receipts, t) - _at(item.demand, t)) * self._one
            level = level + self._made(name, t - item.lead_time)
            for line in self._uses[name]:
                level = level - line.quantity * self._made(line.parent, t)
            stock[t] = level
        return stock

    def _arrivals(self, name: str) -> list[int]:
        return [t + self._items[name].lead_time for t in self._windows[name]]

    def _largest_total(self, name: str) -> float:
        if not self._windows[name]:
            return 0.0
        stock, safety = self._stock(name), self._items[name].safety_stock
        short = max(_at(safety, t) - stock[t][-1] for t in self._arrivals(name))
        drawn = sum(line.quantity * self._most(line.parent) for line in self._uses[name])
        return max(0.0, short + drawn)

    def _add_items(self) -> None:
        fixed_horizon = self._problem.window is None
        for name, item in self._items.items():
            arrivals = self._arrivals(name)
            for t, level in self._stock(name).items():
                if fixed_horizon or t <= arrivals[-1]:
                    floor = _at(item.safety_stock, t) if t in arrivals else 0
                    self._not_negative.append(level - floor * self._one)
                if fixed_horizon or t in arrivals:
                    self._cost += _at(item.holding_cost, t) * level
            unmade = self._most(name) * self._one
            for t in self._windows[name]:
                lot, setup = self._column("lot", name, t), self._column("setup", name, t)
                self._cost += _at(item.setup_cost, t) * setup + _at(item.unit_cost, t) * lot
                self._not_negative.append(self._most(name) * setup - lot)
                unmade = unmade - lot
            self._not_negative.append(unmade)

    def _add_resources(self) -> None:
        for resource in self._problem.resources:
            routes = [route for route in self._problem.routing if route.resource == resource.id]
            for t in self._periods:
                room = _at(resource.capacity, t) * self._one
                for route in routes:
                    firm = _at(self._items[route.item].firm, t) > 0
                    set_up = self._column("setup", route.item, t) + firm * self._one
                    room = room - _at(route.setup_time, t) * set_up
                    room = room - _at(route.unit_time, t) * self._made(route.item, t)
                if resource.overtime_cost is not None:
                    overtime = self._column("overtime", resource.id, t)
                    room = room + overtime
                    self._cost += _at(resource.overtime_cost, t) * overtime
                    if resource.overtime_limit is not None:
                        limit = _at(resource.overtime_limit, t) * self._one
                        self._not_negative.append(limit - overtime)
                self._not_negative.append(room)
