"""Time: the clock of a solve, and the share of it that one call may use."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from time import perf_counter


class Clock:
    """Counts from its creation. `stopped` may be set from a signal handler or another thread."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self._stop = [False]
        self._began = perf_counter()

    @property
    def stopped(self) -> bool:
        return self._stop[0]

    @stopped.setter
    def stopped(self, value: bool) -> None:
        self._stop[0] = value

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the block's time out, as for a first compilation."""
        began = perf_counter()
        yield
        self._began += perf_counter() - began

    def share(self, share: float) -> Clock:
        """A clock for that share of the time that is left. Stopping either stops both."""
        return self.beside(share * self.remaining)

    def beside(self, seconds: float) -> Clock:
        """A clock with a limit of its own. Stopping either stops both."""
        part = Clock(seconds)
        part._stop = self._stop
        return part

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._began

    @property
    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.limit - self.elapsed)


class Budget:
    """How long one call of a bound or heuristic should take.

    A simple strategy stops when `remaining` is 0. One that must give the same result on every
    run counts its own work, and stops when `progress` reaches 1.
    """

    def __init__(self, clock: Clock, seconds: float = math.inf, *, timed: bool = False) -> None:
        self.seconds = seconds
        """What was granted. `inf` leaves the amount of work to the strategy's own options."""
        self.timed = timed
        """Whether `seconds` are wall-clock seconds, and not counted work."""
        self._clock = clock
        self._began = clock.elapsed

    @property
    def remaining(self) -> float:
        """Seconds left on the wall clock."""
        return max(0.0, min(self._clock.remaining, self.seconds - self._elapsed))

    @property
    def hard_limit(self) -> float:
        """Seconds until even a strategy that counts its work must stop."""
        return self.remaining if self.timed else self._clock.remaining

    def progress(self, work: float, planned: float | None = None) -> float:
        """The share of the call that is used up, from 0 to 1.

        `work` is the caller's own estimate of its seconds so far, made by counting steps, and
        `planned` is what it means to spend when nothing was granted. The wall clock takes over
        only where the search is filling its time limit, or is about to pass it.
        """
        left, elapsed = self.hard_limit, self._elapsed
        if left <= 0:
            return 1.0
        by_clock = elapsed / (elapsed + left)
        if self.timed:
            return by_clock
        granted = self.seconds if planned is None or self.seconds < math.inf else planned
        by_work = work / granted if granted > 0 else 1.0
        # A run that is well inside its limit must not depend on the clock at all.
        return min(1.0, max(by_work, 1.25 * by_clock - 0.25))

    @property
    def _elapsed(self) -> float:
        return self._clock.elapsed - self._began
