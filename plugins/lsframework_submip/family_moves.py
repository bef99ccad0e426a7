"""Changes to a [family, period] table of setups."""

from __future__ import annotations

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags1, Flags2
from lsframework_submip.choices import families

_LONGEST_SPAN = 6
"""The most periods that are rotated or exchanged, unless the move goes to the end."""


class Moves:
    """A family moves alone, with the families that supply only it, or with all that supply it."""

    def __init__(self, data: Data, rng: np.random.Generator) -> None:
        self._rng = rng
        family, count = families(data)
        alone = np.eye(count, dtype=bool)
        below = np.zeros((data.n_items, len(alone)), dtype=bool)
        belongs = alone[family] & (family >= 0)[:, None]
        for parent, component in zip(data.arc_parent[::-1], data.arc_component[::-1], strict=True):
            below[parent] |= below[component] | belongs[component]
        supplies = (belongs.T @ below) & ~alone
        is_top = ~supplies.any(axis=0)
        self._tops = np.flatnonzero(is_top) if is_top.any() else np.arange(len(alone))
        unshared = supplies[self._tops].sum(axis=0) <= 1
        self._scopes = alone, alone | (supplies & unshared), alone | supplies
        self.order = np.argsort(supplies.sum(axis=0), kind="stable")
        """The families, with each before those that supply it."""
        self._kinds = self._flip, self._shift, self._swap_periods, self._rotate, self._exchange
        self._odds = 0.4, 0.25, 0.15, 0.08, 0.12

    def neighbour(self, setups: Flags2) -> Flags2:
        """A changed copy, which may turn out the same."""
        rng, changed = self._rng, setups.copy()
        scope = int(rng.integers(len(self._scopes)))
        family = int(rng.choice(self._tops) if scope else rng.integers(len(setups)))
        move = self._kinds[rng.choice(len(self._kinds), p=self._odds)]
        move(changed, family, self._scopes[scope][family], int(rng.integers(setups.shape[1])))
        return changed

    def _flip(self, setups: Flags2, family: int, group: Flags1, period: int) -> None:
        setups[group, period] = not setups[family, period]

    def _shift(self, setups: Flags2, family: int, group: Flags1, period: int) -> None:
        setups[group, period : period + 2] = setups[group, period : period + 2][:, ::-1]

    def _swap_periods(self, setups: Flags2, family: int, group: Flags1, period: int) -> None:
        self._shift(setups, family, np.ones_like(group), period)

    def _rotate(self, setups: Flags2, family: int, group: Flags1, period: int) -> None:
        span, group = self._span(period), group | (group.sum() == 1)
        setups[group, span] = np.roll(setups[group, span], self._rng.choice([-1, 1]), axis=1)

    def _exchange(self, setups: Flags2, family: int, group: Flags1, period: int) -> None:
        """Two top families, with their own suppliers, take each other's setups for a while."""
        pair, span = self._rng.choice(self._tops, 2), self._span(period)
        for top, pattern in zip(pair, setups[pair[::-1], span], strict=True):
            setups[self._scopes[1][top], span] = pattern

    def _span(self, period: int) -> slice:
        length = int(self._rng.integers(1, _LONGEST_SPAN + 1))
        return slice(period, None if length == _LONGEST_SPAN else period + length)
