"""The kernels for the rules, against the checker and against plain versions of their parts."""

import math

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy.optimize import linprog

import lsframework as ls
from lsframework import BomLine, Budget, Context, Family, Item, Problem, Resource, Route, testing
from lsframework.model import rulebook
from lsframework.model.checker import Checker
from lsframework_localsearch.heuristic import LocalSearch
from lsframework_localsearch.rules.walker import RulesWalker
from lsframework_localsearch.shared.books import Climate
from lsframework_localsearch.tuning import TUNING

RULES = sorted(rulebook.CORE.rules)


def walker_for(problem):
    context = Context(problem)
    return RulesWalker(context, problem.data, TUNING, polish=False).fresh(Budget(context.clock))


def searched(problem, seconds=0.02):
    """The context after one call without the LP, in which every plan must pass the checker."""
    context, search = Context(problem), LocalSearch(polish=False)
    search.start(context)
    for plan in search.propose(context, context.root, Budget(context.clock, seconds)):
        assert context.price(plan) < math.inf
        context.offer(plan)
    return context


@pytest.mark.slow
@settings(max_examples=80)
@given(testing.problems(max_items=5, max_periods=7, rules=RULES))
def test_a_hot_walk_keeps_the_rules_and_knows_its_cost(problem):
    walker, data, checker = walker_for(problem), problem.data, Checker(problem)
    assume(len(walker.plant.movable))
    walker.set_out(None)
    totals = walker.walk.totals
    for focused in (False, True, False):
        walker.move(Climate(2.0, 0.1, focused), 3e4)
        books, broken = walker._constant + totals.cost + totals.overtime, totals.broken
        if walker.lacks_stock:
            continue
        lots, decisions, _ = walker._tables(walker._current())
        plan = data.plan(lots, **decisions)
        verdict = checker.check(checker.table(plan), checker.decisions(plan))
        assert {violation.rule for violation in verdict.violations} <= {"capacity"}
        assert not verdict.warnings
        if (data.pinned * decisions["extra_setup"]).any():
            # The walk counts a pinned lot's setup twice if it is carried in and then set up again.
            assert len(verdict.violations) <= broken and books >= verdict.cost - 1e-6
            continue
        assert len(verdict.violations) == broken
        assert books == pytest.approx(verdict.cost, abs=1e-6)
    if walker.has_plan:
        assert walker.context.price(walker.best_plan()) <= walker.best_cost + 1e-6


@settings(max_examples=40)
@given(testing.problems(max_items=4, max_periods=6, rules=["lot-sizes", "scrap"]))
def test_with_every_period_open_the_sizing_is_lot_for_lot(problem):
    problem = attrs.evolve(problem, resources=(), routing=())
    assume(Context(problem).price(problem.data.lot_for_lot) < math.inf)
    (plan,) = walker_for(problem).first_plans()
    assert problem.data.quantities(plan) == pytest.approx(problem.data.lot_for_lot)


@pytest.mark.parametrize("seed", range(8))
def test_a_supply_is_shipped_as_an_lp_would(seed):
    rng, periods, late, holding = np.random.default_rng(seed), 6, 3.0, 1.0
    demand, receipts = rng.integers(0, 10, (2, periods)).astype(float)
    lost = late * np.arange(periods, 0, -1)
    item = Item("A", demand=demand, receipts=receipts, holding_cost=holding, max_lot=0)
    problem = Problem(
        periods=periods, items=[attrs.evolve(item, backlog_cost=late, lost_sale_cost=lost)]
    )
    # The columns are stock, backlog and lost demand.
    change = np.eye(periods) - np.eye(periods, k=-1)
    least = linprog(
        np.concatenate([np.full(periods, holding), np.full(periods, late), lost]),
        A_eq=np.hstack([change, -change, -np.eye(periods)]),
        b_eq=receipts - demand,
        bounds=[(0, None)] * (2 * periods - 1) + [(0, 0)] + [(0, most) for most in demand],
    )
    walker = walker_for(problem)
    list(walker.first_plans())
    assert walker.best_cost == pytest.approx(least.fun)


@settings(max_examples=40)
@given(testing.problems(max_items=5, max_periods=6, rules=RULES))
def test_there_is_a_plan_at_once_where_all_may_be_lost_and_nothing_else_costs(problem):
    def excused(item):
        item = attrs.evolve(item, setup_cost=0, unit_cost=0, holding_cost=0, firm=0)
        return item if item.makes else attrs.evolve(item, lost_sale_cost=1, safety_stock_cost=0)

    problem = attrs.evolve(problem, items=[excused(item) for item in problem.items], pins=())
    assert searched(problem, seconds=1e-4).best is not None


def workshop(unit=1.0, time=1.0, money=1.0):
    """Every rule at once, with too little capacity for all the demand."""
    price, demand = money / unit, unit * np.array([30, 0, 45, 20, 35, 10])
    late = {"backlog_cost": 4 * price, "lost_sale_cost": 25 * price, "holding_cost": price}
    items = [
        Item("A", demand=demand, setup_cost=40 * money, multiple=5 * unit, **late),
        Item("B", demand=demand[::-1], setup_cost=60 * money, scrap=0.1, family="F", **late),
        Item("C", lead_time=1, initial_stock=20 * unit, min_lot=50 * unit, family="F"),
        Item("C by air", makes="C", unit_cost=3 * price),
    ]
    items[2] = attrs.evolve(
        items[2], holding_cost=price / 4, safety_stock=5 * unit, safety_stock_cost=price
    )
    return Problem(
        periods=6,
        items=items,
        bom=[BomLine("A", "C", 2), BomLine("B", "C")],
        families=[Family("F", setup_cost=30 * money)],
        resources=[Resource("R", 50 * time, carry_over=True)],
        routing=[Route(name, "R", setup_time=7 * time, unit_time=time / unit) for name in "AB"],
    )


@pytest.fixture(scope="module")
def least_cost():
    return testing.optimum(workshop())


@pytest.mark.slow
@pytest.mark.parametrize("units", [(1, 1, 1), (1e-6, 1e7, 1e-6), (1e7, 1e-6, 1e7)])
def test_it_comes_near_the_optimum_of_a_plant_with_every_rule_in_any_units(units, least_cost):
    assert searched(workshop(*units), 0.2).best_cost / units[2] == pytest.approx(least_cost, 0.03)


def test_a_family_is_ordered_together():
    items = [
        Item(name, demand=[10] * 4, holding_cost=1, setup_cost=1, family="F") for name in "ABC"
    ]
    context = searched(Problem(periods=4, items=items, families=[Family("F", setup_cost=70)]))
    assert context.best.tolist() == [[20, 0, 20, 0]] * 3


def test_a_setup_is_carried_through_idle_periods():
    problem = Problem(
        periods=5,
        items=[Item("A", demand=[0, 0, 0, 0, 10], setup_cost=100, holding_cost=50)],
        resources=[Resource("R", 10, carry_over=True, initial_setup="A")],
        routing=[Route("A", "R", setup_time=5, unit_time=1)],
    )
    assert searched(problem).best_cost == 0


def test_lot_for_lot_obeys_the_lot_sizes():
    problem = Problem(
        periods=3, items=[Item("A", demand=[9, 9, 30], min_lot=15, multiple=10, scrap=0.1)]
    )
    result = ls.solve(problem, bound="lp", heuristic="lot-for-lot", node_limit=1)
    assert result.found_by == "lot-for-lot"
    assert [(lot.period, lot.quantity) for lot in result.lots] == [(1, 20), (3, 40)]


def test_it_leaves_a_tiny_plant_with_rules_to_others_unless_told():
    assert "option tiny" in LocalSearch().decline(workshop())
    assert LocalSearch(tiny=0).decline(workshop()) is None


@pytest.mark.slow
def test_it_keeps_the_contract_under_the_rules():
    problems = testing.problems(rules=RULES)
    testing.check_heuristic(LocalSearch(seconds=0.002, tiny=0), problems=problems, examples=12)
