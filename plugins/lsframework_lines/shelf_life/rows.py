"""The solvers' side of shelf life: the cap on production, the write-offs and the limit on stock."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework import tolerances
from lsframework_lines.byproducts import add_yields
from lsframework_lines.caps import smallest_lot_each_period

if TYPE_CHECKING:
    from lsframework import Draft
    from lsframework.arrays import Flags1, Floats1, Floats2, Ints2
    from lsframework.lp import Builder, Formulation


def widen_caps(draft: Draft) -> None:
    """Any stock may have gone off before it is needed, so new lots may have to supply it all."""
    tables, goes_off = draft.tables, _goes_off(draft.tables)
    first_arrival = tables.numbers("items", "frozen") + tables.numbers("items", "lead_time")
    applies = np.arange(draft.demand.shape[1]) >= first_arrival[:, None]
    asked = (draft.demand + tables.series("items", "safety_stock") * applies).sum(axis=1)
    parent, component = (tables.references("bom", end, "items") for end in ("parent", "component"))
    decided = (draft.firm + draft.pinned).sum(axis=1)
    np.add.at(asked, component, draft.line_quantity * decided[parent])
    np.maximum(draft.least_short, asked, out=draft.least_short, where=goes_off)
    each_period = smallest_lot_each_period(draft) * goes_off[draft.makes]
    draft.round_up = np.maximum(draft.round_up, each_period)


def add_write_offs(model: Builder) -> None:
    data, tables = model.data, model.data.tables
    goes_off = np.broadcast_to(_goes_off(tables)[:, None], data.given.shape)
    life, periods = tables.numbers("items", "shelf_life")[:, None], np.arange(data.n_periods)
    held_on = np.cumsum(data.holding_cost[:, ::-1], axis=1)[:, ::-1]
    cost = tables.numbers("items", "waste_cost")[:, None] + held_on
    size = np.cumsum(data.given, axis=1) + np.nan_to_num(data.max_output, posinf=0)[:, None]
    written_off = model.columns("written_off", "items", goes_off, cost=cost, size=size)
    model.add(model.balance, written_off)

    ages = range(int(min(life[goes_off[:, 0]].max(initial=0), data.n_periods)))
    fresh = np.zeros(data.given.shape)
    for age in ages:
        fresh[:, age:] += data.given[:, : data.n_periods - age] * (age < life)
    # Opening stock is in `given` as if it were new, so what expires sooner comes off again.
    expiring = tables.series("items", "expiring")
    fresh -= np.cumsum(expiring, axis=1) * (periods < life)
    fresh += (expiring.sum(axis=1, keepdims=True) - np.cumsum(expiring, axis=1)) * (periods >= life)
    room = fresh - data.required
    room[np.abs(room) <= tolerances.DUST * (np.cumsum(data.given, axis=1) + data.required)] = 0
    rows = model.rows("shelf_life", "items", goes_off, at_most=room)
    model.add(rows, model.stock)
    for age in ages:
        model.add_arrivals(rows, -1.0 * (age < life), earlier_by=age)
        add_yields(model, rows, -1.0 * (age < life), earlier_by=age)
    model.decide_by("discarded", functools.partial(_discarded, written_off))


def _goes_off(tables: Any) -> Flags1:
    expiring = tables.series("items", "expiring")
    return (tables.numbers("items", "shelf_life") < expiring.shape[1]) | expiring.any(axis=1)


def _discarded(written_off: Ints2, layout: Formulation, values: Floats1) -> Floats2:
    """The write-offs that another rule's limit on stock calls for, each as late as it can be.

    A solver is free to write off early, at the same cost. The checker adds what expires by itself.
    """
    so_far = np.cumsum(np.where(written_off >= 0, values[written_off], 0), axis=1)
    discarded = np.zeros(so_far.shape)
    if not so_far.any():
        return discarded
    model, limits = layout.model, np.ones(len(layout.model.row_upper), dtype=bool)
    for name in ("balance", "shelf_life"):
        index = layout.rows[name].index
        limits[index[index >= 0]] = False
    matrix = model.matrix[limits].tocsc()
    activity, lower, upper = matrix @ values, model.row_lower[limits], model.row_upper[limits]
    for item in np.flatnonzero(so_far[:, -1]).tolist():
        stock = matrix[:, layout.stock_column[item]].tocoo()
        side = np.where(stock.data > 0, upper[stock.row], lower[stock.row])
        # A row over several periods gives each an equal share of its room.
        shares = np.bincount(stock.row, minlength=len(activity))[stock.row]
        room = np.full(so_far.shape[1], np.inf)
        np.minimum.at(room, stock.col, (side - activity[stock.row]) / stock.data / shares)
        needed = np.maximum.accumulate(np.maximum(so_far[item] - np.maximum(room, 0), 0))
        needed[needed <= tolerances.DUST * so_far[item]] = 0
        discarded[item] = np.diff(np.maximum.accumulate(needed), prepend=0)
        activity += stock @ (so_far[item] - needed)
    return discarded
