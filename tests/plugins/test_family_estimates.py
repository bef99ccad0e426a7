"""The compiled estimate of `family-search`, against the LP that it stands in for."""

import math

import attrs
import numpy as np
import pytest

import lsframework as ls
from lsframework import BomLine, Family, Item, Problem, Resource, Route
from lsframework_submip.family_search.lp import FamilyLP
from lsframework_submip.family_search.screen import Screen

TABLES, ROUNDS, STEPS = 70, 6, 200
"""There are more tables than lanes, so that a lane is used twice."""


def plant(unit=1.0, money=1.0, top=None, part=None, resource=None, further=()):
    def product(name, family, demand):
        costs = {"holding_cost": 2, "backlog_cost": 5, "lost_sale_cost": 40}
        costs = {field: cost * money / unit for field, cost in costs.items()}
        return attrs.evolve(
            Item(name, family=family, demand=np.array(demand) * unit, **costs), **(top or {})
        )

    items = [
        product("A1", "FA", [10, 12, 9, 11, 10]),
        product("A2", "FA", [8, 0, 12, 9, 11]),
        product("B", "FB", [20, 18, 22, 19, 21]),
        Item("a", family="Fa", holding_cost=money / unit, **(part or {})),
        *further,
    ]
    home = {"A1": "R", "A2": "R", "B": "R", "a": "S"}
    routing = [Route(item, resource, unit_time=1 / unit) for item, resource in home.items()]
    routing += [Route(name, "RS"[name == "Fa"], setup_time=15) for name in ("FA", "FB", "Fa")]
    return Problem(
        periods=5,
        items=items,
        bom=[BomLine("A1", "a", 2), BomLine("A2", "a")],
        families=[Family(name, setup_cost=10 * money) for name in ("FA", "FB", "Fa")],
        resources=[Resource("R", 60, **(resource or {})), Resource("S", 65)],
        routing=routing,
    )


PLANTS = {
    "plain": plant(),
    "other units": plant(unit=1e6, money=1e-4),
    "stock and a lead time": plant(part={"initial_stock": 45, "lead_time": 1}),
    "receipts": plant(top={"receipts": [0, 15, 0, 0, 0]}),
    "scrap": plant(top={"scrap": 0.1}),
    "overtime": plant(resource={"overtime_cost": 3}),
    "limited overtime": plant(resource={"overtime_cost": 1, "overtime_limit": 10}),
    "a second way": plant(further=[Item("bought", makes="a", unit_cost=4)]),
    "no backlog": plant(top={"backlog_cost": None}),
}


@pytest.mark.parametrize("problem", PLANTS.values(), ids=PLANTS)
def test_an_estimate_is_just_below_the_cost_of_the_lp(problem):
    context = ls.Context(problem)
    context.clock.limit = math.inf
    lp = FamilyLP(context)
    drawn = np.random.default_rng(0).random((TABLES, *lp.exists.shape)) < 0.6
    tables = drawn & lp.exists
    costs = np.array([lp.solve(table, math.inf).bound for table in tables])

    screen = Screen(context.lp.formulation, costs.mean())
    prices = np.zeros((TABLES, screen.n_prices), dtype=np.float32)
    for _ in range(ROUNDS):
        estimates, prices = screen.estimate(tables, prices, 1.001 * costs, STEPS)
    assert (estimates / costs).max() <= 1 + 1e-4
    assert (estimates / costs).mean() >= 0.99
