"""What a wide gap means, and how the plan and the bound came to it."""

from __future__ import annotations

from lsframework.basics.wording import money
from lsframework.engine.result import Progress, Result

_WIDE = 0.05
_MOVED = 1e-3
"""A smaller share of the cost does not count as a move."""


def wide_gap(result: Result | None) -> str:
    """Some sentences for a gap that the search left wide, and nothing for any other."""
    if result is None or result.reason == "proved" or not _WIDE < (result.gap or 0) < 1:
        return ""
    meaning = (
        "This gap measures how much is proved, and is not a saving that is known to exist: "
        "the plan may be much closer to the best."
    )
    return " ".join(filter(None, (meaning, _movement(result))))


def _movement(result: Result) -> str:
    """From half time to the end, or from the first plan and bound if those came later."""
    known = [point for point in result.trace if point.cost is not None and point.bound]
    if len(known) < 2:
        return ""
    end = known[-1]
    then = [known[0], *(point for point in known if point.seconds <= end.seconds / 2)][-1]
    span = end.seconds - max(then.seconds, end.seconds / 2)
    least = _MOVED * (end.cost or 0)
    cost = _moved("the cost", "fell", then.cost or 0, end.cost or 0, least)
    bound = _moved("the proved bound", "rose", then.bound or 0, end.bound or 0, least)
    when = f"In the last {_seconds(span)} of {_seconds(end.seconds)}"
    return f"{when}, {cost}, and {bound}.{_advice(then, end)}"


def _seconds(seconds: float) -> str:
    return f"{seconds:,.0f} s" if seconds >= 10 else f"{seconds:.2g} s"


def _moved(subject: str, verb: str, before: float, after: float, least: float) -> str:
    if abs(after - before) <= least:
        return f"{subject} {'did not move' if after == before else 'hardly moved'}"
    return f"{subject} {verb} from {money(before)} to {money(after)}"


def _advice(then: Progress, end: Progress) -> str:
    improving = (then.cost or 0) > (1 + _MOVED) * (end.cost or 0)
    return " More time may find a cheaper plan." if improving else ""
