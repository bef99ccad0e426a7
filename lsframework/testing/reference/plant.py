"""What follows from a problem before any plan: windows, lot sizes and the cap on production."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

from lsframework.model.problem import Problem
from lsframework.testing.reference.program import ROUNDING, Sum, total

Setup = tuple[str, int]
"""An item's id, and a period counted from 1."""
NewLots = Callable[[str, int], Sum | float]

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

    def ways_on(self, resource: str) -> list[str]:
        routed = {line.item for line in self.problem.routing if line.resource == resource}
        return [way for way in self.rows if way in routed]

    def changeovers(self, resource: str) -> list[Mapping[str, Any]]:
        rows = (row.extra for row in self.problem.rows("changeovers"))
        return [row for row in rows if str(row["resource"]) == resource]

    def shelf_life(self, item: str) -> int | None:
        """None if nothing of it goes off within the horizon."""
        fields = self.rows[item].extra
        life, expiring = fields.get("shelf_life"), fields.get("expiring", 0)
        in_time = life is not None and life < self.problem.horizon
        return life if in_time or any(at(expiring, t) for t in self.periods) else None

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

    def arriving(self, item: str, t: int, new: NewLots, *, byproducts: bool = True) -> Sum:
        """From receipts and lots."""
        shares = [(way, self.good(way)) for way in self.ways[item]]
        for line in self.problem.rows("byproducts") if byproducts else ():
            if str(line.extra["byproduct"]) == item:
                shares.append((str(line.extra["item"]), line.extra["quantity"]))
        started = ((share, way, t - self.rows[way].lead_time) for way, share in shares)
        made = (share * self._made(way, start, new) for share, way, start in started)
        return total(made) + at(self.rows[item].receipts, t)

    def stock(self, item: str, new: NewLots, *, byproducts: bool = True) -> dict[int, Sum]:
        """In each checked period, given the new lots, if all demand were shipped on time."""
        row = self.rows[item]
        level, stock = Sum.of(row.initial_stock), {}
        for t in self.checked(item):
            level += self.arriving(item, t, new, byproducts=byproducts) - at(row.demand, t)
            level = stock[t] = level - self._drawn(item, t, new)
        return stock

    def _made(self, way: str, period: int, new: NewLots) -> Sum:
        return Sum.of(new(way, period)) + self.firm(way, period)

    def _drawn(self, item: str, period: int, new: NewLots) -> Sum:
        return total(each * self._made(parent, period, new) for parent, each in self._uses[item])

    def _pinned(self, way: str, period: int) -> float:
        return self.pins.get((way, period), 0)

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
        idle = self.stock(item, self._pinned, byproducts=False)
        shortfalls = (self.safety_stock(item, t) - idle[t] for t in idle if t >= first)
        need = max(shortfalls, key=lambda short: short.constant)
        goes_off = self.shelf_life(item) is not None
        if goes_off:
            need = total(
                self._drawn(item, t, self._pinned)
                + (at(self.rows[item].demand, t) + self.safety_stock(item, t))
                for t in self.periods
            )
        need += total(quantity * self._needed(parent) for parent, quantity in self._uses[item])
        allowed = filter(None, (self.lot_range(way, t) for t in self.windows[way]))
        smallest = max((least for least, _ in allowed), default=0)
        flushes = any(
            not row.get("allowed", True) and way in self.ways_on(resource.id)
            for resource in self.problem.resources
            for row in self.changeovers(resource.id)
        )
        smallest *= len(self.windows[way]) if goes_off or flushes else 1
        if need.constant <= ROUNDING * need.size:
            return smallest * flushes
        return need.constant / self.good(way) + smallest
