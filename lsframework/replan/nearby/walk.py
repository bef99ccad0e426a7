"""Looks for calm plans within an allowance, one region at a time."""

from __future__ import annotations

import math

from lsframework.basics.budget import Clock
from lsframework.model.tolerances import COST
from lsframework.replan.nearby.choice import Choice
from lsframework.replan.nearby.piece import Aim
from lsframework.replan.nearby.programme import Programme, Version
from lsframework.replan.nearby.regions import Regions

_FIRST_SIZE, _SMALLEST_SIZE, _RESIZING = 40, 12, 1.1
_EASY_ITERATIONS = 1_500
"""Regions grow while they are solved within this many simplex iterations, and shrink otherwise."""
_STEP_SHARE = 0.15
"""Of the time that is left, for one region."""
_PATIENCE, _PATIENCE_PER_LOT = 60, 0.3
"""The walk ends after so many regions without a better plan."""
_REPRICING = 1.25
_TIE_BREAK = 1e-3
"""Within the allowance, money is worth this share of its price: enough to settle ties."""
_GIVE_UP_SHARE = 0.6
"""Still too dear after this share of the time, the walk goes on from the cheapest plan."""


class Walk:
    """Trades churn against cost at a price, which rises while the plan is too dear.

    Within the allowance, it either spends what is left on taking changes back, or trades again.
    """

    def __init__(self, programme: Programme, choice: Choice, start: Version) -> None:
        self._programme, self._choice, self._now = programme, choice, start
        self._regions, self._size = Regions(programme), float(_FIRST_SIZE)
        excess = start.cost - choice.most_cost
        self._price = programme.usual_price(start.cost) / 10
        if excess > 0:
            self._price = min(self._price, 1 / excess)

    def run(self, clock: Clock) -> None:
        choice, began, idle = self._choice, clock.elapsed, 0
        patience = _PATIENCE + _PATIENCE_PER_LOT * self._programme.may_change.sum()
        give_up = began + _GIVE_UP_SHARE * clock.remaining
        while clock.remaining > 0 and idle < patience and choice.best.version.churn > 0:
            too_dear = self._now.cost > choice.most_cost
            if too_dear and clock.elapsed > give_up:
                self._now, too_dear = choice.best.version, False
            before = self._now
            self._step(too_dear, clock.share(_STEP_SHARE if clock.remaining > 2 else 1.0))
            idle = 0 if choice.offer(self._programme, self._now) else idle + 1
            if too_dear and self._now.cost >= before.cost * (1 - COST):
                self._price *= _REPRICING
            elif too_dear and choice.best.version.churn <= self._now.churn:
                self._now = choice.best.version

    def _step(self, too_dear: bool, clock: Clock) -> None:
        regions, now, draw = self._regions, self._now, self._regions.rng.random()
        aim = Aim(cost=self._price)
        if too_dear or self._choice.most_cost == math.inf:
            places = regions.at_a_change(now) if draw < 0.25 else self._for_savings()
            if not too_dear:
                aim = Aim(cost=_TIE_BREAK * self._price)
                places = regions.at_a_change(now)
        elif draw < 0.6:
            aim = Aim(cost=_TIE_BREAK * self._price, most_cost=self._choice.most_cost)
            places = regions.at_a_change(now)
        else:
            self._price /= _REPRICING**0.5
            places = regions.at_a_change(now) if draw < 0.8 else self._for_savings()
        piece = self._programme.piece(now, regions.around(places, round(self._size), now))
        found, solution = self._programme.solve(piece, aim, clock, from_start=True)
        easy = solution.finished and solution.iterations < _EASY_ITERATIONS
        self._size = max(_SMALLEST_SIZE, self._size * _RESIZING ** (1 if easy else -2))
        if found and found.churn + aim.cost * found.cost <= now.churn + aim.cost * now.cost:
            self._now = found

    def _for_savings(self) -> list[tuple[int, int]]:
        draw = self._regions.rng.random()
        if draw < 0.75:
            return self._regions.at_a_cost(self._now, holding=draw < 0.25)
        return self._regions.at_any_lot(self._now)
