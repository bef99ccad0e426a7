"""Time: the clock of a solve, and the share of it that one call may use."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from time import perf_counter

import attrs


@attrs.define
class _Shared:
    stopped: bool = False
    paused_seconds: float = 0.0


class Clock:
    """Counts from its creation. `stopped` may be set from a signal handler or another thread."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self._shared = _Shared()
        self._began = perf_counter()

    @property
    def stopped(self) -> bool:
        return self._shared.stopped

    @stopped.setter
    def stopped(self, value: bool) -> None:
        self._shared.stopped = value

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the block's time out, as for a first compilation."""
        began, before = perf_counter(), self._shared.paused_seconds
        yield
        self._shared.paused_seconds = before + perf_counter() - began

    def share(self, share: float) -> Clock:
        """A clock for that share of the time that is left. It stops and pauses with this one."""
        return self.beside(share * self.remaining)

    def beside(self, seconds: float) -> Clock:
        """A clock with a limit of its own. It stops and pauses with this one."""
        part = Clock(seconds)
        part._shared = self._shared
        part._began -= self._shared.paused_seconds
        return part

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._shared.paused_seconds - self._began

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
