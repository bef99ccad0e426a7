"""The thesis's constructive heuristics."""

from lsframework import Strategy, hookimpl
from lsframework_heuristics.heuristics import (
    BackwardForward,
    BackwardShift,
    ForwardShift,
    LotForLot,
    SequentialWagnerWhitin,
)


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [LotForLot, SequentialWagnerWhitin, BackwardShift, ForwardShift, BackwardForward]
