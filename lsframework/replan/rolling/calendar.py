"""Moves a problem along its calendar, and cuts out the part that one step sees."""

from __future__ import annotations

import math

import attrs
import numpy as np

from lsframework.engine.checking import filled_in
from lsframework.model import moving, validation
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Decision, Plan
from lsframework.model.problem import Problem
from lsframework.model.rule import blaming
from lsframework.model.tolerances import DUST

_STOCK_DIGITS = 13
"""Stock is carried on with this many digits of all that moved through it, so that 70 stays 70."""


def in_view(problem: Problem, lookahead: int | None) -> Problem:
    """The leading periods that a step may see. A window sets its own limit."""
    if lookahead is None or lookahead >= problem.horizon:
        return problem
    return moving.between(problem, 0, lookahead, None)


def one_period_on(view: Checker, lots: Table, before: Check) -> Plan:
    """`lots` as a plan of `view`, with what the verdict of the step `before` had decided."""
    decisions = [
        decision
        for name, table in view.owners.items()
        if name in before.figures
        for decision in Decision.from_table(
            name, view.ids(table), before.figures[name].values[:, 1 : lots.shape[1] + 1]
        )
    ]
    return Plan(Plan.from_table(list(view.row), lots).lots, decisions)


def paying_for(own: Table, view: Checker, lots: Table, verdict: Check) -> Check:
    """The verdict with the decisions that are cheapest if the run's `own` firm lots still cost.

    A step takes firm lots as paid for, so it has no reason to carry a setup over for one.
    """
    if not own.any():
        return verdict
    firm = np.maximum(view.firm - own, 0)
    items = [attrs.evolve(item, firm=firm[row]) for row, item in enumerate(view.problem.items)]
    unpaid = Checker(attrs.evolve(view.problem, items=items))
    figures = dict(filled_in(unpaid, lots + own).figures)
    # What is shipped stays as it was planned, which may have been to spare safety stock.
    figures |= {name: verdict.figures[name] for name in figures.keys() & {"backlog", "lost"}}
    decided = view.check(lots, {name: figures[name].values for name in view.owners})
    return decided if decided.feasible else verdict


def advance(
    now: Checker,
    view: Checker,
    lots: Table,
    verdict: Check,
    happened: tuple[Checker, Check] | None = None,
) -> Problem | None:
    """The problem one period later, with the first lots of the view's plan firm.

    `verdict` is the view's on that plan. Where the first period shipped something else, `happened`
    has the checker and the verdict for that. None once the calendar is used up.
    """
    problem, horizon = now.problem, now.problem.horizon
    if horizon == 1:
        return None
    real, outcome = happened or (view, verdict)
    released = padded(lots, horizon) * (np.arange(1, horizon + 1) == now.first[:, None])
    firm = now.firm + released
    flow = np.cumsum(np.add(*view.flows(lots + view.firm)) + view.demand, axis=1)
    stock_dust, load_dust = (padded(dust, horizon) for dust in _dust(view, lots, verdict, flow))
    receipts = now.series("items", "receipts") + stock_dust
    stock = map(_rounded_up, outcome.stock[:, 0] + stock_dust[:, 0], flow[:, 0])
    in_progress = np.flatnonzero((now.lead > 0) & (now.lead < horizon))
    arrival = now.makes[in_progress], now.lead[in_progress]
    np.add.at(receipts, arrival, (now.good * firm[:, 0])[in_progress])

    window = problem.window
    if window is not None:
        # With no room for even one period, a fixed horizon with the same first periods goes on.
        window = min(window, horizon - int((now.first + now.lead).max())) or None
    items = [
        attrs.evolve(
            item,
            initial_stock=opening,
            receipts=receipts[row] if receipts[row, 1:].any() else 0,
            firm=firm[row] if firm[row, 1:].any() else 0,
            frozen=int(now.first[row]) - 1 if window is None else 0,
        )
        for row, (item, opening) in enumerate(zip(problem.items, stock, strict=True))
    ]
    resources = [
        attrs.evolve(resource, capacity=dust + resource.capacity) if dust.any() else resource
        for resource, dust in zip(problem.resources, load_dust, strict=True)
    ]
    with validation.moving_on():
        later = moving.between(problem, 1, horizon, window, items=items, resources=resources)
        for rule in real.rules:
            with blaming(rule):
                later = rule.advance(later, outcome)
    validation.validate(later)
    return later


def padded(table: Table, horizon: int) -> Table:
    """`table` with zeros up to `horizon` periods."""
    return np.pad(table, ((0, 0), (0, horizon - table.shape[1])))


def _rounded_up(stock: float, flow: float) -> float:
    """Never down by more than noise: the next step would pay a setup for what is missing."""
    if stock <= 0 or flow <= 0:
        return max(0.0, float(stock))
    decimals = _STOCK_DIGITS - math.ceil(math.log10(flow))
    return round(float(stock) + 0.45 * 10.0**-decimals, decimals)


def _dust(view: Checker, lots: Table, verdict: Check, flow: Table) -> tuple[Table, Table]:
    """Receipts and capacity that make up for rounding in the lots that become firm.

    The checker lets 9.999999 pass for 10. The next step must not pay a setup for the rest, or
    prove that no plan exists. The solver forgives much less by itself.
    """
    period = np.arange(1, lots.shape[1] + 1)
    later = (lots > 0) & (period > view.first[:, None])
    next_start = np.where(later.any(axis=1), later.argmax(axis=1) + 1, len(period) + 1)
    settled = view.checked & (period < (next_start + view.lead)[:, None])
    short = (view.floor - verdict.stock) * settled
    short = np.maximum.accumulate(short * (short > 0.1 * DUST * flow), axis=1)
    assert verdict.capacity is not None
    decisions = {name: verdict.figures[name].values for name in view.owners}
    over = view.check(lots * ~later, decisions).load - verdict.capacity - view.overtime_limit
    over = np.where(over > 0.1 * DUST * view.capacity, over, 0.0)
    return np.diff(short, axis=1, prepend=0), over
