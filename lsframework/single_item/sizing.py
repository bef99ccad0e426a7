"""Wagner-Whitin: on whole tables with nothing to compile, and on one item inside a kernel."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1


def wagner_whitin(
    needed: Floats2, setup_cost: Floats2, unit_cost: Floats2
) -> tuple[Floats1, Floats2]:
    """Each item's least cost of making exactly what is `needed` in time, and the lots that do.

    A setup cost of `inf` bars a period. Where that leaves no plan, the item's cost is `inf`.
    """
    each, periods = np.arange(len(needed)), range(needed.shape[1])
    least, lots = np.zeros(len(needed)), np.zeros(needed.shape)
    by_last_lot, last_lot = np.empty(needed.shape), np.empty(needed.shape, dtype=np.int64)
    for period, amount in zip(periods, needed.T, strict=True):
        by_last_lot[:, period] = least + setup_cost[:, period]
        by_last_lot[:, : period + 1] += unit_cost[:, : period + 1] * amount[:, None]
        start = by_last_lot[:, : period + 1].argmin(axis=1)
        least = np.where(amount > 0, by_last_lot[each, start], least)
        last_lot[:, period] = np.where(amount > 0, start, period)
    start = np.full(len(needed), len(periods))
    for period in reversed(periods):
        start = np.where(start > period, last_lot[:, period], start)
        lots[each, start] += needed[:, period]
    return least, lots


def compile_wagner_whitin(
    lot_cost: Callable[[Any, int, int, float], float],
) -> Callable[[Any, Floats1, int, int, float, Floats1, Ints1], float]:
    """Wagner-Whitin for kernels to call, on one item and with any cost of a lot.

    `lot_cost(costs, start, stop, amount)` is a `kernels.helper`. It prices a lot that covers
    `range(start, stop)`, or gives `inf`. The result is a helper too:

        cost = size_lots(costs, so_far, begin, end, dust, lots, scratch)

    It fills `lots[begin:end]`, and passes `costs` on unread. `so_far[t]` is what is needed before
    period t, and a rise of at most `dust` needs no lot. All three arrays reach to index `end`.
    """
    from lsframework.kernels import helper

    @helper
    def size_lots(
        costs: Any, so_far: Floats1, begin: int, end: int, dust: float, lots: Floats1, last: Ints1
    ) -> float:
        least = lots
        least[begin] = 0.0
        for stop in range(begin + 1, end + 1):
            best, last[stop] = least[stop - 1], -1
            if so_far[stop] > so_far[stop - 1] + dust:
                best = math.inf
                for start in range(stop - 1, begin - 1, -1):
                    cost = least[start] + lot_cost(costs, start, stop, so_far[stop] - so_far[start])
                    if cost < best:
                        best, last[stop] = cost, start
            least[stop] = best
        total = least[end]
        for period in range(begin, end):
            lots[period] = 0.0
        while end > begin:
            if last[end] >= 0:
                lots[last[end]] = so_far[end] - so_far[last[end]]
            end = last[end] if last[end] >= 0 else end - 1
        return total

    return size_lots
