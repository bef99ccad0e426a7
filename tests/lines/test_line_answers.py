"""Known optima, and the agreement of the rows, the checker and the reference model."""

import csv
import itertools
import math
from pathlib import Path

import pytest

import lsframework as ls
from lsframework.generator import draw_with_plan
from lsframework.generator.recipe import Recipe
from lsframework.linear.formulation import formulate
from lsframework.testing import check_rule, optimum

FOLDER = Path(__file__).parents[1] / "cases" / "lines"
RULES = ("changeovers", "shelf-life", "byproducts")


def answers(folder):
    with open(folder / "expected.csv", encoding="utf-8") as file:
        return {row["file"]: float(row["cost"] or "inf") for row in csv.DictReader(file)}


def assert_solved(path, cost, **settings):
    problem = ls.load(path)
    result = ls.solve(problem, gap=1e-7, **settings)
    assert result.status == ("optimal" if cost < math.inf else "infeasible"), path.name
    if result.plan:
        assert result.cost == pytest.approx(cost, rel=1e-6), path.name
        for plan in (result.plan, ls.Plan(result.lots)):
            verdict = ls.check(problem, plan)
            assert verdict.feasible and verdict.cost == pytest.approx(cost, rel=1e-6), path.name


@pytest.mark.slow
@pytest.mark.parametrize("name", answers(FOLDER))
def test_the_default_and_the_reference_find_the_known_optimum(name):
    cost = answers(FOLDER)[name]
    assert_solved(FOLDER / name, cost)
    assert optimum(ls.load(FOLDER / name)) == pytest.approx(cost, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{"bound": "lp"}, {"bound": "v1"}, {"preset": "highs"}], ids=str
)
def test_other_strategies_find_it_too(settings):
    for name, cost in answers(FOLDER).items():
        if not name.startswith("mixed"):
            assert_solved(FOLDER / name, cost, **settings)


@pytest.mark.slow
def test_every_shared_case(shared):
    folder = shared / "cases" / "lines"
    for name, cost in answers(folder).items():
        assert_solved(folder / name, cost, preset="highs")


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_the_rows_agree_with_the_check(rule):
    check_rule(rule, examples=3)


@pytest.mark.parametrize("rules", [*RULES, "all+" + "+".join(RULES)])
def test_a_generated_instance_keeps_its_known_plan(rules):
    problem, plan = draw_with_plan(Recipe(6, "general", "high", "loose", 4, 0, True, 1, rules))
    assert problem.extensions >= set(rules.split("+")) - {"all"}
    assert ls.check(problem, plan).feasible


def test_the_programme_grows_with_the_groups_and_not_with_the_square_of_the_items():
    def columns(count):
        items = [
            ls.Item(f"P{n}", demand=1, extra={"setup_group": f"G{n % 10}"}) for n in range(count)
        ]
        problem = ls.Problem(
            periods=4,
            items=items,
            resources=[ls.Resource("Line", 1000)],
            routing=[ls.Route(item.id, "Line", unit_time=1) for item in items],
            extra={"changeovers": [{"resource": "Line", "from": "*", "to": "*", "cost": 9}]},
        )
        return formulate(problem.data).model.matrix.nnz

    assert columns(300) < 3 * columns(100)


def searched(problem, heuristic="line-start"):
    return ls.solve(problem, bound="lp", heuristic=heuristic, node_limit=1)


def test_the_beam_finds_the_optimum_where_a_period_holds_one_lot():
    due = {"A": (2, 7, 8), "B": (4, 5), "C": (3, 8)}
    sizes = {"min_lot": 1, "multiple": 1, "holding_cost": 3}
    costs = itertools.cycle((20, 45, 7, 31))
    problem = ls.Problem(
        periods=8,
        items=[ls.Item(id, demand=[int(t in due[id]) for t in range(1, 9)], **sizes) for id in due],
        resources=[ls.Resource("Line", 1)],
        routing=[ls.Route(id, "Line", unit_time=1) for id in due],
        extra={
            "changeovers": [
                {"resource": "Line", "from": old, "to": new, "cost": next(costs)}
                for old, new in itertools.permutations(due, 2)
            ]
        },
    )
    result = searched(problem, {"name": "line-start", "tiny": 0})
    assert result.found_by == "line-start" and result.cost == pytest.approx(optimum(problem))


@pytest.mark.slow
def test_the_search_plans_a_line_on_several_levels_and_then_improves_on_that():
    problem = ls.generate(items=9, window=6, capacity="loose", feasible=True, rules=RULES)
    first, later = searched(problem), searched(problem, {"name": "line-search"})
    assert first.found_by == "line-start" and not first.rejected_plans
    assert later.cost <= first.cost and ls.check(problem, later.plan).feasible
