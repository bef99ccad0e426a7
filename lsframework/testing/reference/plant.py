"""What follows from a problem before any plan: windows, lot sizes and the cap on production."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

from lsframework.model.problem import Problem
from lsframework.testing.reference.program import ROUNDING, Sum, total

Setup = tuple[str, int]
"""An item's id, and a period counted from 1."""

_SIZE_TOLERANCE = 1e-6
"""Lot sizes are compared, and rounded to packs, to this share."""


def at(series: Any, period: int) -> float:
    return series[period - 1] if isinstance(series, tuple) else series


class Plant:
    """A way is any row of `items`. An item is a row with a stock, and is its own first way."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rows = {row.id: row for row in problem.items}
        self.periods = range(1, problem.horizon + 1)
        self.ways: dict[str, list[str]] = {}
        for row in problem.items:
            self.ways.setdefault(row.makes or row.id, []).append(row.id)
        self._uses: dict[str, list[tuple[str, float]]] = {name: [] for name in self.rows}
        for line in problem.bom:
            self._uses[line.component].append((line.parent, line.quantity * (1 + line.scrap)))
        self.pins = {(pin.item, int(pin.period)): pin.quantity for pin in problem.pins}
        self.windows = self._find_windows()
        self._needed = functools.cache(self._largest_total)

    def most(self, way: str) -> float:
        """The most that a way's unpinned lots may add up to."""
        return max(self._needed(way), self.problem._least_caps.started.get(way, 0.0))

    def most_output(self, item: str) -> float:
        """The most that may arrive from the unpinned lots of all its ways."""
        caps = (self.good(way) * self.most(way) for way in self.ways[item])
        return max(self.problem._least_caps.output.get(item, 0.0), *caps)

    def good(self, way: str) -> float:
        return 1 - self.rows[way].scrap

    def firm(self, way: str, period: int) -> float:
        return at(self.rows[way].firm, period) if period >= 1 else 0

    def first_arrival(self, way: str) -> int:
        return self.windows[way].start + self.rows[way].lead_time

    def checked(self, item: str) -> range:
        if self.problem.window is None:
            return self.periods
        return range(1, self.first_arrival(item) + self.problem.window)

    def safety_stock(self, item: str, period: int) -> float:
        applies = period >= self.first_arrival(item)
        return at(self.rows[item].safety_stock, period) if applies else 0

    def lot_range(self, way: str, period: int) -> tuple[float, float] | None:
        """The smallest and the largest lot that its sizes allow, or None in a barred period."""
        row = self.rows[way]
        least = at(row.min_lot, period)
        most = math.inf if row.max_lot is None else at(row.max_lot, period)
        if row.multiple is not None:
            packs = math.ceil(least / row.multiple * (1 - _SIZE_TOLERANCE))
            least = row.multiple * max(1, packs)
        return None if most < least * (1 - _SIZE_TOLERANCE) else (least, max(least, most))

    def packs_in(self, way: str, amount: float) -> int:
        return math.floor(amount / (self.rows[way].multiple or 1) * (1 + _SIZE_TOLERANCE))

    def stock(self, item: str, new: Callable[[str, int], Sum | float]) -> dict[int, Sum]:
        """In each checked period, given the new lots, if all demand were shipped on time."""

        def made(way: str, period: int) -> Sum:
            return Sum.of(new(way, period)) + self.firm(way, period)

        row = self.rows[item]
        level, stock = Sum.of(row.initial_stock), {}
        for t in self.checked(item):
            level = level + at(row.receipts, t) - at(row.demand, t)
            for way in self.ways[item]:
                level += self.good(way) * made(way, t - self.rows[way].lead_time)
            for parent, quantity in self._uses[item]:
                level -= quantity * made(parent, t)
            stock[t] = level
        return stock

    def _find_windows(self) -> dict[str, range]:
        problem, rows = self.problem, self.rows
        if problem.window is None:
            return {
                name: range(row.frozen + 1, problem.horizon - row.lead_time + 1)
                for name, row in rows.items()
            }

        @functools.cache
        def depth(name: str) -> int:
            above = [depth(parent) for parent, _ in self._uses[name]]
            return rows[name].lead_time + max(above) if above else 0

        firsts = {name: max(map(depth, rows)) - depth(name) + 1 for name in rows}
        return {name: range(first, first + problem.window) for name, first in firsts.items()}

    def _largest_total(self, way: str) -> float:
        if not self.windows[way]:
            return 0.0
        item = self.rows[way].makes or way
        first = min(self.first_arrival(other) for other in self.ways[item] if self.windows[other])
        idle = self.stock(item, lambda *setup: self.pins.get(setup, 0))
        shortfalls = (self.safety_stock(item, t) - idle[t] for t in idle if t >= first)
        need = max(shortfalls, key=lambda short: short.constant)
        need += total(quantity * self._needed(parent) for parent, quantity in self._uses[item])
        if need.constant <= ROUNDING * need.size:
            return 0.0
        allowed = filter(None, (self.lot_range(way, t) for t in self.windows[way]))
        return need.constant / self.good(way) + max((least for least, _ in allowed), default=0)
