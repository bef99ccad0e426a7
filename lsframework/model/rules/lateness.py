"""Late and lost demand."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from lsframework.model.effects import Effect
from lsframework.model.rule import Rule
from lsframework.model.schema import Field

if TYPE_CHECKING:
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.statement import Statement
    from lsframework.model.tally import Tally
    from lsframework.model.verdict import Check


class Lateness(Rule):
    """An item's own demand may wait, or be lost, at a price."""

    name = "lateness"
    does = (Effect.LATENESS,)
    keeps_cap = True
    fields = (
        Field("items", "backlog_cost", "series", "The cost of a unit that waits for a period."),
        Field("items", "lost_sale_cost", "series", "The cost of a unit that is never shipped."),
    )
    decisions: ClassVar = {"backlog": "items", "lost": "items"}

    def derive(self, draft: Draft) -> None:
        may_wait = np.isfinite(draft.tables.series("items", "backlog_cost"))
        may_wait[:, :-1] &= draft.checked[:, 1:]
        may_wait[:, -1] = False
        may_lose = np.isfinite(draft.tables.series("items", "lost_sale_cost"))
        draft.stock_relief += np.cumsum(draft.demand, axis=1) * (may_wait | may_lose)

    def formulate(self, model: Builder) -> None:
        data, checked = model.data, model.stock >= 0
        waiting_cost = data.tables.series("items", "backlog_cost")
        losing_cost = data.tables.series("items", "lost_sale_cost")
        so_far = np.cumsum(data.demand, axis=1)
        before_last = np.arange(data.n_periods) < data.checked_stop[:, None] - 1
        may_wait = before_last & np.isfinite(waiting_cost) & (so_far > 0)
        may_lose = checked & np.isfinite(losing_cost) & (data.demand > 0)
        backlog = model.columns("backlog", "items", may_wait, cost=waiting_cost, upper=so_far)
        lost = model.columns("lost", "items", may_lose, cost=losing_cost, upper=data.demand)
        # Without this row, goods that were shipped could be called back for a parent.
        held_back = model.rows("shipped", "items", may_wait, at_most=data.demand, defines=True)
        for rows, sign in ((model.balance, -1), (held_back, 1)):
            model.add(rows, lost, sign)
            model.add(rows, backlog, sign)
            model.add(rows[:, 1:], backlog[:, :-1], -sign)

    def adjust_flows(self, tally: Tally) -> None:
        opened = np.diff(tally.decisions["backlog"], axis=1, prepend=0)
        tally.shipped -= tally.decisions["lost"] + opened

    def check(self, tally: Tally) -> None:
        books, backlog, lost = tally.books, tally.decisions["backlog"], tally.decisions["lost"]
        period = np.arange(1, books.problem.horizon + 1)
        ordered = np.cumsum(books.demand, axis=1)
        for name, field, part, units, open_then in (
            (
                "backlog",
                "backlog_cost",
                "backlog",
                backlog,
                period < (books.last + books.lead)[:, None],
            ),
            ("lost", "lost_sale_cost", "lost_sales", lost, books.checked),
        ):
            barred = ~(open_then & np.isfinite(books.series("items", field)))
            what = "open" if name == "backlog" else "lost"
            message = f"has {{amount}} of its demand {what} in {{period}}, which is not allowed"
            tally.require(name, "items", units * barred, message, scale=ordered)
            tally.charge(part, "items", units * books.series("items", field, left_out=0))
        message = "loses {amount} more than its demand in {period}"
        tally.require("lost", "items", lost - books.demand, message, scale=books.demand)
        message = "takes back {amount} that it had shipped, in {period}"
        tally.require("backlog", "items", -tally.shipped, message, scale=ordered)
        tally.show("shipped", "items", np.maximum(tally.shipped, 0))

    def advance(self, later: Statement, verdict: Check) -> Statement:
        items = list(later.items)
        still_open = verdict.figures["backlog"].values[:, 0]
        for row in np.flatnonzero(still_open).tolist():
            demand = np.zeros(later.horizon) + items[row].demand
            demand[0] += still_open[row]
            items[row] = attrs.evolve(items[row], demand=demand)
        return attrs.evolve(later, items=items)
