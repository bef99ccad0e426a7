"""Heuristics that know nothing of a plugin's rule still find plans under it."""

import attrs
import numpy as np
import pytest

import lsframework as ls
from lsframework import Family, Item, Pin, Problem, Resource, Route


class Empty(ls.Rule):
    """It declares nothing, so it may do anything."""

    def used_by(self, problem):
        return True

    def formulate(self, model):
        pass

    def check(self, tally):
        pass


def plant(**fields):
    demand = np.array([[10, 0, 25, 15, 20, 5], [5, 15, 10, 0, 20, 25]])
    return Problem(
        periods=6,
        items=[Item(id, demand=demand[n], holding_cost=1, **fields) for n, id in enumerate("AB")],
        resources=[Resource("R", 60)],
        routing=[Route(id, "R", unit_time=1) for id in "AB"],
        families=[Family("F", setup_cost=70)] if "family" in fields else [],
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heuristic", "problem"),
    [
        ({"name": "local-search", "polish": False}, plant(setup_cost=40)),
        ({"name": "local-search", "tiny": 0}, plant(setup_cost=40, backlog_cost=3)),
        ({"name": "backward-forward"}, plant(setup_cost=40)),
        ({"name": "family-search", "seconds": 0.05}, plant(family="F")),
    ],
)
def test_an_empty_rule_costs_a_heuristic_nothing(heuristic, problem):
    plain, ruled = (
        ls.solve(one, bound="quick" if one is problem else "lp", heuristic=heuristic, node_limit=1)
        for one in (problem, attrs.evolve(problem, rules=[Empty()]))
    )
    assert (ruled.found_by, ruled.rejected_plans) == (heuristic["name"], {})
    assert ruled.cost <= plain.cost + 1e-6


@pytest.mark.parametrize("initial", ["A", "B"])
def test_a_pinned_lot_pays_its_setup_unless_that_is_carried_in(initial):
    from lsframework_localsearch.rules.walker import RulesWalker
    from lsframework_localsearch.shared.books import Climate
    from lsframework_localsearch.tuning import TUNING

    problem = attrs.evolve(
        plant(setup_cost=40),
        resources=[Resource("R", 60, carry_over=True, initial_setup=initial)],
        pins=[Pin("A", 1, 12), Pin("B", 3, 10), Pin("A", 4, 0)],
    )
    context = ls.Context(problem)
    walker = RulesWalker(context, problem.data, TUNING, polish=False)
    for temperature in 3.0, 1.0, 0.3, 0.1:
        walker = walker.fresh(ls.Budget(context.clock))
        walker.set_out(None)
        walker.move(Climate(temperature, 1.0, False), 1e5)
        assert context.price(walker.best_plan()) == pytest.approx(walker.best_cost)
