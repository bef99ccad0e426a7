"""Branching on what each setup has gained before, with probing where that is not yet known."""

from __future__ import annotations

import math

import numpy as np

from lsframework import Branching, Context, Node
from lsframework.arrays import Floats2

_WHOLE = 0.02


class Pseudocost(Branching):
    """The setup expected to raise both children's bounds most. It probes until that is reliable."""

    name = "pseudocost"

    def __init__(self, reliability: int = 1, probes: int = 4) -> None:
        if min(reliability, probes) < 0:
            raise ValueError("reliability and probes must not be negative")
        self.reliability, self.probes = reliability, probes

    def start(self, context: Context) -> None:
        # [closed or open, item, period]: the bound gained for each unit that the setup moved.
        self._gains = np.zeros((2, *context.root.fixings.shape))
        self._counts = np.zeros(self._gains.shape)
        self._total, self._seen = [0.0, 0.0], [0, 0]
        costs = context.data.setup_cost
        self._prior = costs + 1e-3 * costs.mean() + 1e-9

    def learn(self, context: Context, node: Node) -> None:
        branch = node.branch
        if branch is None or branch.fraction is None:
            return
        moved = 1 - branch.fraction if branch.opened else branch.fraction
        gain = min(node.bound, context.cutoff) - branch.parent_bound
        if moved > _WHOLE and (context.best is not None or node.bound < math.inf):
            side, rate = int(branch.opened), max(gain, 0) / moved
            self._gains[side, branch.item, branch.period] += rate
            self._counts[side, branch.item, branch.period] += 1
            self._total[side] += rate / self._prior[branch.item, branch.period]
            self._seen[side] += 1

    def choose(self, context: Context, node: Node) -> tuple[int, int]:
        free, periods = node.free, context.data.n_periods
        if node.relaxation is None or node.relaxation.setups is None:
            return divmod(int(free.argmax()), periods)
        setups = node.relaxation.setups
        scores = np.where(free, self._scores(setups), -1.0)
        if self.probes:
            unsure = self._counts.min(axis=0) < self.reliability
            unsure &= free & (np.abs(setups - 0.5) < 0.5 - _WHOLE)
            for cell in np.argsort(-scores, axis=None)[: self.probes].tolist():
                item, period = divmod(cell, periods)
                if unsure[item, period] and context.clock.remaining > 0:
                    scores[item, period] = self._probe(context, node, item, period)
                    if scores[item, period] == math.inf:
                        break
        return divmod(int(scores.argmax()), periods)

    def _scores(self, setups: Floats2) -> Floats2:
        rates = [
            (
                self._gains[side]
                + 0.1 * self._prior * (self._total[side] + 0.1) / (self._seen[side] + 1)
            )
            / (self._counts[side] + 0.1)
            for side in (0, 1)
        ]
        return (rates[0] * setups + 1e-6) * (rates[1] * (1 - setups) + 1e-6)

    def _probe(self, context: Context, node: Node, item: int, period: int) -> float:
        """Bound both children. If one is pruned, branching here amounts to fixing the setup."""
        score = 1.0
        for opened in (False, True):
            child = context.probe(node, item, period, opened=opened)
            self.learn(context, child)
            if child.bound >= context.cutoff:
                return math.inf
            score *= max(min(child.bound, context.cutoff) - node.bound, 0) + 1e-6
        return score
