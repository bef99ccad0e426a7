"""Fills in what a plan decides besides its lots, at the least cost that keeps the rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs
import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.basics.budget import Clock
from lsframework.linear.adapter import load_backend
from lsframework.linear.adapter.model import LinearModel, MipRequest
from lsframework.linear.elastic import elastic
from lsframework.linear.exact import keeping, no_worse, rounded_bounds
from lsframework.linear.formulation import Formulation, formulate, store
from lsframework.linear.pieces import solve_in_pieces
from lsframework.linear.rounding import row_play
from lsframework.model.data import Data
from lsframework.model.rule import blaming
from lsframework.model.tolerances import COST, SMALLEST_GAP

_QUICK_NODES = 100
_MOST_CELLS_TO_SOLVE_FOR = 60
_ROUNDED = 1e-6


def fill_in(
    data: Data,
    lots: Floats2,
    clock: Clock,
    backend: str = "highs",
    *,
    nearest: bool = False,
    quick: bool = False,
    forgives: Callable[[dict[str, Floats2]], bool] | None = None,
    held: Mapping[str, Floats2] | None = None,
    before_cost: Callable[[Formulation], list[Floats1]] = lambda layout: [],
) -> tuple[dict[str, Floats2] | None, bool]:
    """The decisions that go with `lots`, if any were found, and whether the search for them ended.

    With `nearest`, lots that must break a rule get the decisions that break the rules least.
    With `quick`, good decisions will do. `before_cost` gives objectives that are to be least first.
    The `held` decisions stay as they are. With `forgives`, the lots may have been rounded: they get
    no setup or the like only for what their last digits lack, if it passes the decisions without.
    """
    request, finished = MipRequest(gap=SMALLEST_GAP), True
    if quick:
        request = attrs.evolve(request, node_limit=_QUICK_NODES, effort="quick")

    def least(model: LinearModel, objectives: list[Floats1]) -> Floats1 | None:
        nonlocal finished
        # Each objective spends any room that those before it were left, so first there is none.
        values, models = None, [model]
        for objective in objectives:
            cost = np.pad(objective, (0, len(model.cost) - len(objective)))
            for kept in models:
                aimed = attrs.evolve(kept, cost=cost)
                found = solve_in_pieces(load_backend(backend), aimed, request, clock)
                finished &= found.finished or found.doubt is not None
                if found.values is not None:
                    break
            if found.values is None:
                break
            values, tight = found.values, no_worse(models[0], cost, float(cost @ found.values))
            models = [tight, keeping(models[-1], cost, values)]
        return values

    def least_if_rounded(model: LinearModel, objectives: list[Floats1]) -> Floats1 | None:
        """The whole numbers are chosen with the play, and the rest without it if they can be."""
        roughly = least(model.loosened(row_play(layout, lots)), objectives)
        if roughly is None:
            return None
        lower, upper = rounded_bounds(model, roughly)
        exact = least(attrs.evolve(model, lower=lower, upper=upper), objectives)
        if exact is None and forgives and forgives(layout.decisions(roughly)):
            return roughly
        return least(model, objectives) if exact is None else exact

    hopeless = _hopeless(data, lots, _ROUNDED if forgives else COST)
    if (hopeless and not nearest) or clock.remaining <= 0:
        return None, hopeless
    layout, model = around(data, lots)
    for name, table in (held or {}).items():
        columns, settled = layout.settled_by(name, table)
        model.lower[columns] = model.upper[columns] = settled
    objectives = [*before_cost(layout), model.cost]
    values = None if hopeless else (least_if_rounded if forgives else least)(model, objectives)
    if values is None and nearest and finished:
        limits = [block.index.ravel() for block in layout.rows.values() if not block.defines]
        rows, stock = np.concatenate(limits), layout.stock_column.ravel()
        loose = elastic(model, rows[rows >= 0], stock[stock >= 0])
        # No decisions keep the rules, and that stays proved however this search ends.
        values, finished = least(loose, [loose.cost, *objectives]), True
    if values is None:
        return None, finished
    return {**layout.decisions(values[: len(model.cost)]), **(held or {})}, finished


def guesses(data: Data, lots: Floats2) -> dict[str, Floats2]:
    """What the rules would decide for these lots without a solver. A tiny problem needs none."""
    guessed: dict[str, Floats2] = {}
    for rule in data.rules if lots.size > _MOST_CELLS_TO_SOLVE_FOR else ():
        with blaming(rule):
            guessed |= rule.guess(data, lots)
    return guessed


def _hopeless(data: Data, lots: Floats2, slack: float) -> bool:
    """Whether the lots leave an item short by more than any decisions could make up.

    A solver takes far longer to prove that than to solve a programme that has a solution.
    """
    arrived, drawn = data._flows(lots)
    most = data.spare + data.stock_relief + np.cumsum(arrived - drawn, axis=1)
    flow = np.cumsum(data.given + data.demand + arrived + drawn, axis=1) + data.required
    checked = np.arange(data.n_periods) < data.checked_stop[:, None]
    return bool((checked & (most < -slack * flow)).any())


def around(data: Data, lots: Floats2) -> tuple[Formulation, LinearModel]:
    """The programme with exactly these lots. What only limits lots is the checker's to judge."""
    layout = formulate(
        attrs.evolve(
            data,
            max_lot=lots,
            may_set_up=(lots > 0)
            | (data.in_window & data.loose_setup[:, None] & (data.pinned == 0)),
            max_total=np.full(data.n_items, np.inf),
            max_output=np.full(data.n_items, np.inf),
            min_lot=np.zeros(lots.shape),
            multiple=np.zeros(data.n_items),
        )
    )
    return layout, holding_lots(layout, lots)


def holding_lots(layout: Formulation, lots: Floats2) -> LinearModel:
    """The layout's model with its lots held at `lots`."""
    lower, upper = layout.model.lower.copy(), layout.model.upper.copy()
    for bounds in (lower, upper):
        store(bounds, layout.quantity_column, lots)
        store(bounds, layout.making_column, lots > 0)
    return attrs.evolve(layout.model, lower=lower, upper=upper)
