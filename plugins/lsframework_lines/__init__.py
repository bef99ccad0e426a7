"""Changeovers, shelf life and by-products, as rules of the model. docs/lines.md defines them."""

from lsframework import Rule, Strategy, hookimpl
from lsframework_lines.byproducts import ByProducts
from lsframework_lines.changeovers.rule import Changeovers
from lsframework_lines.relaxation import LineRelaxation
from lsframework_lines.search.heuristic import LineSearch, LineStart
from lsframework_lines.shelf_life.rule import ShelfLife


@hookimpl
def lsframework_rules() -> list[type[Rule]]:
    return [Changeovers, ByProducts, ShelfLife]


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [LineStart, LineSearch, LineRelaxation]
