"""A checked plan as plain tables, from which every report is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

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
        self.row = {item.id: row for row, item in enumerate(items)}
        self.product = np.array(
            [self.row[getattr(i, "makes", None) or i.id] for i in items], dtype=int
        )
        self.good = np.array([1.0 - getattr(item, "scrap", 0) for item in items])
        self.has_scrap = bool((self.good < 1).any())
        self.has_further_ways = bool((self.product != np.arange(len(items))).any())
        self.lead = np.array([min(item.lead_time, problem.horizon) for item in items], dtype=int)
        self.first, self.stop = checker.first - 1, checker.last
        """Each way's window is `range(first, stop)`."""
        self.checked, self.holding_cost = checker.checked, checker.holding_cost
        self.floor = checker.floor
        """Safety stock, in the periods where it applies."""
        self.uses: list[dict[int, float]] = [{} for _ in items]
        """For each item, how much of it a unit of each way takes."""
        for line in problem.bom:
            uses, parent = self.uses[self.row[line.component]], self.row[line.parent]
            uses[parent] = uses.get(parent, 0.0) + line.quantity * (1 + getattr(line, "scrap", 0))

        self.opening = np.array([item.initial_stock for item in items], dtype=float)
        self.demand = self.series(items, "demand")
        self.receipts = self.series(items, "receipts")
        self.firm = self.series(items, "firm")
        self.lots = lots
        self.made = lots + self.firm
        self.stock = self.cleaned(verdict.stock)
        self.backlog = self.lost = np.zeros(lots.shape)
        self.shipped = self.cleaned(self.demand - self.lost - np.diff(self.backlog, prepend=0))
        self.carried = np.zeros(lots.shape, dtype=bool)
        self.set_up = self.made > 0

        self.load, self.capacity = verdict.load, checker.capacity
        self.overtime = np.where(verdict.overtime > ROUNDING * self.load, verdict.overtime, 0.0)
        self.overtime_limit, self.overtime_cost = checker.overtime_limit, checker.overtime_cost

    def series(self, records: Sequence[Any], field: str) -> Floats2:
        table = np.zeros((len(records), self.problem.horizon))
        for row, record in enumerate(records):
            table[row] = getattr(record, field) or 0
        return table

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
