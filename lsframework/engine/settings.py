"""The limits of a solve."""

from __future__ import annotations

import attrs


@attrs.frozen(kw_only=True)
class Settings:
    """The limits of a solve."""

    time_limit: float = 60.0
    node_limit: int | None = None
    gap: float = 1e-4
    avoidable_gap: float | None = None
    """The search also goes on until cost less bound is within this share of the avoidable cost.
    It is 0.01 unless a `gap` is given."""
    threads: int = 1
    seed: int = 0
    backend: str = "highs"
    """The solver that python-mip drives."""
    allow_late: bool = False
    """Where the rules leave no plan, look for the one that misses the least demand."""
