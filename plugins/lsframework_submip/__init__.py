"""Strategies that hand a smaller or tighter model to python-mip's own search."""

from lsframework import Strategy, hookimpl
from lsframework_submip.bound_native import Native
from lsframework_submip.family_search.heuristic import FamilySearch
from lsframework_submip.fix_and_optimize import FixAndOptimize
from lsframework_submip.relax_and_fix import RelaxAndFix


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [Native, FixAndOptimize, RelaxAndFix, FamilySearch]
