"""A checked plan as plain tables, from which every report is drawn."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from lsframework.arrays import Floats2
from lsframework.model.checker import Check, Checker

ROUNDING = 1e-10
"""The share of an item's or resource's throughput below which an amount is not shown."""


class Flows:
    """Tables are [item, period] in the problem's own order, and periods count from 0.

    A way is any row of the items. Lots belong to ways, and stock to the items that they make.
    """

    def __init__(self, checker: Checker, lots: Floats2, verdict: Check) -> None:
        problem = self.problem = checker.problem
        items = problem.items
        self.verdict, self.row = verdict, checker.row
        self.product, self.good = checker.makes, checker.good
        self.has_decisions = bool(checker.owners)
        self.has_scrap = bool((self.good < 1).any())
        self.has_further_ways = bool((self.product != np.arange(len(items))).any())
        self.lead = np.array([min(item.lead_time, problem.horizon) for item in items], dtype=int)
        self.first, self.stop = checker.first - 1, checker.last
        """Each way's window is `range(first, stop)`."""
        self.checked, self.holding_cost = checker.checked, checker.holding_cost
        self.floor = checker.safety_stock
        """Safety stock, as a rule or as a target, in the periods where it applies."""
        self.uses: list[dict[int, float]] = [{} for _ in items]
        """For each item, how much of it a unit of each way takes."""
        for component, lines in checker.uses.items():
            for parent, each in lines:
                self.uses[component][parent] = self.uses[component].get(parent, 0.0) + each

        self.opening = checker.numbers("items", "initial_stock")
        self.receipts = checker.series("items", "receipts")
        self.demand, self.firm = checker.demand, checker.firm
        self.lots = lots
        self.pinned = checker.pinned > 0
        self.made = lots + self.firm
        self.stock = self.cleaned(verdict.stock)
        self.backlog = self.cleaned(self.figure("backlog"))
        self.lost = self.cleaned(self.figure("lost"))
        self.shipped = self.cleaned(self.demand - self.lost - np.diff(self.backlog, prepend=0))
        self.carried = self.figure("carried") > 0
        self.written_off, self.byproduct = self.figure("written_off"), self.figure("byproduct")
        self.lines = (
            problem._schema.kept_set_up(problem.rows) if "sequences" in verdict.lists else set()
        )
        """The ids of the resources that run their items in a stated order."""
        self.turn = self.figure("run_order")
        """Where in its line's sequence an item is changed to, from 1, or else 0."""
        self.set_up = self.made > 0 if verdict.set_up is None else verdict.set_up

        self.load = verdict.load
        self.capacity = checker.capacity if verdict.capacity is None else verdict.capacity
        self.overtime = np.where(verdict.overtime > ROUNDING * self.load, verdict.overtime, 0.0)
        self.overtime_limit, self.overtime_cost = checker.overtime_limit, checker.overtime_cost

    def figure(self, name: str) -> Floats2:
        """One of the verdict's figures by item, which is 0 if its rule is not in force."""
        found = self.verdict.figures.get(name)
        by_item = found and found.table == "items" and found.values.shape == self.lots.shape
        return found.values if found and by_item else np.zeros(self.lots.shape)

    @cached_property
    def ways(self) -> list[list[int]]:
        """For each item, the rows that make it. A further way has none."""
        ways: list[list[int]] = [[] for _ in self.product]
        for row, product in enumerate(self.product.tolist()):
            ways[product].append(row)
        return ways

    @cached_property
    def drawn(self) -> Floats2:
        """What the lots of parents take."""
        drawn = np.zeros(self.made.shape)
        for component, uses in enumerate(self.uses):
            for parent, each in uses.items():
                drawn[component] += each * self.made[parent]
        return drawn

    @cached_property
    def dust(self) -> Floats2:
        """The amount that is only rounding error, given all that has moved in and out so far."""
        moved = self.receipts + self.arriving(self.made) + self.demand + self.drawn
        return ROUNDING * (self.opening[:, None] + np.cumsum(moved, axis=1))

    def arriving(self, started: Floats2) -> Floats2:
        """The good part of the ways' lots, by the item and the period in which it arrives."""
        start = np.arange(self.problem.horizon) - self.lead[:, None]
        by_way = np.take_along_axis(started, np.maximum(start, 0), axis=1) * (start >= 0)
        arriving = np.zeros(started.shape)
        np.add.at(arriving, self.product, by_way * self.good[:, None])
        return arriving

    def cleaned(self, table: Floats2) -> Floats2:
        """Without the rounding error that would show as -0.000001."""
        return np.where(np.abs(table) > self.dust, table, 0.0)

    def label(self, period: int) -> str:
        """A period's label, or nothing past the calendar."""
        return self._labels[period] if period < len(self._labels) else ""

    @cached_property
    def _labels(self) -> tuple[str, ...]:
        return self.problem.labels
