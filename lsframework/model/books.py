"""What the checker knows of a problem.

It reads the problem alone and, on purpose, repeats the windows and totals of `derived`: a mistake
there must not be able to hide here.
"""

from __future__ import annotations

import graphlib
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsframework.model.declaration import blaming
from lsframework.model.statement import Statement
from lsframework.model.verdict import NOISE, Table

Rows = NDArray[np.int64]


class Books:
    """Arrays in the problem's own order, [item, period] unless a note says otherwise.

    In `Rule.adjust_books` a rule may change `makes`, `good`, `per_parent`, `floor`, and the
    three that move the cap on production: `least_short`, `round_up` and `headroom`.
    """

    def __init__(self, problem: Statement) -> None:
        self.problem = problem
        self.rules = problem._in_force
        self._layouts = problem._schema.tables
        self._read: dict[tuple[Any, ...], Any] = {}
        items = problem.items
        self.row = {item.id: row for row, item in enumerate(items)}
        self.lead = np.array([item.lead_time for item in items])
        self.parent = self.references("bom", "parent", "items")
        self.component = self.references("bom", "component", "items")
        self.per_parent = self.numbers("bom", "quantity").copy()
        """[line of the bill]"""
        self.makes = np.arange(len(items))
        """[item]: in whose stock its lots arrive."""
        self.good = np.ones(len(items))
        """[item]: the share of a lot that arrives."""
        self.smallest_lot = np.zeros(len(items))
        """[item]: the smallest lot that its sizes allow, at its largest over the window."""
        self.round_up = np.zeros(len(items))
        """[item]: how much more than its need it may make, if there is a need."""
        self.headroom = np.zeros(len(items))
        """[item]: the same, even if there is none."""
        self.least_short = np.full(len(items), -np.inf)
        """[item]: what its own shortfall counts as at least."""

        self.first, self.last = self._windows()
        period = np.arange(1, problem.horizon + 1)
        self.allowed = (period >= self.first[:, None]) & (period <= self.last[:, None])
        """Where a new lot may start."""
        self.checked = period <= (self.last + self.lead)[:, None]
        """Where stock is checked."""
        self.supplied = self.checked & (period >= (self.first + self.lead)[:, None])
        paid = self.checked if problem.window is None else self.supplied
        self.holding_cost = self.series("items", "holding_cost") * paid
        self.safety_stock = self.series("items", "safety_stock") * self.supplied
        self.floor = self.safety_stock.copy()
        """The level that stock may not go below."""
        self.setup_cost = self.series("items", "setup_cost")
        self.unit_cost = self.series("items", "unit_cost")
        self.firm = self.series("items", "firm")
        self.has_pin = np.zeros(self.firm.shape, dtype=bool)
        self.pinned = np.zeros(self.firm.shape)
        """What the pins say. A plan lists these among its new lots."""
        self.demand = self.series("items", "demand")
        self.received = self.series("items", "receipts").copy()
        """Receipts, with the opening stock in the first period."""
        self.received[:, 0] += self.numbers("items", "initial_stock")
        self.given = self.received - self.demand
        started = period - 1 - self.lead[:, None]
        self._arrives, self._started = started >= 0, np.maximum(started, 0)

        routed = self.references("routing", "item", "items")
        self.routed = routed[routed >= 0]
        self.routed_to = self.references("routing", "resource", "resources")[routed >= 0]
        self.setup_time = self.series("routing", "setup_time")[routed >= 0]
        self.unit_time = self.series("routing", "unit_time")[routed >= 0]
        self.capacity = self.series("resources", "capacity")
        self.overtime_cost = self.series("resources", "overtime_cost", left_out=0)
        priced = np.isfinite(self.series("resources", "overtime_cost"))
        self.overtime_limit = np.where(priced, self.series("resources", "overtime_limit"), 0)

        for rule in self.rules:
            with blaming(rule):
                rule.adjust_books(self)
        self.uses: dict[int, list[tuple[int, float]]] = {row: [] for row in range(len(items))}
        for line in zip(
            self.component.tolist(), self.parent.tolist(), self.per_parent, strict=True
        ):
            self.uses[line[0]].append((line[1], float(line[2])))
        self.most, self.stock_scale = self._largest_totals()
        """[item]: the cap on unpinned lots, and the size that a shortage is measured against."""

    def ids(self, table: str) -> list[str]:
        """Each row's id, or its keys as one text."""
        layout = self._layouts[table]
        return [layout.id(layout.key(row)) for row in self.problem.rows(table)]

    def values(self, table: str, field: str) -> list[Any]:
        """[row], as stated, for a field of any kind."""
        return list(map(self._layouts[table].columns[field].read, self.problem.rows(table)))

    def series(self, table: str, field: str, left_out: float = math.inf) -> Table:
        """[row, period], read-only. A value that is left out and has no default is `left_out`."""
        if (table, field, left_out) not in self._read:
            values = np.zeros((len(self.problem.rows(table)), self.problem.horizon))
            for row, value in enumerate(self.values(table, field)):
                values[row] = left_out if value is None else value
            values.flags.writeable = False
            self._read[table, field, left_out] = values
        return self._read[table, field, left_out]

    def numbers(self, table: str, field: str, left_out: float = math.inf) -> Table:
        """[row], for a number, share, count, flag or period. A period counts from 1."""
        return self.series(table, field, left_out)[:, 0]

    def references(self, table: str, field: str, into: str) -> Rows:
        """[row]: which row of the table `into` an id names, or -1."""
        if (table, field, into) not in self._read:
            known = {id: row for row, id in enumerate(self.ids(into))}
            named = self.values(table, field)
            self._read[table, field, into] = np.array([known.get(id, -1) for id in named], int)
        return self._read[table, field, into]

    def add_up(self, values: Table, into: Rows, table: str) -> Table:
        """Rows of `values` added into those rows of `table`. A row that goes to -1 is left out."""
        count, width = len(self.problem.rows(table)), values.shape[1]
        cells = ((into[:, None] + 1) * width + np.arange(width)).ravel()
        sums = np.bincount(cells, values.ravel(), (count + 1) * width)
        return sums[width:].reshape(count, width).astype(float)

    def flows(self, made: Table) -> tuple[Table, Table]:
        """What arrives in each item's stock, and what parents draw from it, when `made` starts."""
        arrived = np.take_along_axis(made, self._started, axis=1) * self._arrives
        if self.rules:
            arrived = self.add_up(arrived * self.good[:, None], self.makes, "items")
        drawn = self.per_parent[:, None] * made[self.parent]
        return self.received + arrived, self.add_up(drawn, self.component, "items")

    def _parents_first(self, makes: Rows) -> list[int]:
        graph = {row: {item} - {row} for row, item in enumerate(makes.tolist())}
        for component, parent in zip(self.component.tolist(), self.parent.tolist(), strict=True):
            graph[component].add(parent)
        return list(graphlib.TopologicalSorter(graph).static_order())

    def _windows(self) -> tuple[Rows, Rows]:
        problem = self.problem
        if problem.window is None:
            frozen = np.array([item.frozen for item in problem.items])
            return frozen + 1, problem.horizon - self.lead
        ahead = np.zeros(len(self.lead), dtype=int)
        turn = np.argsort(self._parents_first(self.makes))
        for line in np.argsort(turn[self.parent]).tolist():
            row = self.component[line]
            ahead[row] = max(ahead[row], self.lead[row] + ahead[self.parent[line]])
        before = ahead.max() - ahead
        return before + 1, before + problem.window

    def _largest_totals(self) -> tuple[Table, Table]:
        self.order = self._parents_first(self.makes)
        arrived, drawn = self.flows(self.firm + self.pinned)
        below = self.safety_stock - np.cumsum(arrived - drawn - self.demand, axis=1)
        in_reach = self.checked & (self.add_up(self.supplied * 1.0, self.makes, "items") > 0)
        short = np.maximum(
            np.where(in_reach, below, -np.inf).max(axis=1), self.least_short
        ).tolist()
        moved = (arrived + drawn + self.demand).sum(axis=1).tolist()
        need, most, scale = ([0.0] * len(short) for _ in range(3))
        for row in self.order:
            wanted = sum(quantity * most[parent] for parent, quantity in self.uses[row])
            if short[row] + wanted > NOISE * (moved[row] + wanted):
                need[row] = short[row] + wanted
            if self.first[row] <= self.last[row]:
                needed = need[self.makes[row]] / self.good[row]
                most[row] = needed + max(self.round_up[row] * (needed > 0), self.headroom[row])
            # An item that makes nothing can still be left short by its parents' rounding.
            scale[row] = need[row] or wanted
        least = [self.problem._least_caps.started.get(id, 0.0) for id in self.row]
        # A plan states its pinned lots too, and so may have rounded them.
        pinned = np.add(*self.flows(self.pinned)) - self.received
        return np.maximum(most, least), np.array(scale) + pinned.sum(axis=1)
