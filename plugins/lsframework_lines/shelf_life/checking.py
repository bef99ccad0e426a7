"""The checker's side of shelf life. The oldest stock is used first."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lsframework_lines.byproducts import yields

if TYPE_CHECKING:
    from lsframework import Books, Tally
    from lsframework.arrays import Flags1, Floats2

_NOISE = 1e-12
"""A write-off below this share of all that has moved is only rounding."""


def widen_caps(books: Books) -> None:
    _, drawn = books.flows(books.firm + books.pinned)
    asked = (books.demand + books.safety_stock + drawn).sum(axis=1)
    perishable = _perishable(books)
    books.least_short = np.where(
        perishable, np.maximum(asked, books.least_short), books.least_short
    )
    each_period = books.smallest_lot * books.allowed.sum(axis=1)
    books.round_up = np.maximum(books.round_up, each_period * perishable[books.makes])


def write_off(tally: Tally) -> None:
    """Take out of stock what the plan discards, and whatever else is past its last good period."""
    books, perishable = tally.books, _perishable(tally.books)[:, None]
    good, discarded = _still_good(tally), np.cumsum(tally.decisions["discarded"], axis=1)
    too_old = tally.stock - good
    too_old[too_old <= _NOISE * tally.flow] = 0
    gone = np.maximum.accumulate(np.maximum(too_old, discarded), axis=1) * perishable
    tally.stock -= gone
    tally.stock[np.abs(tally.stock) <= _NOISE * tally.flow * perishable] = 0
    written_off = np.diff(gone, axis=1, prepend=0)
    written_off[written_off <= _NOISE * tally.flow] = 0

    tally.charge("waste", "items", written_off * books.numbers("items", "waste_cost")[:, None])
    to_the_end = books.holding_cost.sum(axis=1, keepdims=True) - books.holding_cost.cumsum(axis=1)
    unpaid = written_off * (np.maximum(to_the_end, 0) + books.holding_cost)
    tally.charge("write_off_holding", "items", unpaid, only_steers=True)
    tally.show("written_off", "items", written_off)
    tally.show("still_good", "items", good)
    ids = books.ids("items")
    rows = [
        {"item": ids[item], "period": period + 1, "quantity": float(written_off[item, period])}
        for item, period in np.argwhere(written_off).tolist()
    ]
    tally.add_list("write_offs", rows)


def check_discards(tally: Tally) -> None:
    stray = tally.decisions["discarded"] * ~_perishable(tally.books)[:, None]
    tally.require("shelf_life", "items", stray, "cannot be written off in {period}: it keeps")


def _perishable(books: Books) -> Flags1:
    outlasts = books.numbers("items", "shelf_life") >= books.problem.horizon
    return ~outlasts | (books.series("items", "expiring").sum(axis=1) > 0)


def _still_good(tally: Tally) -> Floats2:
    """For items with a shelf life: all that has come by each period's end, and is good after it."""
    books, horizon = tally.books, tally.books.problem.horizon
    arrived = books.flows(tally.made)[0] + yields(tally)
    expiring, good = books.series("items", "expiring"), np.zeros(arrived.shape)
    arrived[:, 0] = np.maximum(arrived[:, 0] - expiring.sum(axis=1), 0)
    lives = books.numbers("items", "shelf_life")
    for period in range(horizon):
        recent = np.arange(period + 1) + lives[:, None] > period
        good[:, period] = (arrived[:, : period + 1] * recent).sum(axis=1)
        good[:, period] += expiring[:, period + 1 :].sum(axis=1)
    return good * np.isfinite(lives)[:, None]
