"""Simulated annealing on setups and quantities."""

from lsframework import Strategy, hookimpl
from lsframework_localsearch.heuristic import LocalSearch


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [LocalSearch]
