"""A good run order for given lots, found without a solver."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lsframework_lines.changeovers.network import Network, network_of

if TYPE_CHECKING:
    from lsframework import Data
    from lsframework.arrays import Floats1, Floats2, Ints1

_MOST_KINDS_TO_IMPROVE = 60
"""A longer path stays as nearest neighbours left it: a round takes the cube of its length."""
_BARRED = 1e4
"""A barred change counts as this many times the dearest that is allowed."""


def run_order(data: Data, lots: Floats2, haste: float = 0.3) -> Floats2:
    """For all the lots that start, firm ones too. The items of a kind run together.

    `haste` is how much the time of a change counts beside its cost, each against its own mean.
    """
    network, order = network_of(data.tables), np.zeros(lots.shape)
    weight = _weights(network, haste)
    for line in np.unique(network.kind_line).tolist():
        items, left_on = np.flatnonzero(network.line == line)[::-1], int(network.initial[line])
        periods = np.flatnonzero(lots[items].any(axis=0)).tolist()
        for period, following in zip(periods, [*periods[1:], None], strict=False):
            now = items[(lots[items, period] > 0) & (items != left_on)]
            soon = items[:0] if following is None else items[lots[items, following] > 0]
            if len(now):
                saved = data.setup_cost[:, following or 0]
                changes = _sequence(network.kind, weight, left_on, now, soon, saved)
                order[changes, period], left_on = np.arange(1, len(now) + 1), int(changes[-1])
    return order


def _weights(network: Network, haste: float) -> Floats2:
    """[kind, kind], in money."""
    count, (cost, time) = len(network.kind_names), (network.cost, network.time)
    arcs = cost + haste * time * (cost.sum() or 1.0) / (time.sum() or 1.0)
    weight = np.full((count, count), _BARRED * (arcs.max(initial=0) or 1.0))
    weight[network.tail, network.head] = arcs
    return weight


def _sequence(
    kind: Ints1, weight: Floats2, left_on: int, now: Ints1, soon: Ints1, setup_cost: Floats1
) -> Ints1:
    """`now` in order. It gains by ending on one of `soon`, whose next lot then needs no setup."""
    kinds, coming = np.unique(kind[now]), np.unique(kind[soon])
    spared = np.where(np.isin(now, soon), setup_cost[now] + 1e-9, 0)
    ending = weight[np.ix_(kinds, coming)].min(axis=1) if len(soon) else np.zeros(len(kinds))
    for place, own in enumerate(kinds.tolist()):
        if best := spared[kind[now] == own].max():
            ending[place] = -best
    # The path runs from the item that the line was left on, through the kinds, to the next period.
    steps = np.zeros((len(kinds) + 2, len(kinds) + 2))
    steps[1:-1, 1:-1], steps[1:-1, -1] = weight[np.ix_(kinds, kinds)], ending
    steps[0, 1:-1] = weight[kind[left_on], kinds] if left_on >= 0 else 0
    turn = np.argsort(_short_path(steps)[1:-1])
    return now[np.lexsort((spared, turn[np.searchsorted(kinds, kind[now])]))]


def _short_path(steps: Floats2) -> Ints1:
    """From the first place to the last through all: nearest neighbours, then swapped stretches."""
    route, waiting = [0], list(range(1, len(steps) - 1))
    while waiting:
        route.append(waiting.pop(int(steps[route[-1], waiting].argmin())))
    path, cut = np.array([*route, len(steps) - 1]), np.arange(len(steps) - 1)
    if len(path) > _MOST_KINDS_TO_IMPROVE:
        return path
    ordered = (cut[:, None, None] < cut[:, None]) & (cut[:, None] < cut)
    while True:
        # Cut after the places i < j < k, and swap the two stretches between the cuts.
        rise = steps[np.ix_(path[:-1], path[1:])] - steps[path[:-1], path[1:]][:, None]
        change = (rise[:, :, None] + rise[None] + rise.T[:, None, :]) * ordered
        i, j, k = (int(at) + 1 for at in np.unravel_index(change.argmin(), change.shape))
        if change.min() >= -1e-12 * np.abs(steps).max():
            return path
        path = np.concatenate([path[:i], path[j:k], path[i:j], path[k:]])
