"""The annealing kernel's own books, against the checker."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

import lsframework as ls
from lsframework import Item, Problem, Resource, Route, testing
from lsframework_localsearch.base.anneal import adopt, anneal
from lsframework_localsearch.base.state import Walk, describe
from lsframework_localsearch.books import BEST, BROKEN, COST, OVERTIME, Climate


@settings(max_examples=150)
@given(testing.problems(max_items=5, max_periods=8))
def test_a_hot_walk_keeps_the_stock_rules_and_knows_its_cost(problem):
    data = problem.data
    plant, shop = describe(data)
    assume(len(plant.movable) and not data.shortage.any())
    walk = Walk.empty(plant, shop, seed=1)
    adopt(plant, walk, np.array(data.net_requirement))
    for _ in range(5):
        anneal(plant, walk, Climate(2.0, 0.1, False), 2e4)
        verdict = ls.check(problem, data.plan(walk.lots(walk.cells)))
        assert {violation.rule for violation in verdict.violations} <= {"capacity"}
        assert not verdict.warnings
        assert len(verdict.violations) == round(walk.totals[BROKEN])
        books = data.constant_cost + walk.totals[COST] + walk.totals[OVERTIME]
        assert books == pytest.approx(verdict.cost, abs=1e-5)
    if walk.totals[BEST] < math.inf:
        best = ls.check(problem, data.plan(walk.lots(walk.best)))
        assert best.feasible
        assert data.constant_cost + walk.totals[BEST] == pytest.approx(best.cost, abs=1e-5)


def test_it_splits_a_requirement_that_fits_in_no_one_period():
    problem = Problem(
        periods=3,
        items=[Item("A", setup_cost=10, holding_cost=1, demand=[0, 5, 25])],
        resources=[Resource("R", 12)],
        routing=[Route("A", "R", setup_time=1, unit_time=1)],
    )
    heuristic = {"name": "local-search", "polish": False}
    result = ls.solve(problem, bound="lp", heuristic=heuristic, node_limit=1)
    assert result.found_by == "local-search"
    assert [lot.quantity for lot in result.lots] == pytest.approx([8, 11, 11])
