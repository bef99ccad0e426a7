"""Demand that still waits from earlier periods, which keeps the lost-sale price that it had."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.linear.builder import Builder
from lsframework.model.checker import Checker
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule
from lsframework.model.tally import Tally

Parts = tuple[tuple[float, float], ...]
"""The price and the units of each part of a demand, the cheapest first."""


@attrs.frozen(eq=False)
class Arrears:
    """The first period's demand of each item, by row, where it has parts of earlier periods.

    What is lost is taken from the cheapest parts, and what is shipped from the dearest.
    """

    parts: Mapping[int, Parts] = attrs.field(factory=dict)

    def priced_exactly(self, problem: Problem) -> Problem:
        """For a step: the cheapest part's price, and a rule that adds the rest."""
        if not self.parts:
            return problem
        mixed = {problem.items[row].id: p for row, p in self.parts.items() if len(p) > 1}
        rules = (*problem.rules, *([_DearerParts(mixed)] if mixed else []))
        cheapest = {row: parts[0][0] for row, parts in self.parts.items()}
        return _with_first_prices(problem, cheapest, rules=rules)

    def priced_on_average(self, problem: Problem) -> Problem:
        """For a file, which has one price for a period. No loss is priced too low by the mean."""
        means = {row: _mean(parts) for row, parts in self.parts.items()}
        return _with_first_prices(problem, means) if means else problem

    def cost_of(self, lost: Floats1, prices: Floats1) -> float:
        """Of losing so much of each item in the first period, whose own `prices` these are."""
        costs = lost * prices
        for row, parts in self.parts.items():
            costs[row] = sum(price * units for price, units in _between(parts, 0, lost[row]))
        return float(costs.sum())

    def after(self, now: Checker, lost: Floats1, waiting: Floats1) -> Arrears:
        """One period later, once so much of each item was lost, and so much still waits."""
        prices, found = now.series("items", "lost_sale_cost"), {}
        if now.problem.horizon == 1:
            return Arrears()
        for row in np.flatnonzero((waiting > 0) & np.isfinite(prices[:, 0])).tolist():
            parts = self.parts.get(row, ((prices[row, 0], now.demand[row, 0]),))
            left = _between(parts, lost[row], lost[row] + waiting[row])
            # Real demand may have passed the forecast.
            beyond = waiting[row] - sum(units for _, units in left)
            own = (prices[row, 0], beyond), (prices[row, 1], now.demand[row, 1])
            totals: dict[float, float] = {}
            for price, units in (*left, *own):
                if units > 1e-12 * waiting[row]:
                    totals[float(price)] = totals.get(price, 0.0) + float(units)
            found[row] = tuple(sorted(totals.items()))
        return Arrears(found)


def _between(parts: Parts, low: float, high: float) -> Parts:
    """The units from `low` to `high`, counted from the cheapest."""
    ends = np.clip(np.cumsum([0, *(units for _, units in parts)]), low, high)
    return tuple(zip((price for price, _ in parts), np.diff(ends).tolist(), strict=True))


def _mean(parts: Parts) -> float:
    prices, units = zip(*parts, strict=True)
    return prices[0] if len(parts) == 1 else float(np.average(prices, weights=units))


def _with_first_prices(problem: Problem, prices: Mapping[int, float], **more: Any) -> Problem:
    items = list(problem.items)
    for row, price in prices.items():
        series = np.full(problem.horizon, items[row].lost_sale_cost, dtype=float)
        if series[0] != price:
            series[0] = price
            items[row] = attrs.evolve(items[row], lost_sale_cost=series)
    return attrs.evolve(problem, items=items, **more)


class _DearerParts(Rule):
    """In the first period, each unit lost beyond the cheaper parts pays the next part's price."""

    name = "arrears"
    restricts = True

    def __init__(self, parts: Mapping[str, Parts]) -> None:
        self._parts = parts

    def used_by(self, problem: Problem) -> bool:
        return True

    def formulate(self, model: Builder) -> None:
        lost = model.column("lost")
        assert lost is not None
        for step, (after, rise) in enumerate(zip(*self._steps(model.data.item_ids), strict=True)):
            name, where = f"lost_beyond_{step + 1}", (rise > 0)[:, None]
            size = model.data.demand[:, :1]
            beyond = model.columns(name, "items", where, cost=rise[:, None], upper=size)
            rows = model.rows(name, "items", where, at_most=after[:, None], defines=True)
            model.add(rows, lost[:, :1])
            model.add(rows, beyond, -1)

    def check(self, tally: Tally) -> None:
        costs, lost = np.zeros(tally.lots.shape), tally.decisions["lost"][:, 0]
        for id, parts in self._parts.items():
            row, cheapest = tally.books.row[id], parts[0][0]
            given_up = _between(parts, 0, lost[row])
            costs[row, 0] = sum((price - cheapest) * units for price, units in given_up)
        tally.charge("lost_arrears", "items", costs)

    def _steps(self, ids: Sequence[str]) -> tuple[Floats2, Floats2]:
        """[step, item]: after how many units the price rises, and by how much."""
        after, rise = np.zeros((2, max(map(len, self._parts.values())) - 1, len(ids)))
        for row, id in enumerate(ids):
            if id in self._parts:
                prices, units = np.array(self._parts[id]).T
                after[: len(units) - 1, row] = np.cumsum(units)[:-1]
                rise[: len(units) - 1, row] = np.diff(prices)
        return after, rise
