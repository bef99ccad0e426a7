"""Traces each lot and receipt, through the bill, to the demand that it serves.

Stock is used in the order in which it arrives. A lot's components are shared among its purposes in
the same way, the most urgent first.
"""

from __future__ import annotations

import graphlib
from typing import Any, Literal, NamedTuple

import numpy as np

from lsframework.arrays import Floats1, Ints1
from lsframework.report.flows import Flows
from lsframework.report.orders import Order, OrderBook, first_in_first_out, shipments

_PIECES_IN_ALL = 5_000_000
"""This caps the memory. Where pieces run short, an item's later needs are not told apart."""
_ITEMS_SHARE, _PIECES_AT_LEAST = 0.05, 1_000
"""An item may have this share of the pieces that are left, and at least so many."""
DEMAND, SAFETY_STOCK, LEFT_OVER = -1, -2, -3
"""What takes a piece of supply, where that is not the row of a parent."""

Kind = Literal["demand", "safety stock", "left over", "other demand"]


class Need(NamedTuple):
    """An end purpose. For demand, `shipped` is when the plan ships it."""

    kind: Kind
    item: int
    due: int
    order: Order = Order()
    shipped: int = 0


class Share(NamedTuple):
    """The good units of a lot that go to a need, or to several further needs together."""

    need: Need
    quantity: float
    count_of_needs: int = 1


class Pegs(NamedTuple):
    """Pieces of supply, in the order of `period`: a lot's start or a receipt's arrival."""

    period: Ints1
    need: Ints1
    """An index into `Pegging.needs`."""
    quantity: Floats1
    """In good units."""
    user: Ints1
    """The way that takes the piece directly, or else DEMAND, SAFETY_STOCK or LEFT_OVER."""
    used: Ints1
    """The period in which it does."""

    def at(self, period: int) -> Pegs:
        low, high = np.searchsorted(self.period, (period, period + 1))
        return Pegs(*(column[low:high] for column in self))  # type: ignore[arg-type]


class Pegging:
    def __init__(self, flows: Flows, orders: OrderBook) -> None:
        self._flows, self._orders = flows, orders
        horizon = flows.problem.horizon
        self.needs = [Need("other demand", -1, horizon)]
        self._pieces_left = _PIECES_IN_ALL
        self.of_lots: dict[int, Pegs] = {}
        """By way, for its new and firm lots."""
        self.of_receipts: dict[int, Pegs] = {}
        self._by_need: dict[int, tuple[Ints1, Ints1, Floats1]] = {}
        stocked = [row for row, ways in enumerate(flows.ways) if ways]
        own = {row: self._own_needs(row) for row in stocked}
        urgency = [(need.kind != "demand", need.due) for need in self.needs]
        self._by_urgency = np.array(sorted(range(len(urgency)), key=urgency.__getitem__))
        self._rank = np.argsort(self._by_urgency)
        parents = {row: set(flows.product[list(flows.uses[row])].tolist()) for row in stocked}
        for row in graphlib.TopologicalSorter(parents).static_order():
            self._peg(row, own[row])

    def serves(self, way: int, start: int, most: int | None = None) -> list[Share]:
        """What a lot serves, the earliest demand first. Past `most` shares, the rest are one."""
        period, needs, quantities = self._by_need[way]
        low, high = period.searchsorted((start, start + 1)).tolist()
        end = high if most is None or high - low <= most + 1 else low + most
        pairs = zip(needs[low:end].tolist(), quantities[low:end].tolist(), strict=True)
        shares = [Share(self.needs[need], quantity) for need, quantity in pairs]
        if end < high:
            shares.append(Share(self.needs[0], float(quantities[end:high].sum()), high - end))
        return shares

    def _own_needs(self, row: int) -> list[tuple[int, int, float, int]]:
        """(period, need, quantity, user) for an item's demand, safety stock and what is left."""
        flows, horizon = self._flows, self._flows.problem.horizon
        found = []

        def add(period: int, need: Need, quantity: float, user: int) -> None:
            found.append((period, len(self.needs), quantity, user))
            self.needs.append(need)

        for due, order, quantity, shipped in shipments(flows, self._orders, row):
            if shipped is not None:
                add(shipped, Need("demand", row, due, order, shipped), quantity, DEMAND)
        if flows.floor[row].any():
            # Only stock that stays to the end is safety stock: the rest is for what later uses it.
            stock = np.maximum(flows.stock[row][flows.checked[row]], 0)
            stays = np.minimum.accumulate(stock[::-1])[::-1]
            held = np.minimum(stays, np.maximum.accumulate(flows.floor[row][: len(stock)]))
            rises = np.diff(held, prepend=0)
            for period in np.flatnonzero(rises > flows.dust[row, : len(rises)]).tolist():
                add(period, Need("safety stock", row, period), rises[period], SAFETY_STOCK)
        for period in np.flatnonzero(flows.written_off[row]).tolist():
            add(period, Need("left over", row, period), flows.written_off[row, period], LEFT_OVER)
        add(horizon, Need("left over", row, horizon), np.inf, LEFT_OVER)
        return found

    def _requirements(self, row: int, own: list[Any]) -> tuple[Ints1, Ints1, Floats1, Ints1]:
        """All that takes from an item's stock, in the order in which it is served."""
        flows = self._flows
        parts = [tuple(map(np.array, zip(*own, strict=True)))]
        for parent, each in flows.uses[row].items():
            period, need, good = self._by_need[parent]
            taken = each * good / flows.good[parent]
            parts.append((period, need, taken, np.full(len(need), parent)))
        period, need, quantity, user = map(np.concatenate, zip(*parts, strict=True))
        # A parent that starts after the last checked period is supplied by a later plan.
        counts = np.flatnonzero((period < flows.checked[row].sum()) | (user == LEFT_OVER))
        order = counts[np.lexsort((self._rank[need[counts]], user[counts] < 0, period[counts]))]
        period, need, quantity, user = period[order], need[order], quantity[order], user[order]
        need[max(_PIECES_AT_LEAST, int(_ITEMS_SHARE * self._pieces_left)) : -1] = 0
        self._pieces_left -= len(need)
        return period, need, quantity, user

    def _peg(self, row: int, own: list[Any]) -> None:
        flows, horizon = self._flows, self._flows.problem.horizon
        ways = flows.ways[row]
        # Line 0 is the opening stock and by-products, line 1 the receipts, and the rest the ways.
        supply = np.zeros((2 + len(ways), horizon))
        supply[0], supply[1] = flows.byproduct[row], flows.receipts[row]
        supply[0, 0] += flows.opening[row]
        supply[2:] = flows.made[ways] * flows.good[ways, None]
        line, start = supply.nonzero()
        order = np.argsort(start + np.concatenate([[0, 0], flows.lead[ways]])[line], kind="stable")
        line, start = line[order], start[order]
        used, need, wanted, user = self._requirements(row, own)
        source, use, quantity = first_in_first_out(supply[line, start], wanted)

        def pegs_of(index: int) -> Pegs:
            mine = line[source] == index
            taken = use[mine]
            return Pegs(start[source[mine]], need[taken], quantity[mine], user[taken], used[taken])

        if supply[1].any():
            self.of_receipts[row] = pegs_of(1)
        for index, way in enumerate(ways, start=2):
            pegs = self.of_lots[way] = pegs_of(index)
            # Merging the paths to one need keeps a deep bill from multiplying them.
            count = len(self.needs)
            keys, same = np.unique(pegs.period * count + self._rank[pegs.need], return_inverse=True)
            good = np.bincount(same, pegs.quantity, len(keys)).astype(float)
            self._by_need[way] = keys // count, self._by_urgency[keys % count], good
