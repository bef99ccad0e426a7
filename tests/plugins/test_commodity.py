"""The priced path bound, against its own LP and against true optima."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import lsframework as ls
from lsframework import BomLine, Item, Problem, testing


def drawn(seed, periods=10):
    """A general bill with lead times, and no stock or capacity."""
    rng = np.random.default_rng(seed)
    items = [
        Item(
            name,
            lead_time=int(rng.integers(2)),
            setup_cost=rng.uniform(20, 200, periods),
            unit_cost=rng.uniform(0, 1, periods),
            holding_cost=holding,
            demand=[0] * 4 + list(rng.integers(0, 40, periods - 4)) if name in "AB" else 0,
        )
        for name, holding in zip("ABCD", (4, 3, 1, 0.3), strict=True)
    ]
    arcs = [("A", "B", 1), ("A", "C", 0.5), ("B", "C", 2), ("C", "D", 1)]
    return Problem(periods=periods, items=items, bom=[BomLine(*arc) for arc in arcs])


def commodity_lp(problem):
    """A share for every path, demand and start period, written out in full."""
    data = problem.data
    items, periods = data.spare.shape
    cost = list(data.setup_cost.ravel())
    at_most, equal = [], []

    def unfold(item, amount, due):
        """`due` maps a period to the column of the share that is needed in it."""
        shares = {}
        for start in range(data.first[item], data.stop[item]):
            shares[start] = len(cost)
            cost.append(amount * data.folded_cost[item, start])
            at_most.append({shares[start]: 1, item * periods + start: -1})
        equal.append(dict.fromkeys(shares.values(), 1))
        for period in due:
            arrived = {c: -1 for t, c in shares.items() if t + data.lead_time[item] <= period}
            at_most.append(arrived | {c: 1 for t, c in due.items() if t <= period})
        for arc in range(data.arc_start[item], data.arc_start[item + 1]):
            unfold(data.arc_component[arc], amount * data.arc_quantity[arc], shares)

    one = len(cost)
    cost.append(0)
    equal.append({one: 1})
    for item, period in np.argwhere(data.demand > 0):
        unfold(item, data.demand[item, period], {period: one})

    def matrix(rows):
        table = np.zeros((len(rows), len(cost)))
        for index, row in enumerate(rows):
            table[index, list(row)] = list(row.values())
        return table

    assert items * periods == one
    answer = linprog(cost, matrix(at_most), [0] * len(at_most), matrix(equal), [1] * len(equal))
    return data.constant_cost + answer.fun


def root_bound(problem, **options):
    bound = {"name": "commodity", "root_steps": 3000, **options}
    return ls.solve(problem, bound=bound, heuristic="none", node_limit=1, gap=0).root_bound


@pytest.mark.parametrize("seed", range(4))
def test_the_prices_reach_the_value_of_the_lp(seed):
    problem = drawn(seed)
    exact = commodity_lp(problem)
    assert exact * (1 - 1e-3) <= root_bound(problem) <= exact * (1 + 1e-9)


@pytest.mark.parametrize("options", [{"band": 1}, {"max_prices": 1}])
def test_a_narrow_band_or_a_cut_tree_is_weaker_but_finite(options):
    problem = drawn(0)
    assert 0 < root_bound(problem, **options) < root_bound(problem) * (1 - 1e-4)


@pytest.mark.parametrize("options", [{}, {"band": 1}, {"band": 2, "max_prices": 150}])
def test_it_is_valid_on_every_field(options):
    problems = testing.problems(max_items=4, max_periods=10)
    testing.check_bound({"name": "commodity", **options}, examples=30, seed=3, problems=problems)


def test_the_first_setup_is_paid_however_little_stock_lacks():
    items = [Item("A", demand=[100, 0]), Item("B", setup_cost=50, initial_stock=99.9)]
    problem = Problem(periods=2, items=items, bom=[BomLine("A", "B")])
    assert 45 < root_bound(problem) <= 50  # the paths alone would pay a thousandth of it


def test_a_bill_with_too_many_paths_is_cut_short():
    levels = 40
    items = [Item("top", setup_cost=1, holding_cost=1, demand=1)]
    items += [Item(f"{side}{level}", setup_cost=1) for level in range(levels) for side in "ab"]
    bom = [BomLine("top", "a0"), BomLine("top", "b0")]
    bom += [
        BomLine(f"{upper}{level}", f"{lower}{level + 1}", 0.5)
        for level in range(levels - 1)
        for upper in "ab"
        for lower in "ab"
    ]
    result = ls.solve(Problem(periods=2, items=items, bom=bom), time_limit=math.inf)
    assert (result.status, result.cost) == ("optimal", pytest.approx(len(items) + 1))
