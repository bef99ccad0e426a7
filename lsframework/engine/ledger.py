"""The record of one solve: who took the time, what they claimed, and how the gap closed."""

from __future__ import annotations

import contextlib
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from time import perf_counter
from typing import Any

from lsframework.basics.errors import PluginError
from lsframework.engine.result import Progress

_TRACE_POINTS = 1000
_ALLOWED_EXCESS = 1e-6
"""The share by which a back end's tolerances may lift a bound above a plan's cost."""


def failure(strategy: Any, error: BaseException) -> PluginError:
    """The error that names a strategy which raised."""
    return PluginError(
        f"the {strategy.kind} {strategy.name!r} ({type(strategy).__module__}) failed: "
        f"{type(error).__name__}: {error}"
    )


class Ledger:
    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.rejected: Counter[str] = Counter()
        self.declined: dict[str, str] = {}
        self.notes: dict[str, bool] = {}
        """Each with whether it is about the solving, and not about the plan."""
        self.without_plan: tuple[str, ...] = ()
        """Notes that hold only while there is no plan."""
        self.trace: list[Progress] = []
        self.discredited = False
        """A bound was shown wrong, so that none can be reported."""
        self._highest_claim = 0.0, ""
        self._thread = threading.local()

    @property
    def running(self) -> str:
        """The name of the strategy that this thread is in."""
        return getattr(self._thread, "name", "search")

    @contextlib.contextmanager
    def calling(self, strategy: Any) -> Iterator[None]:
        """Time a call into a strategy, and name the strategy if it raises."""
        with self.timing(strategy.name):
            try:
                yield
            except PluginError:
                raise
            except (Exception, SystemExit) as error:
                raise failure(strategy, error) from error

    @contextlib.contextmanager
    def timing(self, name: str) -> Iterator[None]:
        outer, began = self.running, perf_counter()
        self._thread.name = name
        inner_before = getattr(self._thread, "inner", 0.0)
        try:
            yield
        finally:
            self._thread.name = outer
            # A call made from within this one has already been put down to its own strategy.
            spent, inner = perf_counter() - began, getattr(self._thread, "inner", 0.0)
            self.seconds[name] += spent - (inner - inner_before)
            self._thread.inner = inner_before + spent

    def claim(self, bound: float) -> None:
        """Note the running strategy's bound on the whole problem."""
        self._highest_claim = max(self._highest_claim, (bound, self.running))

    def audit(self, cost: float, noise: float) -> None:
        """Raise if a claimed bound is above the cost of a checked plan."""
        bound, name = self._highest_claim
        if bound > cost * (1 + _ALLOWED_EXCESS) + noise:
            self.discredited = True
            raise PluginError(
                f"the bound {name!r} is wrong: it reported {bound:.10g} at the root, "
                f"but a checked plan costs {cost:.10g}"
            )

    def record(self, point: Progress) -> None:
        """Add to the trace. Its points thin out as time passes, and the last is always current."""
        trace = self.trace
        crowded = len(trace) >= 2 and point.seconds < trace[-2].seconds * (
            1.02 if len(trace) < _TRACE_POINTS else 1.2
        )
        if crowded and trace[-1].cost == trace[-2].cost:
            trace.pop()
        trace.append(point)
