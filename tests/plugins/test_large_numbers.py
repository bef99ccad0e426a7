"""Quantities so large that their rounding errors pass an absolute tolerance."""

import pytest

from lsframework import BomLine, Item, Problem, solve

BULK = Problem(
    periods=4,
    items=[
        Item(
            "A",
            setup_cost=50,
            holding_cost=1e-6,
            demand=(3500418.21, 76816473.44, 45706134.69, 86500031.52),
        ),
        Item("B", setup_cost=1, holding_cost=0.01),
    ],
    bom=[BomLine("A", "B", 3)],
)
UNIT = 1e8 / 3
THIRDS = Problem(
    periods=5,
    items=[
        Item(
            "A",
            setup_cost=1e3,
            unit_cost=3e-5,
            demand=[UNIT * count for count in (10, 20, 35, 7, 2.5)],
            initial_stock=40 * UNIT,
        ),
        Item(
            "B",
            setup_cost=1e4,
            holding_cost=21e-5,
            demand=[UNIT * count for count in (20, 10, 7, 2.5, 1)],
        ),
        Item("C", setup_cost=3e5, holding_cost=6e-5, initial_stock=40 * UNIT),
    ],
    bom=[BomLine("A", "B", 0.5), BomLine("A", "C", 0.5)],
)


@pytest.mark.parametrize("bound", ["lp", "v1", "lagrangian", "commodity"])
@pytest.mark.parametrize(
    ("problem", "cost"), [(BULK, 198.70613469), (THIRDS, 310_000)], ids=["bulk", "thirds"]
)
def test_rounding_error_proves_nothing(problem, cost, bound):
    result = solve(problem, bound=bound, heuristic="none", gap=1e-7)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=1e-6))
