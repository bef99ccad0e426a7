"""Chooses the tuning of each walk, since neither of the two is the better on every plant."""

from __future__ import annotations

import itertools
import math

from lsframework import Data
from lsframework_localsearch.tuning import Tuning


class Portfolio:
    """The tunings take turns, and the one that has found the cheaper plan gets more of them."""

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
