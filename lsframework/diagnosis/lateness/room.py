"""What a plan leaves unused: stock, time on resources, and periods in which a lot could start."""

from __future__ import annotations

import numpy as np

from lsframework.model.checker import Check, Checker, Table

ROUNDING = 1e-9
"""An amount below this share of an item's or a resource's own size counts as 0."""


class Room:
    """Tables are [item, period] in the problem's own order, and periods count from 0.

    `floor` is the level below which a cure may not take stock.
    """

    def __init__(self, books: Checker, lots: Table, verdict: Check, floor: Table) -> None:
        assert verdict.capacity is not None and verdict.set_up is not None
        count, self.labels = len(lots), books.problem.labels
        self.books, self.lots, self.set_up = books, lots, verdict.set_up
        self.stock = np.where(books.checked, np.maximum(verdict.stock - floor, 0), np.inf)
        self.surplus = np.where(
            books.checked, np.maximum(verdict.stock - books.safety_stock, 0), np.inf
        )
        """The stock above safety stock, whether that is a rule or a target."""
        self.dust = ROUNDING * np.add(*books.flows(lots + books.firm)).sum(axis=1)
        self.regular_time = np.maximum(verdict.capacity - verdict.load, 0)
        """[resource, period]"""
        self.time = np.maximum(verdict.capacity + books.overtime_limit - verdict.load, 0)
        """[resource, period], with the overtime that is left."""
        self.held = np.pad(np.cumsum(books.holding_cost, axis=1), ((0, 0), (1, 0)))
        """The cost of holding a unit through all periods before each."""
        self.min_lot = books.series("items", "min_lot")
        self.max_lot = books.series("items", "max_lot")
        self.pack = books.numbers("items", "multiple", left_out=0)
        self.pinned = books.has_pin

        self.ways = _grouped(books.makes, count)
        """For each item, the rows that make it."""
        self.lines = _grouped(books.parent, count)
        """For each way, its lines of the bill."""
        self.routes = _grouped(books.routed, count)
        self.turn = np.argsort(books.order)
        """Each row's place when parents come first."""
        self.fitting = self._fitting()
        """How much could be added to each lot, if it had its components."""
        self.obtainable = self._obtainable(np.array([np.full(lots.shape, np.inf), self.fitting]))
        """About how much more of each item could be had from each period on, down the whole bill.

        The first table minds only lead times, and the second capacity, pins and lot sizes too.
        """

    def _fitting(self) -> Table:
        books = self.books
        time = self.time[books.routed_to] - books.setup_time * ~self.set_up[books.routed]
        untimed = np.where(time < 0, 0, np.inf)
        fits = np.divide(time, books.unit_time, out=untimed, where=books.unit_time > 0)
        most = self.max_lot - self.lots
        np.minimum.at(most, books.routed, fits)
        least = np.maximum(self.min_lot - self.lots, self.pack[:, None])
        return np.where(self.pinned | (most < least * (1 - ROUNDING)), 0, most)

    def _obtainable(self, most: np.ndarray) -> np.ndarray:
        books, horizon = self.books, self.books.problem.horizon
        found, made = np.zeros((2, *most.shape))
        most = np.where(books.allowed, most, 0)
        for row in reversed(books.order):
            lines, item, lead = self.lines[row], books.makes[row], min(books.lead[row], horizon)
            lines = lines[books.per_parent[lines] > 0]
            supplied = found[:, books.component[lines]] / books.per_parent[lines, None]
            lots = np.minimum(most[:, row], supplied.min(axis=1, initial=np.inf))
            by_start = books.good[row] * np.maximum.accumulate(lots, axis=1)[:, : horizon - lead]
            made[:, item, lead:] = np.maximum(made[:, item, lead:], by_start)
            # An item comes before its further ways in the order, so it is finished last here.
            in_all = self.stock[row] + made[:, row]
            found[:, row] = np.minimum.accumulate(in_all[:, ::-1], axis=1)[:, ::-1]
        return found


def _grouped(owners: np.ndarray, count: int) -> list[np.ndarray]:
    """For each owner, the places in `owners` that name it."""
    order = np.argsort(owners, kind="stable")
    return np.split(order, np.searchsorted(owners[order], np.arange(1, count)))
