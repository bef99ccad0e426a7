"""Prices a plan and lists the rules that it breaks.

This is the model's definition in code. It reads the problem alone and, on purpose, repeats the
windows and totals of `derived`: a mistake there must not be able to hide here.
"""

from __future__ import annotations

import graphlib
import numbers
from collections.abc import Sequence
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.validation import number_fault

TOLERANCE = 1e-6
Table = NDArray[np.float64]
Rule = Literal["window", "stock", "capacity", "needless"]


@attrs.frozen(kw_only=True)
class Costs:
    """The parts of a plan's cost."""

    setup: float
    unit: float
    holding: float
    overtime: float

    @property
    def total(self) -> float:
        return self.setup + self.unit + self.holding + self.overtime


@attrs.frozen(kw_only=True)
class Violation:
    """A broken rule. `subject` is an item or a resource, and `period` counts from 1."""

    rule: Rule
    subject: str
    period: int | None
    amount: float
    message: str


@attrs.frozen(kw_only=True, eq=False)
class Check:
    """The checker's verdict. Tables have the problem's own order, and a column for each period."""

    costs: Costs
    violations: tuple[Violation, ...]
    warnings: tuple[Violation, ...]
    """Needless production, which binds the solver but not the planner."""
    stock: Table = attrs.field(repr=False)
    """[item, period], at the end of each period."""
    load: Table = attrs.field(repr=False)
    """[resource, period], with firm lots."""
    overtime: Table = attrs.field(repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return self.costs.total


def check(problem: Problem, plan: Plan) -> Check:
    """Price `plan`. Raises `InputError` if it names an item or period that does not exist."""
    checker = Checker(problem)
    return checker.check(checker.table(plan))


class Checker:
    """Checks many plans for one problem, each as an [item, period] table of new lots."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        items, resources, routing = problem.items, problem.resources, problem.routing
        self.row = {item.id: row for row, item in enumerate(items)}
        self.lead = np.array([item.lead_time for item in items])
        self.parent = np.array([self.row[line.parent] for line in problem.bom], dtype=int)
        self.component = np.array([self.row[line.component] for line in problem.bom], dtype=int)
        self.per_parent = np.array([line.quantity for line in problem.bom], dtype=float)
        self.uses: dict[int, list[tuple[int, float]]] = {row: [] for row in range(len(items))}
        for line in problem.bom:
            self.uses[self.row[line.component]].append((self.row[line.parent], line.quantity))
        graph = {row: [parent for parent, _ in uses] for row, uses in self.uses.items()}
        self.order = list(graphlib.TopologicalSorter(graph).static_order())

        self.first, self.last = self._windows()
        period = np.arange(1, problem.horizon + 1)
        self.allowed = (period >= self.first[:, None]) & (period <= self.last[:, None])
        self.checked = period <= (self.last + self.lead)[:, None]
        self.supplied = self.checked & (period >= (self.first + self.lead)[:, None])
        paid = self.checked if problem.window is None else self.supplied
        self.holding_cost = self._series(items, "holding_cost") * paid
        self.floor = self._series(items, "safety_stock") * self.supplied
        self.setup_cost = self._series(items, "setup_cost")
        self.unit_cost = self._series(items, "unit_cost")
        self.firm = self._series(items, "firm")
        self.given = self._series(items, "receipts") - self._series(items, "demand")
        self.given[:, 0] += [item.initial_stock for item in items]
        started = period - 1 - self.lead[:, None]
        self.arrives, self.started = started >= 0, np.maximum(started, 0)

        resource_row = {resource.id: row for row, resource in enumerate(resources)}
        self.routed = np.array([self.row[route.item] for route in routing], dtype=int)
        self.routed_to = np.array([resource_row[route.resource] for route in routing], dtype=int)
        self.setup_time = self._series(routing, "setup_time")
        self.unit_time = self._series(routing, "unit_time")
        self.capacity = self._series(resources, "capacity")
        self.overtime_cost = self._series(resources, "overtime_cost")
        self.overtime_limit = self._series(resources, "overtime_limit")
        for row, resource in enumerate(resources):
            if resource.overtime_cost is None:
                self.overtime_limit[row] = 0
            elif resource.overtime_limit is None:
                self.overtime_limit[row] = np.inf
        self.most = self._largest_totals()

    def table(self, plan: Plan) -> Table:
        """The plan as a table. Lots of one item in one period are one lot."""
        horizon = self.problem.horizon
        lots = np.zeros(self.firm.shape)
        faults: list[Fault] = []
        for index, lot in enumerate(plan.lots):
            period: Any = lot.period
            if not isinstance(lot.item, str) or lot.item not in self.row:
                hint = suggestion(lot.item, self.row) if len(faults) < 10 else ""
                field, cause = "item", f"{brief(lot.item)} is not in the problem{hint}"
            elif not (isinstance(period, numbers.Integral) and 1 <= int(period) <= horizon):
                field, cause = "period", f"must be from 1 to {horizon}, not {brief(period)}"
            elif wrong := number_fault(lot.quantity):
                field, cause = "quantity", wrong
            else:
                lots[self.row[lot.item], lot.period - 1] += lot.quantity
                continue
            faults.append(Fault(f"lot {index + 1}: {field} {cause}", "lots", index, field))
        if faults:
            raise InputError.listing(faults)
        return lots

    def check(self, lots: Table, *, strict: bool = False, limit: int | None = None) -> Check:
        """Check a table of finite lots, none negative, and list up to `limit` breaks of each rule.

        The model's tolerance grows with an item's total, enough to skip a small demand beside a
        huge one. `strict` holds a solver to rounding error instead.
        """
        made = lots + self.firm
        stock = self._stock(made)
        routed = made[self.routed]
        time_taken = self.setup_time * (routed > 0) + self.unit_time * routed
        load = _sum_rows(time_taken, self.routed_to, len(self.capacity))
        overload = load - self.capacity
        overtime = np.clip(overload, 0, self.overtime_limit)
        overtime[overtime < 1e-12 * self.capacity] = 0

        def slack(scale: Table) -> Table:
            allowed = TOLERANCE * np.maximum(scale, 1)
            return np.minimum(allowed, TOLERANCE + 1e-10 * scale) if strict else allowed

        short = (self.floor - stock) * self.checked
        excess = overload - self.overtime_limit
        needless = lots.sum(axis=1) - self.most
        broken: tuple[tuple[Rule, Table, Any], ...] = (
            ("window", lots, (lots > 0) & ~self.allowed),
            ("stock", short, short > slack(self.most)[:, None]),
            ("capacity", excess, excess > slack(self.capacity)),
        )
        return Check(
            costs=Costs(
                setup=float(self.setup_cost[lots > 0].sum()),
                unit=float((self.unit_cost * lots).sum()),
                holding=float((self.holding_cost * np.maximum(stock, 0)).sum()),
                overtime=float((self.overtime_cost * overtime).sum()),
            ),
            violations=tuple(
                self._violation(rule, row, column + 1, float(amounts[row, column]))
                for rule, amounts, where in broken
                if where.any()
                for row, column in np.argwhere(where)[:limit].tolist()
            ),
            warnings=tuple(
                self._violation("needless", row, 0, float(needless[row]))
                for row in np.flatnonzero(needless > slack(self.most))[:limit].tolist()
            ),
            stock=stock,
            load=load,
            overtime=overtime,
        )

    def _series(self, rows: Sequence[Any], field: str) -> Table:
        table = np.zeros((len(rows), self.problem.horizon))
        for index, row in enumerate(rows):
            table[index] = getattr(row, field) or 0
        return table

    def _windows(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        problem = self.problem
        if problem.window is None:
            frozen = np.array([item.frozen for item in problem.items])
            return frozen + 1, problem.horizon - self.lead
        ahead = np.zeros(len(self.lead), dtype=int)
        for row in self.order:
            if self.uses[row]:
                ahead[row] = self.lead[row] + max(ahead[parent] for parent, _ in self.uses[row])
        before = ahead.max() - ahead
        return before + 1, before + problem.window

    def _stock(self, made: Table) -> Table:
        arrived = np.take_along_axis(made, self.started, axis=1) * self.arrives
        drawn = _sum_rows(self.per_parent[:, None] * made[self.parent], self.component, len(made))
        return np.cumsum(self.given + arrived - drawn, axis=1)

    def _largest_totals(self) -> Table:
        short = np.where(self.supplied, self.floor - self._stock(self.firm), -np.inf).max(axis=1)
        most = [0.0] * len(short)
        for row in self.order:
            drawn = sum(quantity * most[parent] for parent, quantity in self.uses[row])
            most[row] = max(0.0, float(short[row]) + drawn)
        return np.array(most)

    def _violation(self, rule: Rule, row: int, period: int, amount: float) -> Violation:
        problem = self.problem
        subject = (problem.resources if rule == "capacity" else problem.items)[row].id
        when = f"period {period}"
        if isinstance(problem.periods, tuple):
            when += f" ({problem.periods[period - 1]})"
        if rule == "window":
            first, last = self.first[row], self.last[row]
            span = f"only in periods {first} to {last}" if first <= last else "in no period"
            message = f"{subject} starts a lot in {when}, but may start new lots {span}"
        elif rule == "stock":
            below = " of its safety stock" if self.floor[row, period - 1] else ""
            message = f"{subject} is {amount:.6g} short{below} in {when}"
        elif rule == "capacity":
            message = f"{subject} is {amount:.6g} over its capacity in {when}"
        else:
            message = f"{subject} makes {amount:.6g} more than can be needed"
        return Violation(
            rule=rule, subject=subject, period=period or None, amount=amount, message=message
        )


def _sum_rows(values: Table, into: NDArray[np.int64], count: int) -> Table:
    width = values.shape[1]
    cells = (into[:, None] * width + np.arange(width)).ravel()
    return np.bincount(cells, values.ravel(), count * width).reshape(count, width).astype(float)
