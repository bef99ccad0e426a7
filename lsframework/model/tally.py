"""One plan as the checker works through it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lsframework.model.books import Books
from lsframework.model.verdict import NOISE, Figure, Table, Violation

SLACK = 1e-6
"""The share of a row's own scale by which a planner's rounded numbers may miss it."""
ROUNDING = 3e-11
"""The share of the sums behind a row by which any plan may miss it. A solver gets only this."""


class Tally:
    """Arrays in the problem's own order, [item, period] unless a note says otherwise.

    In `Rule.adjust_flows` a rule may change `shipped`, `added`, `set_up`, `setup_paid`,
    `added_load` and `capacity`. By `Rule.check`, `arrived`, `stock`, `flow`, `load` and `overtime`
    are known too.
    """

    def __init__(
        self,
        books: Books,
        lots: Table,
        decisions: Mapping[str, Table],
        strict: bool,
        limit: int | None,
    ) -> None:
        self.books = books
        self.lots = lots
        """New lots, by start."""
        self.made = lots + books.firm
        self.decisions = dict(decisions)
        """[row, period] for each decision of the rules in force."""
        self.shipped = books.demand.copy()
        self.added = np.zeros(lots.shape)
        """What arrives by the rules' decisions."""
        self.set_up = self.made > 0
        """Where setup times are taken."""
        self.setup_paid = lots > 0
        self.added_load = np.zeros(books.capacity.shape)
        """[resource, period]"""
        self.capacity = books.capacity.copy()
        """[resource, period], before overtime."""
        self._strict, self._limit = strict, limit
        self._charges: dict[str, Figure] = {}
        self._figures: dict[str, Figure] = {}
        self._lists: dict[str, Sequence[Mapping[str, Any]]] = {}
        self._notes: tuple[str, ...] = ()
        self._steering: set[str] = set()
        self._violations: list[Violation] = []
        self._warnings: list[Violation] = []

    def charge(self, part: str, table: str, costs: Any, *, only_steers: bool = False) -> None:
        """Give the plan's cost a part of this name, from costs by [row of `table`, period].

        A part that `only_steers` the plan is never paid, so the true cost of a roll leaves it out.
        """
        if part in self._charges:
            raise ValueError(f"the cost already has a part {part!r}")
        self._charges[part] = Figure(table, np.asarray(costs, dtype=float))
        if only_steers:
            self._steering.add(part)

    def show(self, name: str, table: str, values: Any, *, limit: Table | None = None) -> None:
        """Put a [row of `table`, period] figure in the verdict, and so in the reports."""
        self._figures[name] = Figure(table, np.asarray(values, dtype=float), limit)

    def require(
        self,
        name: str,
        table: str,
        excess: Any,
        message: str,
        *,
        scale: Any = 0.0,
        flow: Any = 0.0,
        warn: bool = False,
    ) -> None:
        """Report each place where `excess`, which is [row of `table`, period] or [row], is above 0.

        `message` follows the row's id, as in "is {amount} over its limit in {period}". A planner's
        plan may miss by a millionth of `scale`, the size of the limit, and any plan by the rounding
        of `flow`, the size of the sums behind `excess`. With `warn` it binds only the solvers.
        """
        slack = ROUNDING * np.maximum(flow, scale) + (0 if self._strict else SLACK * scale)
        broken = excess > slack
        if not broken.any():
            return
        ids, labels = self.books.ids(table), self.books.problem.periods
        for row, *column in np.argwhere(broken)[: self._limit].tolist():
            amount = float(excess[(row, *column)])
            period = column[0] + 1 if column else None
            label = f" ({labels[period - 1]})" if period and isinstance(labels, tuple) else ""
            said = message.format(amount=f"{amount:.6g}", period=f"period {period}{label}")
            found = Violation(
                rule=name,
                subject=ids[row],
                period=period,
                amount=amount,
                message=f"{ids[row]} {said}",
            )
            (self._warnings if warn else self._violations).append(found)

    def note(self, text: str) -> None:
        """Add a sentence about this plan to the notes of its result."""
        self._notes += (text,)

    def add_list(self, name: str, rows: Sequence[Mapping[str, Any]]) -> None:
        """Give the plan's result a list of this name, whose rows hold only plain values."""
        self._lists[name] = rows

    def _add_up(self) -> None:
        books = self.books
        arrived, drawn = books.flows(self.made)
        self.arrived = arrived + self.added
        """With the opening stock in the first period."""
        self.flow = np.cumsum(self.arrived + drawn + books.demand, axis=1) + books.safety_stock
        """All that has moved in and out so far: the size of the sums behind `stock`."""
        self.stock = np.cumsum(self.arrived - drawn - self.shipped, axis=1)
        self.stock[np.abs(self.stock) < NOISE * self.flow] = 0
        taken = books.setup_time * self.set_up[books.routed]
        taken += books.unit_time * self.made[books.routed]
        self.load = books.add_up(taken, books.routed_to, "resources") + self.added_load
        """[resource, period]"""
        self.overtime = np.clip(self.load - self.capacity, 0, books.overtime_limit)
        """[resource, period]"""
        self.overtime[self.overtime < ROUNDING * self.capacity] = 0
