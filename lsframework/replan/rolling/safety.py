"""Keeps a step from using up the safety stock that earlier steps had to build.

The model guards safety stock only once a new lot can arrive, and that date moves on with each step.
"""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from lsframework.arrays import Floats1
from lsframework.linear.builder import Builder
from lsframework.model.checker import Checker, Table
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule
from lsframework.model.tally import Tally
from lsframework.model.tolerances import DUST


def reserving(view: Checker, safety: Table) -> Problem:
    """The problem in which nothing may draw on `safety` stock that is already provided for.

    Where demand cannot wait, that stock is taken out as demand, and comes back as a receipt when
    the model's own guard begins. Every strategy understands that. Other items need a rule, which
    charges for the stock where it is only a target.
    """
    problem = view.problem
    idle = view.check(view.pinned, limit=0).stock
    prices = (view.series("items", price) for price in ("backlog_cost", "lost_sale_cost"))
    may_miss = np.isfinite(np.minimum(*prices))
    is_rule = np.isinf(view.series("items", "safety_stock_cost"))
    unshipped = idle + np.cumsum(view.demand, axis=1) * may_miss
    # A quicker way can still build what the item's own way no longer could.
    in_reach = view.add_up(view.supplied * 1.0, view.makes, "items") > 0
    provided = np.where(in_reach | ~is_rule, safety, np.clip(unshipped, 0, safety))
    reserved = provided * (view.checked & ~view.supplied)
    is_component = np.isin(np.arange(len(idle)), view.component)[:, None]
    at_risk = ((reserved > 0) & (is_component | (idle < reserved * (1 - DUST)))).any(axis=1)
    by_rule = at_risk & (may_miss | ~is_rule).any(axis=1)
    levels = {problem.items[row].id: reserved[row] for row in np.flatnonzero(by_rule)}
    change = np.diff(reserved * (at_risk & ~by_rule)[:, None], axis=1, prepend=0)
    if not (levels or change.any()):
        return problem
    items = [
        attrs.evolve(
            item,
            demand=np.maximum(moved, 0) + item.demand,
            receipts=np.maximum(-moved, 0) + item.receipts,
        )
        if moved.any()
        else item
        for item, moved in zip(problem.items, change, strict=True)
    ]
    rules = (*problem.rules, *([_Reserve(levels)] if levels else []))
    return attrs.evolve(problem, items=items, rules=rules)


class _Reserve(Rule):
    """These items' stock stays at given levels, or pays, where the model asks for neither."""

    name = "reserve"
    restricts = True

    def __init__(self, levels: Mapping[str, Floats1]) -> None:
        self._levels = levels

    def used_by(self, problem: Problem) -> bool:
        return True

    def formulate(self, model: Builder) -> None:
        nothing = np.zeros(model.data.n_periods)
        levels = np.array([self._levels.get(id, nothing) for id in model.data.item_ids])
        rows = model.rows("reserve", "items", levels > 0, at_least=levels)
        model.add(rows, model.stock)
        price = model.data.tables.series("items", "safety_stock_cost")
        priced = (levels > 0) & np.isfinite(price)
        model.add(rows, model.columns("below_reserve", "items", priced, cost=price, upper=levels))

    def check(self, tally: Tally) -> None:
        levels = np.zeros(tally.stock.shape)
        for id, level in self._levels.items():
            levels[tally.books.row[id]] = level
        message = "is {amount} short of its safety stock in {period}"
        short = np.maximum(levels - tally.stock, 0) * (levels > 0)
        price = tally.books.series("items", "safety_stock_cost")
        is_rule = np.isinf(price)
        tally.require("reserve", "items", short * is_rule, message, scale=levels, flow=tally.flow)
        tally.charge("below_reserve", "items", short * np.where(is_rule, 0, price))
