"""A beam search, backward in time, for a single line on which each period holds one fixed lot."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from lsframework import Effect
from lsframework_lines.changeovers.network import network_of

if TYPE_CHECKING:
    from lsframework import Data
    from lsframework.arrays import Floats2

_CHANGES_AHEAD = 0.5
"""A waiting item is expected to cost this share of a cheap change to it."""


def suits(data: Data) -> bool:
    network, size = network_of(data.tables), data.min_lot.max(axis=1)
    plain = data.effects <= {Effect.LOT_SIZES, Effect.SETUPS, Effect.LIMITS} and not data.firm.any()
    if not plain or data.n_resources > 1 or len(data.arc_parent) or (network.line < 0).any():
        return False
    shortest = (data.unit_time * size[:, None]).min()
    fixed = size.all() and (data.max_lot <= size[:, None]).all()
    return bool(fixed and (2 * shortest > data.capacity + data.overtime_limit).all())


class Beam:
    """A state is how many lots of each item still wait for a period, and which item runs next."""

    def __init__(self, data: Data) -> None:
        network, count = network_of(data.tables), data.n_items
        self._data, self._size = data, data.min_lot.max(axis=1)
        by_then = np.ceil(np.cumsum(data.net_requirement, axis=1) / self._size[:, None] - 1e-9)
        self._due = np.diff(by_then, prepend=0).astype(np.int16)
        by_kind = np.full((len(network.kind_names),) * 2, np.inf)
        by_kind[network.tail, network.head] = network.cost
        setup = data.setup_cost.mean(axis=1)
        # The last row and column stand for no item.
        self._change = np.zeros((count + 1, count + 1))
        self._change[:-1, :-1] = by_kind[np.ix_(network.kind, network.kind)] + setup
        self._change[-1, :-1] = setup
        others = np.where(np.eye(count, dtype=bool), np.inf, self._change[:-1, :-1])
        self._ahead = _CHANGES_AHEAD * np.nan_to_num(others.min(axis=0), posinf=0)
        np.fill_diagonal(self._change, 0)
        self._initial = int(network.initial[0])
        self._holding = data.holding_cost.mean(axis=1) * self._size
        self._queueing = self._least_queueing() * self._holding.mean()

    def _least_queueing(self) -> Floats2:
        """[period, lots waiting]: the periods that lots must still wait, or NaN if too many."""
        due = self._due.sum(axis=0)
        waiting = np.arange(due.sum() + 1)
        table = np.full((len(due) + 1, len(waiting)), np.inf)
        table[0, 0] = 0
        for period, more in enumerate(due.tolist()):
            left = np.clip(waiting + more - 1, 0, len(waiting) - 1)
            table[period + 1] = waiting + table[period, left]
        return np.where(np.isfinite(table), table, np.nan)

    def search(
        self, width: int, rng: np.random.Generator, stop: Callable[[], bool]
    ) -> Floats2 | None:
        data, count = self._data, self._data.n_items
        marks = rng.integers(2**62, size=(2, count + 1))
        marks[0, -1] = 0
        waiting, following = np.zeros((1, count + 1), np.int16), np.array([count])
        cost, mark, trail = np.zeros(1), np.zeros(1, np.int64), []
        holding, ahead = np.append(self._holding, 0), np.append(self._ahead, 0)
        for period in reversed(range(data.n_periods)):
            cost = cost + waiting @ holding
            waiting[:, :-1] += self._due[:, period]
            # The last choice is to leave the period idle.
            possible = (waiting > 0) & np.append(data.max_lot[:, period] > 0, False)
            possible[:, -1] = True
            state, item = np.nonzero(possible)
            runs = item < count
            paid = cost[state] + np.where(runs, self._change[item, following[state]], 0)
            first = np.where(runs, item, following[state])
            outlook = paid + self._queueing[period, waiting.sum(axis=1)[state] - runs]
            outlook += ((waiting > 0) @ ahead)[state] - ahead[first] * (waiting[state, first] > 0)
            best = np.flatnonzero(np.isfinite(outlook))
            if not len(best) or stop():
                return None
            if len(best) > 3 * width:
                best = best[np.argpartition(outlook[best], 3 * width)[: 3 * width]]
            best = best[np.argsort(outlook[best])]
            left = mark[state[best]] + marks[0, item[best]]
            kept = np.sort(np.unique(left ^ marks[1, first[best]], return_index=True)[1])[:width]
            best, mark = best[kept], left[kept]
            waiting, following, cost = waiting[state[best]], first[best], paid[best]
            waiting[np.arange(len(best)), item[best]] -= runs[best]
            trail.append((state[best].astype(np.int32), item[best].astype(np.int16)))
        at = int((cost + self._change[self._initial, following]).argmin())
        lots = np.zeros((count + 1, data.n_periods))
        for period, (states, items) in enumerate(reversed(trail)):
            lots[items[at], period], at = 1, states[at]
        return lots[:-1] * self._size[:, None]
