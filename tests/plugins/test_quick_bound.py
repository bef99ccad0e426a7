"""The bound from one pass over the net requirements."""

import math

import pytest

import lsframework as ls
from lsframework import BomLine, Item, Problem, Resource, Route, testing
from lsframework_commodity import Quick


def quick(problem):
    context = ls.Context(problem)
    return Quick().evaluate(context, context.root, ls.Budget(context.clock)).value


def test_it_is_exact_for_items_that_share_nothing():
    items = [
        Item("A", setup_cost=[30, 90, 20, 70, 5], holding_cost=1, demand=[0, 20, 0, 35, 7]),
        Item(
            "B", lead_time=1, setup_cost=40, unit_cost=[1, 3, 0, 2, 2], demand=9, initial_stock=12
        ),
    ]
    problem = Problem(periods=5, items=items)
    assert quick(problem) == pytest.approx(testing.optimum(problem))


def test_a_parent_that_is_cheap_to_hold_does_not_sink_it():
    items = [
        Item("A", setup_cost=50, holding_cost=1, demand=10),
        Item("B", setup_cost=50, holding_cost=20),
    ]
    problem = Problem(periods=8, items=items, bom=[BomLine("A", "B")])
    optimum = testing.optimum(problem)
    assert 0.5 * optimum < quick(problem) <= optimum


@pytest.mark.parametrize("unit", [1e-6, 1 / 3, 1e7])
@pytest.mark.parametrize(("room", "possible"), [(1, True), (0.999, False)])
def test_it_proves_an_overload_but_not_a_full_resource(unit, room, possible):
    problem = Problem(
        periods=4,
        items=[Item(name, demand=[0, 0, 14, 1]) for name in "AB"],
        resources=[Resource("M", 10 * unit * room)],
        routing=[
            Route(name, "M", setup_time=unit * (name == "A"), unit_time=unit * time)
            for name, time in (("A", 0.5), ("B", 22 / 14))
        ],
    )
    assert (quick(problem) < math.inf) == possible
