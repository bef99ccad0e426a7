"""Branching on early periods first, over every choice of yes or no."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lsframework import Branching, Context, Node, Relaxation
from lsframework.arrays import Floats1
from lsframework_branching.columns import distances
from lsframework_branching.simple import MostFractional

_MEAN_PRICE_SHARE = 0.3
"""Time that is spare in one period still counts at this share of its resource's mean price."""
_LEAST_WORTH = 1e-3
"""Of the greatest: for a choice that takes money or time, and squared for one that does not."""


class _Columns(NamedTuple):
    earliness: Floats1
    """0 for a column that is not a choice of yes or no."""
    times: Any
    """A sparse matrix of [column, resource and period]."""
    least_worth: Floats1


class TimeOrder(Branching):
    """The fractional choice of yes or no whose money and time are worth most, early ones first."""

    name = "time-order"

    def __init__(self, discount: float = 4.0) -> None:
        if not 0 <= discount <= 100:
            raise ValueError("discount must be from 0 to 100")
        self.discount = discount

    def start(self, context: Context) -> None:
        self._columns: _Columns | None = None

    def choose(self, context: Context, node: Node) -> tuple[int, int] | int:
        if node.relaxation is not None:
            scores = distances(context, node) * self._weights(context, node.relaxation)
            if scores.any():
                return int(scores.argmax())
        return MostFractional().choose(context, node)

    def _weights(self, context: Context, relaxation: Relaxation) -> Floats1:
        columns = self._columns = self._columns or self._describe(context)
        worth, prices = context.lp.formulation.model.cost, relaxation.capacity_prices
        if prices is not None:
            prices = prices + _MEAN_PRICE_SHARE * prices.mean(axis=1, keepdims=True)
            worth = worth + columns.times @ prices.ravel()
        greatest = worth[columns.earliness > 0].max(initial=0) or 1.0
        return columns.earliness * (worth + greatest * columns.least_worth)

    def _describe(self, context: Context) -> _Columns:
        layout = context.lp.formulation
        model, period = layout.model, np.zeros(len(layout.model.cost))
        for block in layout.columns.values():
            period[block.index[block.index >= 0]] = np.nonzero(block.index >= 0)[1]
        earliness = np.exp(-self.discount * period / context.data.n_periods)
        times = abs(model.matrix[layout.capacity_row.ravel()]).T.tocsr()
        costly = (model.cost > 0) | (np.diff(times.indptr) > 0)
        least_worth = np.where(costly, _LEAST_WORTH, _LEAST_WORTH**2)
        return _Columns(earliness * (model.integer & (model.upper <= 1)), times, least_worth)
