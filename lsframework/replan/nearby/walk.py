"""Looks for calm plans within an allowance, a few changes at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from lsframework.arrays import Flags2
from lsframework.basics.budget import Clock
from lsframework.model.churn import differ
from lsframework.replan.nearby.choice import Choice
from lsframework.replan.nearby.dive import DIVE_REGION, WIDEST_DIVE, Dive
from lsframework.replan.nearby.piece import Aim
from lsframework.replan.nearby.programme import Programme, Version
from lsframework.replan.nearby.regions import Place, Regions

_MIP_REGION = 12
"""The lots that one step frees, besides those that supply them."""
_MIP_SHARE, _MIP_SECONDS = 0.1, 0.3
"""One MIP may take this share of the time that is left, or these seconds if they are more."""
_PATIENCE, _PATIENCE_PER_LOT = 5, 0.25
"""The walk ends after so many steps without a better plan."""
_DEARER, _CHEAPER, _PRICE_RANGE = 1.4, 1.1, (0.7, 8.0)
"""The price rises while the plan is too dear and otherwise falls, within multiples of the usual."""
_SPARE_WORTH, _TIE_BREAK = 0.2, 0.02
"""The shares of the price that money is worth within the allowance: in general, and in a MIP."""
_BORROWED_ITEMS = (2, 10)
"""The fewest and the most items whose setups one step takes from another plan."""
_OWN_MEANS_SHARE, _SEARCH_SHARE = 0.15, 0.15
"""Still too dear after the first share of the time, the walk has some lots searched anew."""
_PERIODS_AFTER = (2, 6)
"""The first such searches free what supplies a dear place, up to so many periods after it."""
_KEPT_SHARES = (0.4, 0.15)
"""The last keep this much of the horizon. If all fail, the walk takes the cheapest plan."""
Move = Callable[[], Version | None]
FullSearch = Callable[[Version, Flags2, Clock], Version | None]
"""Finds a cheaper plan that differs from a version only in the lots that are marked."""


class Walk:
    """Trades churn against money, at a price that keeps the plan near the allowance's edge."""

    def __init__(self, programme: Programme, choice: Choice, start: Version, clock: Clock) -> None:
        self._programme, self._choice, self._clock = programme, choice, clock
        self._start = self._now = start
        self._regions = Regions(programme)
        self._rng, self._whole_dive = self._regions.rng, None
        if programme.may_change.sum() <= WIDEST_DIVE:
            self._whole_dive = Dive(programme, programme.whole(start), self._rng, clock)
        self._usual_price = programme.usual_price(start.cost)
        if choice.most_cost == math.inf:
            self._usual_price *= _TIE_BREAK
        self._price = 2 * self._usual_price

    def run(self, search: FullSearch | None) -> None:
        choice, clock, idle = self._choice, self._clock, 0
        patience = _PATIENCE + _PATIENCE_PER_LOT * self._programme.may_change.sum()
        deadline, first_best = clock.elapsed + _OWN_MEANS_SHARE * clock.remaining, choice.best
        seconds, scopes = _SEARCH_SHARE * clock.remaining, self._scopes()
        while clock.remaining > 0 and idle < patience and choice.best.version.churn > 0:
            late = clock.elapsed > deadline or idle > patience / 2
            lost = late and self._too_dear and choice.best is first_best
            if lost and search and (scope := next(scopes, None)):
                # Dives keep the setups, so they miss the savings of another pattern.
                found = search(*scope, clock.beside(min(seconds, clock.remaining)))
                if found and found.cost < self._now.cost:
                    self._now, idle = found, 0
                choice.offer(self._programme, found)
                continue
            if lost or (self._too_dear and self._now.churn >= choice.best.version.churn):
                self._now = choice.best.version
            found = self._move()()
            idle = 0 if choice.offer(self._programme, found) else idle + 1
            if found and self._score(found) <= self._score(self._now):
                self._now = found
            times = self._price / self._usual_price * (_DEARER if self._too_dear else 1 / _CHEAPER)
            self._price = float(np.clip(times, *_PRICE_RANGE)) * self._usual_price

    def _scopes(self) -> Iterator[tuple[Version, Flags2]]:
        """Ever more to free: what supplies a late order or the like, and then the later periods."""
        horizon = self._programme.data.n_periods
        for after in _PERIODS_AFTER:
            if places := self._regions.at_a_cost(self._start):
                supplies = self._regions.below([item for item, _ in places])
                yield self._start, supplies[:, None] & (np.arange(horizon) <= places[0][1] + after)
        for share in _KEPT_SHARES:
            yield self._now, np.arange(horizon) >= round(share * horizon)

    @property
    def _too_dear(self) -> bool:
        return self._now.cost > self._choice.most_cost

    def _score(self, version: Version) -> float:
        """Savings beyond the allowance are worth less, but may pay for taking a change back."""
        if self._choice.most_cost == math.inf:
            return version.churn + _TIE_BREAK * self._price * version.cost
        excess = version.cost - self._choice.most_cost
        return version.churn + self._price * (excess if excess > 0 else _SPARE_WORTH * excess)

    def _move(self) -> Move:
        if self._too_dear and self._now is self._start and self._price <= 2 * self._usual_price:
            return self._afresh
        odds = {self._afresh: 1, self._by_mip: 1, self._onward: 1}
        if self._too_dear:
            odds |= {self._borrow: 4, self._merge: 4, self._onward: 3}
        else:
            odds |= {self._prune: 6, self._swap: 3, self._borrow: 1}
        chances = np.array(list(odds.values())) / sum(odds.values())
        return list(odds)[self._rng.choice(len(odds), p=chances)]

    def _afresh(self) -> Version | None:
        """Forget the changes so far, over as much of the plant as one dive can see."""
        dive = self._whole_dive or self._dive(self._regions.at_a_cost(self._start), WIDEST_DIVE)
        return dive.run(self._now, self._price, afresh=True)

    def _onward(self) -> Version | None:
        """Look for further savings."""
        dive = self._dive(self._regions.at_a_cost(self._now, holding=self._coin()))
        return dive.run(self._now, self._price, use_spare=self._coin())

    def _merge(self) -> Version | None:
        """Do without one lot, which an LP would never think of."""
        places, held = self._regions.at_a_setup(self._now), np.zeros_like(self._now.lots) + np.nan
        held[places[0]] = 0
        return self._dive(places, DIVE_REGION // 2).run(self._now, self._price, held=held)

    def _borrow(self) -> Version | None:
        """Take related items' setups from the cheapest plan or, within the allowance, the old."""
        now, regions = self._now, self._regions
        donor = self._choice.cheapest.version.lots if self._too_dear else self._programme.old
        places = regions.among((donor > 0) != (now.lots > 0))
        size = round(self._rng.uniform(*_BORROWED_ITEMS) * donor.shape[1])
        borrowed = regions.around(places, size, now, wider=donor.shape[1], bare=True)
        mixed = attrs.evolve(now, lots=np.where(borrowed, donor, now.lots))
        held = np.where(borrowed & (donor == 0) & (now.lots > 0), 0, np.nan)
        return (self._whole_dive or self._dive(places)).run(mixed, self._price, held=held)

    def _swap(self) -> Version | None:
        """Take a change back, for any others."""
        places = self._regions.at_a_change(self._now)
        held = self._taken_back(places[0])
        return self._dive(places).run(self._now, self._price, held=held, use_spare=self._coin())

    def _prune(self) -> Version | None:
        """Take a change back, and resize only the lots that have changed already."""
        programme, now = self._programme, self._now
        held = self._taken_back(self._regions.at_a_change(now)[0])
        dive = Dive(programme, programme.piece(now, self._changed()), self._rng, self._clock)
        return dive.run(now, self._price, held=held) if self._changed().any() else None

    def _by_mip(self) -> Version | None:
        """Only a MIP sees every rule's whole numbers as they are."""
        programme, now, regions = self._programme, self._now, self._regions
        aim, places = Aim(cost=self._price), regions.at_a_cost(now)
        if not self._too_dear:
            aim = Aim(cost=_TIE_BREAK * self._price, most_cost=self._choice.most_cost)
            places = regions.at_a_change(now)
        left = self._clock.remaining
        clock = self._clock.beside(min(left, max(_MIP_SHARE * left, _MIP_SECONDS)))
        piece = programme.piece(now, regions.around(places, _MIP_REGION, now))
        return programme.solve(piece, aim, clock, from_start=True).version

    def _dive(self, places: list[Place], size: int = DIVE_REGION) -> Dive:
        programme, now = self._programme, self._now
        if self._whole_dive and programme.may_change.sum() <= DIVE_REGION:
            return self._whole_dive
        scope = self._regions.around(places, size, now, wider=2)
        return Dive(programme, programme.piece(now, scope), self._rng, self._clock)

    def _taken_back(self, place: Place) -> np.ndarray:
        """The old size of that lot or of all its item's changed lots, and NaN elsewhere."""
        back, (item, period) = np.zeros_like(self._programme.may_change), place
        back[item, period if self._coin() else slice(None)] = True
        return np.where(back & self._changed(), self._programme.old, np.nan)

    def _changed(self) -> Flags2:
        return differ(self._programme.old, self._now.lots) & self._programme.may_change

    def _coin(self) -> bool:
        return bool(self._rng.random() < 0.5)
