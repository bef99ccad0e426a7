"""How far one plan's lots are from another's."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from lsframework.arrays import Flags2, Floats2
from lsframework.model.plan import Plan

SAME = 1e-6
"""Two lots that differ by no more than this share of the larger are the same."""


def differ(old: Any, new: Any) -> Flags2:
    """Where two tables of lots count as changed."""
    return np.asarray(np.abs(new - old) > SAME * np.maximum(old, new))


def weights(shape: tuple[int, ...]) -> Floats2:
    """What a change counts in each [item, period]: 1/t, since one in this period hurts most."""
    return np.ones(shape) / np.arange(1, shape[1] + 1)


def churn(old: Plan, new: Plan) -> float:
    """The sum of 1/t over each item and period t whose lot differs. Both share one calendar."""
    lots: dict[tuple[int, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, plan in enumerate((old, new)):
        for lot in plan.lots:
            lots[lot.period, lot.item][side] += lot.quantity
    before, after = np.array(list(lots.values())).reshape(-1, 2).T
    periods = np.array([period for period, _ in lots])
    return float(np.sort(1 / periods[differ(before, after)]).sum())
