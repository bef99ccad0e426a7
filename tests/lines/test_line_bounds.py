"""The relaxation never costs more than the problem, by the reference model."""

import pytest

import lsframework as ls
from lsframework.testing import optimum
from lsframework.testing.chooser import Chooser
from lsframework.testing.drawn_rules import as_rule
from lsframework.testing.generators import draw_problem
from lsframework_lines.relaxation import LineRelaxation, loosened

OTHERS = ("lot-sizes", "lateness", "ways", "families", "carry-over", "pins", "safety-target")


def drawn(seed):
    choose = Chooser.seeded(str(seed))
    names = [
        *choose.some_of(OTHERS, 3),
        *choose.some_of(("changeovers", "shelf-life", "byproducts"), 5),
    ]
    return draw_problem(choose, list(map(as_rule, names)), 4, 4)


@pytest.mark.slow
def test_the_looser_problem_is_never_dearer():
    accepted = [p for p in map(drawn, range(30)) if LineRelaxation(tiny=0).decline(p) is None]
    assert len(accepted) > 5
    for problem in accepted:
        looser, spared = loosened(problem)
        bound = ls.solve(looser, preset="highs", gap=1e-7).bound
        least = float("inf") if bound is None else bound - spared
        assert least <= optimum(problem) * (1 + 1e-6) + 1e-6
