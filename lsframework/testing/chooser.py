"""The choices that a drawn problem is made of. The first value of each is the simplest."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import Any

import attrs
from hypothesis import strategies as st


@attrs.frozen
class Chooser:
    one_of: Callable[[Sequence[Any]], Any]
    shuffled: Callable[[Sequence[Any]], list[Any]]

    @classmethod
    def drawing(cls, draw: st.DrawFn) -> Chooser:
        """Hypothesis chooses, and can shrink its choices."""
        return cls(lambda values: draw(st.sampled_from(values)), lambda s: draw(st.permutations(s)))

    @classmethod
    def seeded(cls, seed: str) -> Chooser:
        """The same seed makes the same choices, whatever the version of Hypothesis."""
        source = random.Random(seed)
        return cls(source.choice, lambda values: source.sample(values, len(values)))

    def count(self, least: int, most: int) -> int:
        """Mostly a large number, because the smallest problems show few faults."""
        return self.one_of([n for n in range(least, most + 1) for _ in range(n * n)])

    def chance(self, tenths: int) -> bool:
        return self.one_of(range(10)) >= 10 - tenths

    def series(self, values: Sequence[float], periods: int, *, varies: int = 4) -> Any:
        if self.chance(varies):
            return tuple(self.one_of(values) for _ in range(periods))
        return self.one_of(values)

    def some_of(self, values: Sequence[Any], tenths: int) -> list[Any]:
        """At least one, if there is any, and each other by chance."""
        sure = self.one_of(range(len(values))) if values else None
        return [one for index, one in enumerate(values) if index == sure or self.chance(tenths)]
