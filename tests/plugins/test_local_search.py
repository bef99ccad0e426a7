"""The annealing kernel's own books, against the checker."""

import math
import re

import numpy as np
import pytest
from hypothesis import assume, given, settings

import lsframework as ls
from lsframework import Item, Problem, Resource, Route, testing
from lsframework_heuristics.heuristics import BackwardForward
from lsframework_localsearch.base.anneal import adopt, anneal
from lsframework_localsearch.base.state import Walk, describe
from lsframework_localsearch.heuristic import LocalSearch
from lsframework_localsearch.shared.books import Climate


@pytest.mark.slow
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
        assert len(verdict.violations) == round(walk.totals.broken)
        books = data.constant_cost + walk.totals.cost + walk.totals.overtime
        assert books == pytest.approx(verdict.cost, abs=1e-5)
    if walk.totals.best < math.inf:
        best = ls.check(problem, data.plan(walk.lots(walk.best)))
        assert best.feasible
        assert data.constant_cost + walk.totals.best == pytest.approx(best.cost, abs=1e-5)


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


def crowded(capacity, unit=1.0, time=1.0, money=1.0):
    demand = unit * np.array([4, 9, 14, 11])
    return Problem(
        periods=4,
        items=[
            Item(i, setup_cost=9 * money, holding_cost=money / unit, demand=demand) for i in "AB"
        ],
        resources=[Resource("Press", capacity * time)],
        routing=[Route(i, "Press", setup_time=2 * time, unit_time=time / unit) for i in "AB"],
    )


def best_found(problem, heuristic):
    context = ls.Context(problem)
    heuristic.start(context)
    for plan in heuristic.propose(context, context.root, ls.Budget(context.clock, 0.01)):
        assert context.price(plan) < math.inf
        context.offer(plan)
    return context


@pytest.mark.parametrize("heuristic", [LocalSearch(polish=False), BackwardForward()])
@pytest.mark.parametrize("units", [(2.0**-20, 2.0**23, 2.0**-20), (2.0**23, 2.0**-30, 2.0**23)])
def test_the_plan_does_not_depend_on_the_units(heuristic, units):
    plain, scaled = best_found(crowded(24), heuristic), best_found(crowded(24, *units), heuristic)
    assert scaled.best / units[0] == pytest.approx(plain.best)


def test_with_no_plan_it_says_where_the_least_overload_lies():
    problem = Problem(
        periods=["May", "June"],
        items=[Item("A", setup_cost=1, demand=[10, 13])],
        resources=[Resource("Press", [10, 10])],
        routing=[Route("A", "Press", unit_time=1)],
    )
    (note,) = best_found(problem, LocalSearch(polish=False))._keeper.ledger.without_plan
    assert re.fullmatch(r"The least overload .* on Press in period (May|June) by 3\.", note)
