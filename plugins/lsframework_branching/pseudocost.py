"""Branching on what each setup has gained before, with probing where that is not yet known."""

from __future__ import annotations

import math

import numpy as np

from lsframework import Branching, Context, Node, Relaxation
from lsframework.arrays import Floats2
from lsframework_branching.columns import WHOLE, most_fractional_column
from lsframework_branching.time_order import TimeOrder

_LEAST_MOVE = 0.02
"""A setup that moves less than this teaches nothing."""
_PRIOR_WEIGHT = 0.1
"""How many observations the guess from a setup's cost counts as."""
_FREE_SETUP = 1e-3
"""A setup that costs nothing is guessed to cost this share of the mean."""
_LEAST_GAIN = 1e-8
"""The share of the mean setup cost that stands in for a gain of 0, so that products still rank.

Its inverse stands in for an infinite gain.
"""
_LATE_DISCOUNT = 2.0
"""The last period's scores are divided by e to this power: early lots decide what follows."""
_PERIODS_IN_A_LOT = 2.0
"""A guess at how many periods' requirements a lot covers, to price its time."""


class Pseudocost(Branching):
    """The setup expected to raise both children's bounds most. It probes until that is reliable."""

    name = "pseudocost"

    def __init__(self, reliability: int = 1, probes: int = 4, widest_gap: float = 1.0) -> None:
        if min(reliability, probes) < 0:
            raise ValueError("reliability and probes must not be negative")
        if not 0 <= widest_gap <= 1:
            raise ValueError("widest_gap must be from 0 to 1")
        self.reliability, self.probes, self.widest_gap = reliability, probes, widest_gap

    def start(self, context: Context) -> None:
        self._time_order = TimeOrder()
        self._time_order.start(context)
        # [closed or open, item, period]: the bound gained for each unit that the setup moved.
        self._gains = np.zeros((2, *context.root.fixings.shape))
        self._counts = np.zeros(self._gains.shape)
        self._total, self._seen = [0.0, 0.0], [0, 0]
        data = context.data
        holding = data.holding_cost * data.lot_for_lot
        typical = float(data.setup_cost.mean() or holding.mean() or 1.0)
        self._prior = data.setup_cost + _FREE_SETUP * typical
        self._least = _LEAST_GAIN * typical
        self._most = typical / _LEAST_GAIN
        self._earliness = np.exp(-_LATE_DISCOUNT * np.arange(data.n_periods) / data.n_periods)
        lot = _PERIODS_IN_A_LOT * data.net_requirement.mean(axis=1)
        self._lot_time = data.setup_time + data.unit_time * lot[data.route_item, None]

    def learn(self, context: Context, node: Node) -> None:
        branch = node.branch
        if branch is None or branch.fraction is None or branch.column is not None:
            return
        moved = 1 - branch.fraction if branch.opened else branch.fraction
        gain = min(node.bound, context.cutoff) - branch.parent_bound
        if moved > _LEAST_MOVE and (context.best is not None or node.bound < math.inf):
            side, rate = int(branch.opened), max(gain, 0) / moved
            self._gains[side, branch.item, branch.period] += rate
            self._counts[side, branch.item, branch.period] += 1
            self._total[side] += rate / self._prior[branch.item, branch.period]
            self._seen[side] += 1

    def choose(self, context: Context, node: Node) -> tuple[int, int] | int:
        free, periods = node.free, context.data.n_periods
        if node.relaxation is None or node.relaxation.setups is None:
            return divmod(int(free.argmax()), periods)
        wide = (
            self.widest_gap < 1 and context.best_bound < (1 - self.widest_gap) * context.best_cost
        )
        if wide and context.data.rules and node.relaxation.values is not None:
            return self._time_order.choose(context, node)
        setups = node.relaxation.setups
        if np.abs(setups - np.rint(setups)).max() <= WHOLE:
            column, fraction = most_fractional_column(context, node, counts=True)
            if fraction:
                return column
        scores = np.where(free, self._scores(context, node.relaxation, setups), -1.0)
        if self.probes:
            unsure = self._counts.min(axis=0) < self.reliability
            unsure &= free & (np.abs(setups - 0.5) < 0.5 - _LEAST_MOVE)
            for cell in np.argsort(-scores, axis=None)[: self.probes].tolist():
                item, period = divmod(cell, periods)
                if unsure[item, period] and context.clock.remaining > 0:
                    scores[item, period] = self._probe(context, node, item, period)
                    scores[item, period] *= self._weights(context, node.relaxation)[item, period]
                    if scores[item, period] == math.inf:
                        break
        return divmod(int(scores.argmax()), periods)

    def _scores(self, context: Context, relaxation: Relaxation, setups: Floats2) -> Floats2:
        scores = self._weights(context, relaxation)
        sides = (setups, relaxation.if_closed), (1 - setups, relaxation.if_open)
        for side, (moved, known) in enumerate(sides):
            guess = self._prior * (self._total[side] + _PRIOR_WEIGHT) / (self._seen[side] + 1)
            rate = (self._gains[side] + _PRIOR_WEIGHT * guess) / (
                self._counts[side] + _PRIOR_WEIGHT
            )
            gain = rate * moved + self._least
            if known is not None:
                gain += np.clip(np.minimum(known, context.cutoff) - relaxation.value, 0, self._most)
            scores = scores * gain
        return scores

    def _weights(self, context: Context, relaxation: Relaxation) -> Floats2:
        """Early setups count for more, and so do those whose lots take scarce time."""
        data, prices = context.data, relaxation.capacity_prices
        worth = np.zeros(self._prior.shape)
        if prices is not None:
            np.add.at(worth, data.route_item, prices[data.route_resource] * self._lot_time)
        return self._earliness * (1 + worth / self._prior)

    def _probe(self, context: Context, node: Node, item: int, period: int) -> float:
        """Bound both children. If one is pruned, branching here amounts to fixing the setup."""
        score = 1.0
        for opened in (False, True):
            child = context.probe(node, item, period, opened=opened)
            self.learn(context, child)
            if child.bound >= context.cutoff:
                return math.inf
            score *= max(min(child.bound, context.cutoff) - node.bound, 0) + self._least
        return score
