import math

import attrs
import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st

import lsframework as ls
from lsframework import BomLine, Item, Problem, Resource, Route, testing
from lsframework.model import rulebook

PRESS = {"resources": [Resource("Press", 10)], "routing": [Route("A", "Press", unit_time=1)]}


def missed(result):
    return attrs.astuple(result.missed)


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["default", "plain", "highs"])
@pytest.mark.parametrize(
    ("item", "least", "cost"),
    [
        (Item("A", demand=[25, 0, 0], setup_cost=1000), (0, 20, 0), 3000),
        (Item("A", demand=[25, 0, 15], setup_cost=1), (10, 5, 0), 3),
        (Item("A", demand=[10, 10, 0], safety_stock=4, holding_cost=1), (0, 0, 8), 4),
        # What has a price is no miss, however dear.
        (Item("A", demand=[25, 0, 15], backlog_cost=100), (10, 0, 0), 500),
        (Item("A", demand=[5, 5, 5], lead_time=1, min_lot=11), (15, 0, 0), 0),
    ],
)
def test_the_priorities_come_in_order(item, least, cost, preset):
    problem = Problem(periods=3, items=[item], **PRESS)
    assert ls.solve(problem, preset=preset).status == "infeasible"
    result = ls.solve(problem, preset=preset, allow_late=True)
    assert (result.status, missed(result)) == ("optimal", pytest.approx(least))
    assert result.cost == pytest.approx(cost)
    assert result.proved_least == ("lost", "late", "below_safety_stock")
    verdict = ls.check(problem, ls.Plan(result.lots), allow_late=True)
    assert verdict.feasible and missed(verdict) == pytest.approx(least)
    assert verdict.cost == pytest.approx(cost)
    assert not ls.check(problem, result.plan).feasible


def test_it_changes_nothing_where_there_is_a_plan(workshop, workshop_optimum):
    result = ls.solve(workshop, allow_late=True)
    assert result.cost == workshop_optimum and missed(result) == (0, 0, 0)
    assert ls.solve(workshop).to_dict()["missed"] is None


def test_a_firm_lot_that_breaks_a_rule_still_leaves_no_plan():
    items = [Item("A", frozen=1, firm=[5, 0], demand=1), Item("B", lead_time=1)]
    problem = Problem(periods=2, items=items, bom=[BomLine("A", "B")])
    assert ls.solve(problem, allow_late=True).status == "infeasible"
    assert "--allow-late" not in str(ls.diagnose(problem))


def test_the_diagnosis_points_to_it():
    problem = Problem(periods=2, items=[Item("A", demand=15)], **PRESS)
    assert "--allow-late" in str(ls.diagnose(problem))


def test_a_late_start_plan_is_taken():
    problem = Problem(periods=2, items=[Item("A", demand=[15, 0], setup_cost=1)], **PRESS)
    start = ls.Plan([ls.Lot("A", 1, 5), ls.Lot("A", 2, 10)])
    assert missed(ls.solve(problem, start=start, allow_late=True)) == (0, 5, 0)


WEIGHTS = {"lost_sale_cost": 1e6, "backlog_cost": 1e3, "safety_stock_cost": 1}


def weighted(problem):
    """Only what is missed costs anything, by weights far enough apart for so small a problem."""
    free = {"setup_cost": 0, "unit_cost": 0, "holding_cost": 0}
    items = [
        item
        if item.makes
        else attrs.evolve(item, **{f: w * (getattr(item, f) is None) for f, w in WEIGHTS.items()})
        for item in problem.items
    ]
    return attrs.evolve(
        problem,
        items=[attrs.evolve(item, **free) for item in items],
        families=[attrs.evolve(family, setup_cost=0) for family in problem.families],
    )


@pytest.mark.slow
@hypothesis.settings(max_examples=25)
@hypothesis.given(
    testing.problems(max_items=3, max_periods=4, rules=sorted(rulebook.CORE.rules)),
    st.sampled_from([0.3, 0.6]),
)
def test_what_is_missed_is_the_least_by_the_reference(problem, share):
    resources = [
        attrs.evolve(row, capacity=np.multiply(row.capacity, share), overtime_cost=None)
        for row in problem.resources
    ]
    items = [attrs.evolve(item, initial_stock=share * item.initial_stock) for item in problem.items]
    problem = attrs.evolve(problem, items=items, resources=resources)
    result = ls.solve(problem, bound="native", heuristic="none", allow_late=True)
    least = testing.optimum(weighted(problem))
    if least == math.inf:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert np.dot(missed(result), list(WEIGHTS.values())) == pytest.approx(least, 1e-9, 1e-6)
    verdict = ls.check(problem, ls.Plan(result.lots), allow_late=True)
    assert missed(verdict) == pytest.approx(missed(result), abs=1e-6)
    assert verdict.cost == pytest.approx(result.cost)
    if result.missed:
        assert ls.diagnose(problem).shortages


@pytest.mark.parametrize("huge", [1e6, 1e12])
def test_a_huge_item_gives_no_room_to_miss_more_of_another(huge):
    items = [
        Item("A", demand=huge),
        Item("B", demand=1, unit_cost=1, setup_cost=1000),
        Item("C", demand=1, lead_time=2),
    ]
    result = ls.solve(Problem(periods=2, items=items), preset="highs", allow_late=True)
    assert (result.status, result.cost, missed(result)) == ("optimal", 1002, (2, 0, 0))


def test_a_start_that_gains_by_the_slack_does_not_set_the_priorities():
    route = Route("A", "Press", unit_time=1.5)
    problem = Problem(periods=1, items=[Item("A", demand=9)], **PRESS | {"routing": [route]})
    start = ls.Plan([ls.Lot("A", 1, 6.666667)])
    result = ls.solve(problem, preset="highs", start=start, allow_late=True)
    assert result.status == "optimal" and result.missed.lost == pytest.approx(7 / 3, rel=1e-9)
