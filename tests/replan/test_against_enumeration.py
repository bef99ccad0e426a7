"""Steady, fence and promise on tiny plants in whole units, against a list of every plan."""

import itertools

import numpy as np
import pytest

import lsframework as ls
from lsframework import BomLine, Item, Lot, Plan, Problem, Resource, Route

PERIODS, LARGEST = 4, 3
EVERY_PLAN = np.array(list(itertools.product(range(LARGEST + 1), repeat=2 * PERIODS)))
EVERY_PLAN = EVERY_PLAN.reshape(-1, 2, PERIODS)
WEIGHTS = 1 / np.arange(1, PERIODS + 1)
EXACT = {"preset": "highs", "gap": 1e-7}


class Plant:
    """A top item made from one part, both on one machine. It shares no code with the product."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.setup, self.holding = rng.integers(1, 20, (2, PERIODS)), rng.integers(1, 5, 2)
        self.stock, self.demand = rng.integers(0, 3, 2), rng.integers(0, 3, PERIODS)
        self.capacity = rng.integers(4, 9, PERIODS)
        fit = np.flatnonzero(np.isfinite(self.costs(self.demand, EVERY_PLAN[0])))
        self.old = EVERY_PLAN[rng.choice(fit) if len(fit) else 0]
        self.rng = rng

    def disturb(self):
        self.demand = np.maximum(self.demand + self.rng.integers(-1, 2, PERIODS), 0)
        self.capacity[self.rng.integers(PERIODS)] -= 2

    def costs(self, demand, allowed, fence=0, demand_for_caps=None):
        """Of every plan, and `inf` where it breaks a rule. `allowed` widens the caps."""
        top, part = EVERY_PLAN[:, 0], EVERY_PLAN[:, 1]
        tops = self.stock[0] + np.cumsum(top - demand, axis=1)
        parts = self.stock[1] + np.cumsum(part - top, axis=1)
        keeps = (tops >= 0) & (parts >= 0)
        keeps &= (EVERY_PLAN + (EVERY_PLAN > 0)).sum(axis=1) <= self.capacity
        held = allowed * (np.arange(PERIODS) < fence)
        wanted = demand if demand_for_caps is None else demand_for_caps
        need = (np.cumsum(wanted - held[0]) - self.stock[0]).max()
        top_cap = need + 1 if need > 0 else 0
        need = (np.cumsum(held[0] - held[1]) - self.stock[1]).max() + top_cap
        caps = np.maximum([top_cap, need + 1 if need > 0 else 0], allowed[:, fence:].sum(axis=1))
        fits = keeps.all(axis=1) & (EVERY_PLAN[:, :, fence:].sum(axis=2) <= caps).all(axis=1)
        fits &= (EVERY_PLAN[:, :, :fence] == allowed[:, :fence]).all(axis=(1, 2))
        cost = ((EVERY_PLAN > 0) * self.setup).sum(axis=(1, 2))
        cost = cost + self.holding[0] * tops.sum(axis=1) + self.holding[1] * parts.sum(axis=1)
        return np.where(fits, cost, np.inf)

    def churns(self):
        return ((self.old != EVERY_PLAN) * WEIGHTS).sum(axis=(1, 2)).round(9)

    def problem(self):
        sizes = {"multiple": 1, "max_lot": LARGEST}
        items = [
            Item(
                name,
                setup_cost=self.setup[row],
                holding_cost=int(self.holding[row]),
                initial_stock=int(self.stock[row]),
                demand=self.demand * (row == 0),
                **sizes,
            )
            for row, name in enumerate(("top", "part"))
        ]
        return Problem(
            periods=PERIODS,
            items=items,
            bom=[BomLine("top", "part")],
            resources=[Resource("machine", self.capacity)],
            routing=[Route(item.id, "machine", setup_time=1, unit_time=1) for item in items],
        )

    def plan(self):
        cells = np.argwhere(self.old).tolist()
        return Plan(Lot(("top", "part")[i], t + 1, float(self.old[i, t])) for i, t in cells)


@pytest.mark.parametrize("seed", range(24))
def test_steady_within_a_fence_takes_the_least_churn_and_then_the_least_cost(seed):
    plant, fence, allowance = Plant(seed), seed % 3, seed % 4 * 5
    plant.disturb()
    costs, churns = plant.costs(plant.demand, plant.old, fence), plant.churns()
    found = ls.solve(plant.problem(), previous=plant.plan(), fence=fence, steady=allowance, **EXACT)
    if np.isinf(costs.min()):
        assert found.status == "infeasible"
        return
    within = costs <= costs.min() + allowance
    least = churns[within].min()
    expected = costs.min(), least, costs[within & (churns == least)].min()
    assert (found.cheapest_cost, found.churn, found.cost) == pytest.approx(expected, abs=1e-6)
    assert found.churn_proved


@pytest.mark.parametrize("seed", range(16))
def test_a_promise_names_the_first_period_and_what_the_order_costs(seed):
    plant, fence, by, size = Plant(100 + seed), seed % 2, 1 + seed % 3, 1 + seed % 4
    if np.isinf(plant.costs(plant.demand, plant.old).min()):
        pytest.skip("this draw has no plan to promise from")
    expected = None, None
    for period in range(PERIODS, by - 1, -1):
        demand = plant.demand + size * (np.arange(PERIODS) == period - 1)
        if np.isfinite(cost := plant.costs(demand, plant.old, fence).min()):
            without = plant.costs(plant.demand, plant.old, fence, demand).min()
            expected = period, pytest.approx(cost - without, abs=1e-6)
    order = {"item": "top", "quantity": size, "by": by}
    found = ls.promise(plant.problem(), previous=plant.plan(), fence=fence, **order, **EXACT)
    assert (found.period, found.extra_cost) == expected
    assert found.proved and bool(found.limits) != found.on_time
