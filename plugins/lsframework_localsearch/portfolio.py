"""Which walks a call makes: how long each is, whether it starts afresh, and how it is tuned."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from lsframework import Data
from lsframework_localsearch.tuning import Tuning


def divide(effort: float, tuning: Tuning) -> Iterator[tuple[float, float, bool]]:
    """Each walk's begin and end as shares of the budget, and whether it resumes the best plan."""
    fresh = min(int(effort / tuning.effort_per_walk), tuning.most_walks)
    if fresh < tuning.fewest_walks:
        yield 0.0, 1.0, False
        return
    turning_point, resumed = 1 - tuning.resumed_share, min(fresh, tuning.most_resumed_walks)
    for begin, end in itertools.pairwise(np.linspace(0, turning_point, fresh + 1)):
        yield begin, end, False
    for begin, end in itertools.pairwise(np.linspace(turning_point, 1, resumed + 1)):
        yield begin, end, True


class Portfolio:
    """Neither tuning wins on every plant. They take turns, and the one that leads gets more."""

    def __init__(self, data: Data, usual: Tuning) -> None:
        self.usual, self._walks = usual, itertools.count(1)
        self._least_cost = {usual: math.inf}
        if data.n_resources and data.spare.size <= usual.small_cells:
            self._least_cost[usual.for_packing()] = math.inf

    def next_tuning(self, *, resumed: bool) -> Tuning:
        ranked = sorted(self._least_cost, key=self._least_cost.__getitem__)
        if resumed:
            return ranked[0]
        turn = next(self._walks) - self.usual.first_packing_walk
        trailers_turn = turn >= 0 and turn % (self.usual.leading_walks + 1) == 0
        return ranked[-1 if trailers_turn else 0]

    def record(self, tuning: Tuning, cost: float) -> None:
        self._least_cost[tuning] = min(self._least_cost[tuning], cost)
