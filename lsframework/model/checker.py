"""Prices a plan and lists the rules that it breaks. This is the model's definition in code."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.model.books import Books
from lsframework.model.declaration import blaming, cap_holds, effects_of, lists_of
from lsframework.model.effects import Effect
from lsframework.model.plan import Decision, Plan
from lsframework.model.problem import Problem
from lsframework.model.tally import Tally
from lsframework.model.validation import number_fault
from lsframework.model.verdict import Check as Check
from lsframework.model.verdict import Costs as Costs
from lsframework.model.verdict import Table as Table
from lsframework.model.verdict import Violation as Violation

_SUGGESTIONS = 10


def check(problem: Problem, plan: Plan) -> Check:
    """Price `plan` exactly as it stands: a decision that it does not list is 0."""
    checker = Checker(problem)
    return checker.check(checker.table(plan), checker.decisions(plan))


class Checker(Books):
    """Checks many plans for one problem, each as an [item, period] table of new lots."""

    problem: Problem

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.owners = {name: table for r in self.rules for name, table in r.decisions.items()}
        """The table whose rows each decision is for."""
        self.actions = {name: words for r in self.rules for name, words in r.actions.items()}
        """The words for each decision that people carry out. `{value}` stands for its value."""
        self.listed = {name for rule in self.rules for of in lists_of(rule).values() for name in of}
        """The decisions that a plan file states in a list of their own."""
        # A solve under a rule that may pass the cap sets wider caps, and keeps to those.
        self._capped = all(map(cap_holds, self.rules)) or bool(problem._least_caps.started)

    def table(self, plan: Plan) -> Table:
        """The plan as a table. Lots of one item in one period are one lot."""
        entries = ((lot.item, lot.period, lot.quantity) for lot in plan.lots)
        return self._tabulate(entries, "items", "lot", ("item", "period", "quantity"))

    def decisions(self, plan: Plan) -> dict[str, Table]:
        """The plan's decisions as tables, for those that a rule of this problem makes."""
        tables = {}
        for name in self.owners.keys() & {decision.name for decision in plan.decisions}:
            entries = ((d.subject, d.period, d.value) for d in plan.decisions if d.name == name)
            fields = ("subject", "period", "value")
            tables[name] = self._tabulate(entries, self.owners[name], name, fields)
        return tables

    def plan(self, lots: Table, verdict: Check) -> Plan:
        """A table of lots as a plan, with the decisions that it was checked with."""
        decided = [
            decision
            for name, table in self.owners.items()
            for decision in Decision.from_table(name, self.ids(table), verdict.figures[name].values)
        ]
        listed = Plan.from_table(list(self.row), lots).lots
        return Plan(listed, decided, lists=verdict.lists, notes=verdict.notes)

    def check(
        self,
        lots: Table,
        decisions: Mapping[str, Table] | None = None,
        *,
        strict: bool = False,
        limit: int | None = None,
    ) -> Check:
        """Check tables of finite numbers, none negative, and list up to `limit` breaks of a kind.

        The model's tolerance grows with an item's total, enough to skip a small demand beside a
        huge one. `strict` holds a solver to rounding error instead.
        """
        undecided = {
            name: np.zeros((len(self.problem.rows(table)), self.problem.horizon))
            for name, table in self.owners.items()
        }
        tally = Tally(self, lots, undecided | dict(decisions or {}), strict, limit)
        for rule in self.rules:
            with blaming(rule):
                rule.adjust_flows(tally)
        tally._add_up()
        for rule in self.rules:
            with blaming(rule):
                rule.adjust_stock(tally)
        tally.charge("setup", "items", self.setup_cost * tally.setup_paid)
        tally.charge("unit", "items", self.unit_cost * lots)
        tally.charge("holding", "items", self.holding_cost * np.maximum(tally.stock, 0))
        tally.charge("overtime", "resources", self.overtime_cost * tally.overtime)
        self._check_base_rules(tally)
        for rule in self.rules:
            with blaming(rule):
                rule.check(tally)
        for name, table in self.owners.items():
            tally.show(name, table, tally.decisions[name])
        return Check(
            costs=Costs.of({name: float(c.values.sum()) for name, c in tally._charges.items()}),
            charges=tally._charges,
            capacity=tally.capacity,
            set_up=tally.set_up,
            violations=tuple(map(self._with_detail, tally._violations)),
            warnings=tuple(w for w in tally._warnings if self._capped or w.rule != "needless"),
            stock=tally.stock,
            load=tally.load,
            overtime=tally.overtime,
            figures=tally._figures,
            lists=tally._lists,
            notes=tally._notes,
            steering=frozenset(tally._steering),
        )

    def only_restricted(self, verdict: Check) -> bool:
        """Whether a plan may have failed only for a rule that its author need not know."""
        base = any(found.rule in ("window", "stock", "capacity") for found in verdict.violations)
        limited = any(effects_of(rule) == {Effect.LIMITS} for rule in self.rules)
        return limited and not (base or verdict.warnings)

    def _check_base_rules(self, tally: Tally) -> None:
        tally.require("window", "items", tally.lots * ~self.allowed, "starts a lot in {period}")
        tally.require(
            "stock",
            "items",
            (self.floor - tally.stock) * self.checked,
            "is {amount} short in {period}",
            scale=0 if tally._strict else self.stock_scale[:, None],
            flow=tally.flow,
        )
        most = tally.capacity + np.nan_to_num(self.overtime_limit, posinf=0)
        tally.require(
            "capacity",
            "resources",
            tally.load - tally.capacity - self.overtime_limit,
            "is {amount} over its capacity in {period}",
            scale=most,
            flow=np.abs(tally.load) + most,
        )
        tally.require(
            "needless",
            "items",
            (tally.lots * ~self.has_pin).sum(axis=1) - self.most,
            "makes {amount} more than can be needed",
            scale=self.most,
            flow=tally.flow[self.makes, -1] / self.good * (self.most > 0),
            warn=True,
        )

    def _with_detail(self, found: Violation) -> Violation:
        message = found.message
        if found.rule == "window":
            first, last = self.first[self.row[found.subject]], self.last[self.row[found.subject]]
            span = f"only in periods {first} to {last}" if first <= last else "in no period"
            message += f", but may start new lots {span}"
        elif found.rule == "stock" and self.floor[self.row[found.subject], (found.period or 1) - 1]:
            said = message.removeprefix(found.subject)
            message = found.subject + said.replace("short", "short of its safety stock", 1)
        return attrs.evolve(found, message=message)

    def _tabulate(
        self,
        entries: Iterator[tuple[Any, Any, Any]],
        table: str,
        noun: str,
        fields: tuple[str, ...],
    ) -> Table:
        rows = self.row if table == "items" else {id: r for r, id in enumerate(self.ids(table))}
        horizon = self.problem.horizon
        values = np.zeros((len(self.problem.rows(table)), horizon))
        faults: list[Fault] = []
        for index, (subject, period, value) in enumerate(entries):
            if isinstance(subject, tuple | list):
                subject = self._layouts[table].id(subject)
            whole = type(period) is int or isinstance(period, numbers.Integral)
            if not isinstance(subject, str) or subject not in rows:
                hint = suggestion(subject, rows) if len(faults) < _SUGGESTIONS else ""
                field, cause = fields[0], f"{brief(subject)} is not in the problem{hint}"
            elif not (whole and 1 <= int(period) <= horizon):
                field, cause = fields[1], f"must be from 1 to {horizon}, not {brief(period)}"
            elif wrong := number_fault(value):
                field, cause = fields[2], wrong
            else:
                values[rows[subject], period - 1] += value
                continue
            faults.append(Fault(f"{noun} {index + 1}: {field} {cause}", f"{noun}s", index, field))
        if faults:
            raise InputError.listing(faults)
        return values
