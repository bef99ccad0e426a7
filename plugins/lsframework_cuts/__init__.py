"""Bounds from the shared linear programme, with and without cuts."""

from lsframework import Strategy, hookimpl
from lsframework_cuts.bound_capacity import CapacityCuts
from lsframework_cuts.bound_lp import LinearRelaxation
from lsframework_cuts.bound_v1 import V1
from lsframework_cuts.bound_v3 import V3
from lsframework_cuts.small_lp.bound import SmallLP


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [LinearRelaxation, V1, V3, CapacityCuts, SmallLP]
