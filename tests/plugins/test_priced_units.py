"""The priced bounds give the same value whatever the units of items, time and money."""

import numpy as np
import pytest

import lsframework as ls
from lsframework import BomLine, Item, Problem, Resource, Route, testing
from lsframework_commodity import Commodity, Quick
from lsframework_lagrangian import Lagrangian


def plant(a=1.0, b=1.0, hour=1.0, coin=1.0, capacity=75, rules=False):
    """One plant, with the given numbers of its units in an A, a B, an hour and a coin."""
    late = {"backlog_cost": 6 * coin / a, "safety_stock_cost": 3 * coin / a} if rules else {}
    return Problem(
        periods=6,
        items=[
            Item(
                "A",
                setup_cost=90 * coin,
                holding_cost=2 * coin / a,
                demand=a * np.array([10, 30, 5, 40, 25, 20]),
                safety_stock=4 * a,
                **late,
            ),
            Item(
                "B",
                setup_cost=140 * coin,
                holding_cost=0.4 * coin / b,
                initial_stock=45 * b,
                min_lot=60 * b * rules,
            ),
        ],
        bom=[BomLine("A", "B", 2 * b / a)],
        resources=[Resource("M", capacity * hour, carry_over=rules)],
        routing=[
            Route("A", "M", setup_time=8 * hour, unit_time=hour / a),
            Route("B", "M", setup_time=5 * hour, unit_time=0.4 * hour / b),
        ],
    )


def value(kind, problem):
    bound = kind()
    bound.prepare()
    context = ls.Context(problem)
    bound.start(context)
    return bound.evaluate(context, context.root, ls.Budget(context.clock)).value


@pytest.mark.parametrize(
    ("kind", "rules"), [(Commodity, False), (Commodity, True), (Quick, False), (Lagrangian, False)]
)
def test_a_bound_does_not_depend_on_the_units(kind, rules):
    usual = value(kind, plant(rules=rules))
    assert 0 < usual <= testing.optimum(plant(rules=rules))
    # Powers of two leave every rounding as it was, so each step must be the same.
    for a, b, hour, coin in 2.0 ** np.random.default_rng(0).choice([-20, 0, 23], (12, 4)):
        scaled = value(kind, plant(a, b, hour, coin, rules=rules))
        assert scaled == pytest.approx(usual * coin, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", [Commodity, Lagrangian])
def test_it_proves_that_there_is_no_plan_under_a_plugin_rule(kind):
    problem = Problem(
        periods=3,
        items=[Item("A", setup_cost=5, demand=10, extra={"max_stock": 50})],
        resources=[Resource("M", 6)],
        routing=[Route("A", "M", unit_time=1)],
    )
    assert problem.data.cost_ceiling == np.inf
    assert value(kind, problem) == np.inf


@pytest.mark.parametrize("kind", [Commodity, Quick, Lagrangian])
def test_holding_costs_that_cancel_do_not_lift_it(kind):
    for dear in np.random.default_rng(1).uniform(1e9, 1e13, 10):
        items = [
            Item("A", setup_cost=1, holding_cost=dear, demand=[1 / 3, 0.7, 1.1]),
            Item("B", setup_cost=1, holding_cost=dear / 7),
        ]
        assert value(kind, Problem(periods=3, items=items, bom=[BomLine("A", "B", 0.3)])) <= 6
