"""A population of tables of setups, annealed on estimated costs."""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs
import numpy as np

from lsframework.arrays import Flags2
from lsframework_submip.family_search.moves import Moves
from lsframework_submip.family_search.records import Singles1
from lsframework_submip.family_search.screen import Screen

_FIRST_WALKERS, _LAST_WALKERS = 16, 6
"""The dearest are dropped as a run goes on."""
_FIRST_HEAT, _LAST_HEAT = 0.015, 0.003
"""The share of the cost that an uphill move typically adds."""
_FIRST_STEPS, _LAST_STEPS = 100, 200
"""Of an estimate. Plans differ by less as the run cools, so it must come nearer."""
_TRIALS, _DRAWS_PER_TRIAL = 288, 3
"""A round prices this many tables, unless too many of those drawn are known to be dear."""
_CROSSING_FROM, _CROSSING_ODDS = 0.3, 0.25
"""Walkers that borrow from each other too early all end up alike."""
_CHAMPION_FROM = 0.6
"""The best known plan joins at this share of a run, since it would draw the others to it."""
_REFINEMENTS = 3
_HEADROOM = 1.03
"""A walker's own estimate is taken further this many times, each with so much room to rise."""
_MOST_REMEMBERED = 1_000_000


@attrs.define(eq=False)
class Walker:
    setups: Flags2
    cost: float
    """An estimate, which is mostly a little too low."""
    prices: Singles1
    refinements: int = _REFINEMENTS
    """Those still to come."""


@attrs.frozen
class _Trial:
    """A table to price for a walker, which is refused above `cutoff`."""

    walker: Walker
    setups: Flags2
    prices: Singles1
    cutoff: float
    is_second: bool = False
    """A walker moves only to a table that has passed twice."""


class Walkers:
    """`exact` gives a table's true cost, or None if it is not worth the time of an LP."""

    def __init__(
        self,
        screen: Screen,
        moves: Moves,
        rng: np.random.Generator,
        exact: Callable[[Flags2, float], float | None],
    ) -> None:
        self._screen, self._moves, self._rng, self._exact = screen, moves, rng, exact
        self._known: dict[bytes, float] = {}
        self._passed: list[_Trial] = []
        self._champion: Walker | None = None
        self._origin: Walker | None = None
        self.all: list[Walker] = []

    @property
    def work(self) -> float:
        """Counted seconds so far."""
        return self._screen.work

    def begin(self, best: Flags2, cost: float) -> None:
        """Start a run. All start where the first did, so that each may end somewhere else."""
        prices = np.zeros((1, self._screen.n_prices), dtype=np.float32)
        for _ in range(_REFINEMENTS):
            _, prices = self._screen.estimate(best[None], prices, np.array([cost]), _LAST_STEPS)
        self._champion, self._passed = Walker(best, cost, prices[0], 0), []
        self._origin = self._origin or attrs.evolve(self._champion)
        self.all = [attrs.evolve(self._origin) for _ in range(_FIRST_WALKERS)]
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()

    def advance(self, progress: float) -> bool:
        """One round, at this share of the run. False if no table was left to try."""
        self.all.sort(key=lambda walker: walker.cost)
        del self.all[round(_between(_FIRST_WALKERS, _LAST_WALKERS, progress)) :]
        if self._champion is not None and progress >= _CHAMPION_FROM:
            self.all[-1], self._champion = self._champion, None
        heat = _between(_FIRST_HEAT, _LAST_HEAT, progress)
        trials = [trial for trial in self._passed if trial.walker in self.all]
        trials += [
            _Trial(walker, walker.setups, walker.prices, _HEADROOM * walker.cost)
            for walker in self.all
            if walker.refinements
        ]
        trials += self._new_trials(heat, crossing=progress >= _CROSSING_FROM)
        if not trials:
            return False
        costs, prices = self._screen.estimate(
            np.array([trial.setups for trial in trials]),
            np.array([trial.prices for trial in trials]),
            np.array([trial.cutoff for trial in trials]),
            round(_between(_FIRST_STEPS, _LAST_STEPS, progress)),
        )
        passed: dict[Walker, _Trial] = {}
        # The cheapest come first, so that each walker takes the best of those that pass.
        for place in np.argsort(costs, kind="stable").tolist():
            trial, its_prices = trials[place], prices[place]
            walker, cost = trial.walker, self._remember(trial.setups, float(costs[place]))
            if trial.setups is walker.setups:
                walker.cost, walker.prices = cost, its_prices
                walker.refinements -= 1
            elif cost <= trial.cutoff and trial.is_second:
                self._move(walker, trial.setups, cost, its_prices, heat)
            elif cost <= trial.cutoff:
                passed.setdefault(walker, attrs.evolve(trial, prices=its_prices, is_second=True))
        self._passed = list(passed.values())
        return True

    def _new_trials(self, heat: float, *, crossing: bool) -> list[_Trial]:
        walkers, draws = self.all, _DRAWS_PER_TRIAL * _TRIALS
        taken = {_key(walker.setups) for walker in walkers}
        rises, trials = 1 + heat * self._rng.exponential(size=draws), []
        partners = self._rng.integers(len(walkers), size=draws)
        crosses = self._rng.random(draws) < _CROSSING_ODDS * crossing
        for draw in range(draws):
            walker = walkers[draw % len(walkers)]
            if crosses[draw]:
                setups = self._moves.cross(walker.setups, walkers[partners[draw]].setups)
            else:
                setups = self._moves.neighbour(walker.setups)
            key, cutoff = _key(setups), walker.cost * rises[draw]
            if key not in taken and self._known.get(key, 0.0) <= cutoff:
                taken.add(key)
                trials.append(_Trial(walker, setups, walker.prices, cutoff))
                if len(trials) == _TRIALS:
                    break
        return trials

    def _move(
        self, walker: Walker, setups: Flags2, cost: float, prices: Singles1, heat: float
    ) -> None:
        exact = self._exact(setups, cost)
        cost = cost if exact is None else self._remember(setups, exact)
        if cost < walker.cost * (1 + heat * self._rng.exponential()):
            walker.setups, walker.cost, walker.prices = setups, cost, prices
            walker.refinements = _REFINEMENTS if exact is None else 0

    def _remember(self, setups: Flags2, cost: float) -> float:
        """Estimates only fall short, so the highest so far is the nearest."""
        key = _key(setups)
        cost = self._known[key] = max(cost, self._known.get(key, -math.inf))
        return cost


def _key(setups: Flags2) -> bytes:
    return np.packbits(setups).tobytes()


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)
