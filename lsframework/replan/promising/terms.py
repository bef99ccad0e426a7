"""The terms on which an order may be promised: no other demand is served any worse."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from lsframework.arrays import Floats2
from lsframework.engine.misses import Misses
from lsframework.model.checker import check
from lsframework.model.plan import Plan
from lsframework.model.problem import Item, Problem
from lsframework.model.rule import Rule

if TYPE_CHECKING:
    from lsframework.linear.builder import Builder
    from lsframework.model.tally import Tally

_PRICES = {
    "backlog": "backlog_cost",
    "lost": "lost_sale_cost",
    "below_safety_stock": "safety_stock_cost",
}
_ROUNDING = 1e-12
"""A limit that one solve found is raised by this share, so that another can keep to it."""


class Order(NamedTuple):
    item: str
    quantity: float
    period: int
    """Counted from 1."""


class Terms:
    """No more may be open, lost, or drawn from an unpriced safety stock than under `plan`."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        figures = check(Misses(problem).relaxed(), plan).figures
        nothing = np.zeros((len(problem.items), problem.horizon))
        self._most = {
            name: figures[name].values if name in figures else nothing for name in _PRICES
        }
        priced = np.array([[item.safety_stock_cost is not None] for item in problem.items])
        self._most["below_safety_stock"] = np.where(
            priced, np.inf, self._most["below_safety_stock"]
        )
        self._problem = problem

    def problem(self, order: Order | None = None) -> Problem:
        """The problem under these terms, with the order as demand that must be shipped whole."""
        problem = self._problem
        items = [self._with_prices(row, item) for row, item in enumerate(problem.items)]
        limited = any(((most > 0) & (most < np.inf)).any() for most in self._most.values())
        if order is not None:
            row = [item.id for item in items].index(order.item)
            added = order.quantity * (np.arange(1, problem.horizon + 1) == order.period)
            items[row] = attrs.evolve(items[row], demand=added + items[row].demand)
        ids = [item.id for item in items]
        rules = (*problem.rules, *([_NoWorse(ids, self._most, order)] if limited else []))
        return attrs.evolve(problem, items=items, rules=rules)

    def _with_prices(self, row: int, item: Item) -> Item:
        """An item that the plan never lets down loses that freedom, which every strategy knows."""
        prices = {
            field: (getattr(item, field) or 0) if self._most[name][row].any() else None
            for name, field in _PRICES.items()
        }
        same = all(getattr(item, field) == price for field, price in prices.items())
        return item if same else attrs.evolve(item, **prices)  # type: ignore[arg-type]


class _NoWorse(Rule):
    """Its tables are in the problem's order of items."""

    name = "promise"
    restricts = True

    def __init__(self, ids: list[str], most: dict[str, Floats2], order: Order | None) -> None:
        self._rows, self._order = {id: row for row, id in enumerate(ids)}, order
        self._most = {name: table * (1 + _ROUNDING) for name, table in most.items()}

    def used_by(self, problem: Problem) -> bool:
        return True

    def formulate(self, model: Builder) -> None:
        data, order = model.data, self._order
        rows = [self._rows[id] for id in data.item_ids]
        for name, table in self._most.items():
            if (columns := model.column(name)) is not None:
                limited = (columns >= 0) & np.isfinite(table[rows])
                most = model.rows(f"most_{name}", "items", limited, at_most=table[rows])
                model.add(most, columns)
        backlog, lost = model.column("backlog"), model.column("lost")
        if order is not None and backlog is not None and lost is not None:
            due = np.zeros(data.demand.shape, dtype=bool)
            due[data.item_ids.index(order.item), order.period - 1] = True
            rest = np.maximum(data.demand - order.quantity, 0)
            held_back = model.rows("order_shipped", "items", due, at_most=rest)
            model.add(held_back, lost)
            model.add(held_back, backlog)
            model.add(held_back[:, 1:], backlog[:, :-1], -1)

    def check(self, tally: Tally) -> None:
        shown = tally.decisions | {name: figure.values for name, figure in tally._figures.items()}
        for name in self._most.keys() & shown.keys():
            message = f"misses {{amount}} more in {{period}} than under the plan ({name})"
            excess = shown[name] - self._most[name]
            tally.require(self.name, "items", excess, message, flow=tally.flow)
        if (order := self._order) is not None:
            cell, unshipped = (self._rows[order.item], order.period - 1), 0 * tally.shipped
            unshipped[cell] = order.quantity - tally.shipped[cell]
            message = "ships {amount} less than the order in {period}"
            tally.require(self.name, "items", unshipped, message, flow=tally.flow)
