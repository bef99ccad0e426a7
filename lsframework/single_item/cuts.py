"""The exact separation of V1 cuts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1
from lsframework.model.tolerances import DUST, VIOLATION


class V1Cuts(NamedTuple):
    """Cut k: `on_lots[k] @ lots[item[k]] + on_setups[k] @ setups[item[k]] >= at_least[k]`."""

    item: Ints1
    period: Ints1
    """The last period whose requirement the cut covers."""
    on_lots: Floats2
    on_setups: Floats2
    at_least: Floats1


def separate_v1(
    needed: Floats2,
    lots: Floats2,
    setups: Floats2,
    *,
    gross: Floats2 | None = None,
    only_worst: bool = False,
) -> V1Cuts:
    """V1 cuts that these lots and fractional setups miss. There are some if any is missed.

    Up to each period, every lot counts as the lesser of its size and its setup's share of what
    it could cover. Together they must reach what is `needed`. With `gross`, which is at least
    `needed`, a lot could cover that instead.
    """
    so_far, coverable = np.cumsum(needed, axis=1), needed if gross is None else gross
    through = np.cumsum(coverable, axis=1)
    before, left = np.pad(through[:, :-1], ((0, 0), (1, 0))), np.zeros(needed.shape)
    for start in np.flatnonzero(setups.any(axis=0)):
        ready = (through[:, start:] - before[:, start, None]) * setups[:, start, None]
        left[:, start:] += np.minimum(ready, lots[:, start, None])
    short = (so_far - left) * (needed > 0)
    share = short / np.where(so_far > 0, so_far, np.inf)
    missed = share > VIOLATION
    if only_worst:
        missed &= np.arange(share.size).reshape(share.shape) == share.argmax()
    else:
        # Cuts for neighbouring periods are much alike, so only the peaks are taken.
        missed[:, 1:] &= (short[:, 1:] > short[:, :-1]) | ~missed[:, :-1]
    item, period = np.array(np.nonzero(missed), order="C")
    within = np.arange(needed.shape[1]) <= period[:, None]
    covered = (through[item, period, None] - before[item]) * within
    by_size = (lots[item] < covered * (setups[item] + DUST)) & (covered > 0)
    return V1Cuts(item, period, by_size * 1.0, covered * ~by_size, so_far[item, period])
