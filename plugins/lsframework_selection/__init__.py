"""Node selection: which open node the search takes next."""

from lsframework import Strategy, hookimpl
from lsframework_selection.orders import BestBound, DepthFirst, Hybrid, Plunge


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [DepthFirst, BestBound, Hybrid, Plunge]
