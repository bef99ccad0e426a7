"""Each form of the V1 cuts closes the gap that its rule opens, and holds for every plan."""

import pytest

import lsframework as ls
from lsframework import BomLine, Family, Item, Problem, Resource, Route, testing


def plant(*items, **tables):
    return Problem(periods=4, items=items, **tables)


def product(name="A", unit=1.0, **fields):
    demand = [unit * amount for amount in (10, 30, 20, 40)]
    return Item(name, **{"setup_cost": 50, "holding_cost": 2 / unit, "demand": demand} | fields)


CASES = {
    "backlog": plant(product(backlog_cost=3)),
    "lost sales": plant(product(lost_sale_cost=4)),
    "a safety target": plant(product(safety_stock=10, safety_stock_cost=9)),
    "scrap": plant(product(scrap=0.2)),
    "minimum lots": plant(product(min_lot=35)),
    "ways": plant(product(), Item("A2", makes="A", setup_cost=10, unit_cost=2)),
    "families": plant(
        *(product(name, setup_cost=0, family="F") for name in "AB"),
        families=[Family("F", setup_cost=100)],
    ),
    "carry-over": plant(
        product("A"),
        product("B"),
        resources=[Resource("R", 1000, carry_over=True)],
        routing=[Route(name, "R", unit_time=1) for name in "AB"],
    ),
    "a component of a late product": plant(
        product(setup_cost=0, holding_cost=9, backlog_cost=8),
        Item("C", setup_cost=50, holding_cost=2),
        bom=[BomLine("A", "C")],
    ),
}


def root_bound(problem, bound):
    return ls.solve(problem, bound=bound, heuristic="none", node_limit=1).root_bound


@pytest.mark.parametrize("name", CASES)
def test_v1_closes_most_of_the_gap_of_the_lp(name):
    problem = CASES[name]
    plain, cut, best = (
        root_bound(problem, "lp"),
        root_bound(problem, "v1"),
        testing.optimum(problem),
    )
    assert plain + 0.7 * (best - plain) < cut <= best * (1 + 1e-9)


@pytest.mark.parametrize("fields", [{}, {"scrap": 0.2}], ids=["plain", "under rules"])
@pytest.mark.parametrize("unit", [1e-9, 1e7])
def test_the_bound_does_not_depend_on_the_unit(fields, unit):
    usual, scaled = (root_bound(plant(product(unit=u, **fields)), "v1") for u in (1.0, unit))
    assert scaled == pytest.approx(usual)


@pytest.mark.parametrize(
    "rules", [["lateness", "ways", "safety-target"], ["carry-over", "lot-sizes"]]
)
@pytest.mark.slow
def test_every_cut_holds_for_every_plan(rules):
    bound = {"name": "v1", "node_rounds": 2}
    testing.check_bound(bound, problems=testing.problems(rules=rules), examples=8, seed=3)
