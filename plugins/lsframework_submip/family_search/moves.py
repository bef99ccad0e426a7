"""Changes to a [family, period] table of setups."""

from __future__ import annotations

import random

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags2, Ints1
from lsframework_submip.choices import families

_LONGEST_SPAN = 6
"""The most periods that a move changes, unless it goes to the end."""
_ALONE, _WITH_OWN_SUPPLIERS, _WITH_ALL_SUPPLIERS = range(3)


class Moves:
    """A family moves alone, with the families that supply only it, or with all that supply it.

    A top family is one that supplies no other.
    """

    def __init__(self, data: Data, rng: np.random.Generator) -> None:
        # NumPy's single draws would take longer than the moves.
        self._draw = random.Random(int(rng.integers(2**63)))
        family, count = families(data)
        alone = np.eye(count, dtype=bool)
        below = np.zeros((data.n_items, len(alone)), dtype=bool)
        belongs = alone[family] & (family >= 0)[:, None]
        for parent, component in zip(data.arc_parent[::-1], data.arc_component[::-1], strict=True):
            below[parent] |= below[component] | belongs[component]
        supplies = (belongs.T @ below) & ~alone
        is_top = ~supplies.any(axis=0)
        self._tops = np.flatnonzero(is_top).tolist() or list(range(count))
        unshared = supplies[self._tops].sum(axis=0) <= 1
        scopes = alone, alone | (supplies & unshared), alone | supplies
        self._groups = [[np.flatnonzero(row) for row in scope] for scope in scopes]
        self._count, self._everyone = count, np.arange(count)
        odds = {
            self._flip: 4,
            self._shift: 3,
            self._follow: 2,
            self._replace: 2,
            self._exchange: 1,
            self._slide: 1,
            self._swap_periods: 2,
            self._reverse: 1,
            self._copy: 2,
        }
        self._kinds = [kind for kind, count in odds.items() for _ in range(count)]

    def neighbour(self, setups: Flags2) -> Flags2:
        """A changed copy, which may turn out the same."""
        changed = setups.copy()
        self._draw.choice(self._kinds)(changed, self._draw.randrange(setups.shape[1]))
        return changed

    def cross(self, setups: Flags2, other: Flags2) -> Flags2:
        """A copy with some periods from `other`: the first ones, the last, or a run between."""
        draw, n_periods, changed = self._draw, setups.shape[1], setups.copy()
        begin, end = sorted(draw.sample(range(n_periods + 1), 2))
        begin, end = draw.choice([(0, end), (begin, n_periods), (begin, end)])
        later = draw.choice([0, 0, 0, -1, 1])
        changed[:, begin:end] = np.roll(other, later, axis=1)[:, begin:end]
        return changed

    def _flip(self, setups: Flags2, period: int) -> None:
        family, group = self._group()
        setups[group, period] = not setups[family, period]

    def _shift(self, setups: Flags2, period: int) -> None:
        _, group = self._group()
        setups[group, period : period + 2] = setups[group, period : period + 2][:, ::-1]

    def _follow(self, setups: Flags2, period: int) -> None:
        """A group takes a top family's setups for a while."""
        (family, group), span = self._group(), self._span(period)
        setups[group, span] = setups[family if len(group) > 1 else self._top(), span]

    def _replace(self, setups: Flags2, period: int) -> None:
        """One top family gives its period to another."""
        scope = self._draw.choice([_WITH_OWN_SUPPLIERS, _WITH_ALL_SUPPLIERS])
        setups[self._groups[_WITH_OWN_SUPPLIERS][self._top()], period] = False
        setups[self._groups[scope][self._top()], period] = True

    def _exchange(self, setups: Flags2, period: int) -> None:
        """Two top families take each other's setups for a while."""
        pair, span = [self._top(), self._top()], self._span(period)
        for top, pattern in zip(pair, setups[pair[::-1], span], strict=True):
            setups[self._groups[_WITH_OWN_SUPPLIERS][top], span] = pattern

    def _slide(self, setups: Flags2, period: int) -> None:
        """Some periods of a group, or of all families, come one earlier or later."""
        span, group = self._span(period), self._draw.choice([self._group()[1], self._everyone])
        setups[group, span] = np.roll(setups[group, span], self._draw.choice([-1, 1]), axis=1)

    def _swap_periods(self, setups: Flags2, period: int) -> None:
        other = (period + self._draw.choice([1, 1, 1, 2, 3])) % setups.shape[1]
        setups[:, [period, other]] = setups[:, [other, period]]

    def _reverse(self, setups: Flags2, period: int) -> None:
        span = self._span(period)
        setups[:, span] = setups[:, span][:, ::-1]

    def _copy(self, setups: Flags2, period: int) -> None:
        """Good plans tend to repeat themselves."""
        source = self._draw.randrange(setups.shape[1])
        length = min(self._draw.randrange(1, _LONGEST_SPAN), setups.shape[1] - max(period, source))
        setups[:, period : period + length] = setups[:, source : source + length]

    def _top(self) -> int:
        return int(self._draw.choice(self._tops))

    def _group(self) -> tuple[int, Ints1]:
        scope = self._draw.randrange(len(self._groups))
        family = self._draw.randrange(self._count) if scope == _ALONE else self._top()
        return family, self._groups[scope][family]

    def _span(self, period: int) -> slice:
        length = self._draw.randint(2, _LONGEST_SPAN + 1)
        return slice(period, None if length > _LONGEST_SPAN else period + length)
