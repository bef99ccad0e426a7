"""Moves a problem along its calendar, and cuts out the part that one step sees."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from lsframework.model.checker import Checker, Table
from lsframework.model.problem import Item, Problem
from lsframework.model.validation import SERIES_FIELDS

# The solver forgives less than this by itself.
_DUST = 1e-7


def table_of(problem: Problem, field: str) -> Table:
    """An item series as an [item, period] table."""
    values = np.zeros((len(problem.items), problem.horizon))
    for row, item in enumerate(problem.items):
        values[row] = getattr(item, field)
    return values


def in_view(problem: Problem, lookahead: int | None) -> Problem:
    """The leading periods that a step may see. A window sets its own limit."""
    if lookahead is None or lookahead >= problem.horizon:
        return problem
    return _between(problem, problem.items, 0, lookahead, window=None)


def reserving(view: Checker, safety: Table) -> Problem:
    """The problem in which new lots may not draw on `safety` stock that is already provided for.

    The model guards safety stock only once a new lot can arrive. That date moves on with each
    step, so a parent would be free to use up what the step before had to build. Here that stock
    is taken out as demand, and comes back as a receipt when the model's own guard begins.
    """
    idle = view.check(np.zeros(safety.shape)).stock
    reserved = np.clip(idle, 0, safety) * (view.checked & ~view.supplied)
    reserved[np.setdiff1d(np.arange(len(reserved)), view.component)] = 0
    problem = view.problem
    if not reserved.any():
        return problem
    change = np.diff(reserved, axis=1, prepend=0)
    items = [
        attrs.evolve(
            item,
            demand=np.maximum(moved, 0) + item.demand,
            receipts=np.maximum(-moved, 0) + item.receipts,
        )
        for item, moved in zip(problem.items, change, strict=True)
    ]
    return attrs.evolve(problem, items=items)


def advance(now: Checker, view: Checker, lots: Table) -> Problem | None:
    """The problem one period later, with the first lots of the view's plan firm.

    None once the calendar is used up.
    """
    problem, horizon = now.problem, now.problem.horizon
    if horizon == 1:
        return None
    released = padded(lots, horizon) * (np.arange(1, horizon + 1) == now.first[:, None])
    firm = now.firm + released
    stock_dust, load_dust = (padded(dust, horizon) for dust in _dust(view, lots))
    receipts = table_of(problem, "receipts") + stock_dust
    stock = np.round(now.check(released).stock[:, 0] + stock_dust[:, 0], 10)
    in_progress = np.flatnonzero((now.lead > 0) & (now.lead < horizon))
    receipts[in_progress, now.lead[in_progress]] += firm[in_progress, 0]

    window = problem.window
    if window is not None:
        # With no room for even one period, a fixed horizon with the same first periods goes on.
        window = min(window, horizon - int((now.first + now.lead).max())) or None
    items = [
        attrs.evolve(
            item,
            initial_stock=max(0.0, float(stock[row])),
            receipts=receipts[row] if receipts[row, 1:].any() else 0,
            firm=firm[row] if firm[row, 1:].any() else 0,
            frozen=int(now.first[row]) - 1 if window is None else 0,
        )
        for row, item in enumerate(problem.items)
    ]
    resources = [
        attrs.evolve(resource, capacity=dust + resource.capacity) if dust.any() else resource
        for resource, dust in zip(problem.resources, load_dust, strict=True)
    ]
    return _between(problem, items, 1, horizon, window=window, resources=resources)


def padded(table: Table, horizon: int) -> Table:
    """`table` with zeros up to `horizon` periods."""
    return np.pad(table, ((0, 0), (0, horizon - table.shape[1])))


def _dust(view: Checker, lots: Table) -> tuple[Table, Table]:
    """Receipts and capacity that make up for rounding in the lots that become firm.

    The checker lets 9.999999 pass for 10. The next step must not pay a setup for the rest, or
    prove that no plan exists.
    """
    period = np.arange(1, lots.shape[1] + 1)
    later = (lots > 0) & (period > view.first[:, None])
    next_start = np.where(later.any(axis=1), later.argmax(axis=1) + 1, len(period) + 1)
    settled = view.checked & (period < (next_start + view.lead)[:, None])
    short = (view.floor - view.check(lots).stock) * settled
    short = np.maximum.accumulate(short * (short > _DUST), axis=1)
    over = view.check(lots * ~later).load - view.capacity - view.overtime_limit
    return np.diff(short, axis=1, prepend=0), np.where(over > _DUST, over, 0.0)


def _between(
    problem: Problem, items: Sequence[Item], start: int, stop: int, **changes: Any
) -> Problem:
    """The periods `range(start, stop)`. They keep their labels, or their numbers as labels."""
    fields: dict[str, Any] = attrs.asdict(problem, recurse=False) | changes | {"items": items}
    for table, names in SERIES_FIELDS.items():
        fields[table] = [_cut(row, names, slice(start, stop)) for row in fields[table]]
    return Problem(**fields | {"periods": problem.labels[start:stop]})


def _cut(row: Any, names: Sequence[str], periods: slice) -> Any:
    series = {name: getattr(row, name) for name in names}
    cut = {name: value[periods] for name, value in series.items() if isinstance(value, tuple)}
    return attrs.evolve(row, **cut) if cut else row
