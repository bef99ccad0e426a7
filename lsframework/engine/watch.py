"""What a caller sees of a solve that is under way, which may be several searches in turn."""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs

from lsframework.engine.keeper import Keeper
from lsframework.engine.result import Result
from lsframework.model.tolerances import DUST

Glimpse = Callable[[], Result]


class Watch:
    """Any thread may read `best`. `on_search` is handed each search before it begins."""

    def __init__(
        self,
        on_plan: Callable[[Result], object] | None = None,
        on_search: Callable[[Keeper], object] | None = None,
    ) -> None:
        self._on_plan, self._on_search = on_plan, on_search
        self._latest: Glimpse | None = None
        self._earlier: Result | None = None
        self._announced: Result | None = None

    @property
    def best(self) -> Result | None:
        latest = self._latest
        now = latest() if latest else None
        return self._earlier if now is None or is_better(self._earlier, now) else now

    def follow(self, keeper: Keeper, glimpse: Glimpse) -> None:
        """Look at this search from now on."""
        self._earlier, self._latest = self.best, glimpse
        keeper.on_plan = self._announce
        if self._on_search:
            self._on_search(keeper)

    def through(self, translate: Callable[[Result], Result]) -> Watch:
        """A watch for a search on a changed problem, whose plans `translate` prices for ours."""
        return _Translating(self, translate)

    def show(self, result: Result) -> None:
        """Take a result as the best, whatever it costs."""
        self._earlier, self._latest = result, None
        if result.plan is not None:
            last = self._announced
            if last is None or is_better(last, result) or is_better(result, last):
                self._announced = None
                self._announce()

    def _announce(self) -> None:
        if self._on_plan and is_better(best := self.best, self._announced) and best:
            self._announced = best
            self._on_plan(best)


class _Translating(Watch):
    def __init__(self, outer: Watch, translate: Callable[[Result], Result]) -> None:
        super().__init__()
        self._outer, self._translate = outer, translate

    @property
    def best(self) -> Result | None:
        return self._outer.best

    def follow(self, keeper: Keeper, glimpse: Glimpse) -> None:
        self._outer.follow(keeper, lambda: self._translate(glimpse()))

    def show(self, result: Result) -> None:
        self._outer.show(self._translate(result))


def is_better(one: Result | None, other: Result | None) -> bool:
    """Whether `one` has a plan that misses less, or else costs less, by more than rounding."""

    def rank(result: Result | None) -> tuple[float, ...]:
        if result is None or result.cost is None:
            return (math.inf,) * 4
        return *(attrs.astuple(result.missed) if result.missed else (0, 0, 0)), result.cost

    for ours, theirs in zip(rank(one), rank(other), strict=True):
        if not math.isclose(ours, theirs, rel_tol=DUST):
            return ours < theirs
    return False
