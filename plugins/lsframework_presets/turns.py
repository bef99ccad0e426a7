"""Hands out turns on the whole problem, and keeps the time that they take."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence

import attrs

from lsframework import Context, Step
from lsframework_presets.parts import Part, Parts
from lsframework_presets.tuning import TUNING


@attrs.frozen
class TreeTurn:
    """Hands some seconds to the tree."""

    seconds: float
    proving: bool = True
    """False where the tree can only raise the bound, which takes more care at each node."""


Turn = Step | tuple[Step, ...] | TreeTurn
TurnSequence = Iterator[Turn]


class Turns:
    """One solve's parts and time. Under a node limit time is counted, so that runs repeat."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.size = int(context.root.free.sum())
        self.parts = Parts(context, self.size)
        self.by_clock = context.settings.node_limit is None and context.clock.limit < math.inf
        self.first_round = min(context.clock.limit, TUNING.longest_first_round)
        self.first_effort = max(TUNING.effort_seconds_per_setup * self.size, TUNING.least_effort)
        self.counted = self._background_until = 0.0
        self.round = self._end = self.first_round

    def begin_round(self, seconds: float) -> None:
        self.round, self._end = seconds, self.now + seconds

    @property
    def now(self) -> float:
        return self.context.clock.elapsed if self.by_clock else self.counted

    @property
    def left(self) -> float:
        """Seconds left of this round."""
        left = max(self._end - self.now, 0.0)
        return min(left, self.context.clock.remaining) if self.by_clock else left

    @property
    def gap(self) -> float:
        cost = self.context.best_cost
        return 1 - self.context.best_bound / cost if 0 < cost < math.inf else 1.0

    @property
    def has_spare_threads(self) -> bool:
        return self.context.settings.threads > 1 and self.now >= self._background_until

    def search_in_background(self, seconds: float) -> tuple[Step, ...]:
        """Steps that keep every other thread searching for plans, if any can."""
        steps = self._companions(seconds) if self.by_clock else ()
        if steps:
            self._background_until = self.now + seconds
        return tuple(attrs.evolve(step, background=True) for step in steps)

    def _companions(self, seconds: float) -> tuple[Step, ...]:
        searches = [part for part in self.parts.heuristics("search") if part.declared.parallel]
        if not (searches and self.has_spare_threads):
            return ()
        others = range(self.context.settings.threads - 1)
        return tuple(self.step(searches[n % len(searches)], seconds, 0) for n in others)

    def step(self, part: Part, seconds: float, counts_as: float | None = None) -> Step:
        self.counted += seconds if counts_as is None else counts_as
        so_far = self.now if self.context.nodes > 1 else 0.0
        timed = self.by_clock and TUNING.shortest_timed_step <= max(seconds, so_far) < math.inf
        return Step(part.strategy, seconds, timed=timed, node=self.context.root)

    def each(self, parts: Sequence[Part], seconds: float) -> Iterator[Step]:
        """The parts one after another, with the seconds divided among them."""
        for part in parts:
            yield self.step(part, seconds / len(parts))

    def take(self, part: Part, seconds: float) -> Generator[Turn, None, float]:
        """One part's turn, with searches for plans on the other threads. Returns the gap closed."""
        before = self.gap
        if seconds > 0:
            yield (self.step(part, seconds), *self._companions(seconds))
        return before - self.gap

    def take_each(self, parts: Sequence[Part], seconds: float) -> TurnSequence:
        for part in parts:
            yield from self.take(part, seconds / len(parts))

    def cut(self, seconds: float) -> Iterator[Step]:
        """The cut families one after another, unless the LP is too large."""
        families = self.parts.bounds("cuts") if self.size <= TUNING.lp_size else []
        for part in families:
            yield self.step(part, seconds / len(families), TUNING.counted_cut_seconds)
