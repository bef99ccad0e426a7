"""The compiled and vectorised bounds, against slow and obvious versions."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lsframework import CLOSED, OPEN, Budget, Context, Item, Problem, solve
from lsframework.testing import nodes, problems
from lsframework_cuts.bound_v1 import V1
from lsframework_lagrangian.bound import Lagrangian


def evaluate(bound, context, node):
    bound.prepare()
    bound.start(context)
    return bound.evaluate(context, node, Budget(context.clock))


def subsets(members):
    return itertools.chain(*(itertools.combinations(members, n) for n in range(len(members) + 1)))


def priced_cost(data, prices, lots, setups):
    """Cost, plus prices times the violation of the stock and capacity rows."""
    made = np.cumsum(lots, axis=1)
    short, overload = -data.spare, -data.capacity
    for item, lead in enumerate(data.lead_time):
        short[item, lead:] -= made[item, : data.n_periods - lead]
    for parent, part, per in zip(
        data.arc_parent, data.arc_component, data.arc_quantity, strict=True
    ):
        short[part] += per * made[parent]
    for route, (item, resource) in enumerate(
        zip(data.route_item, data.route_resource, strict=True)
    ):
        overload[resource] += data.unit_time[route] * lots[item]
        overload[resource] += data.setup_time[route] * setups[item]
    saving = prices[data.n_items :] - data.overtime_cost
    return (
        data.constant_cost
        + (data.folded_cost * lots + data.setup_cost * setups).sum()
        + (prices * np.vstack([short, overload])).sum()
        - (saving[saving > 0] * data.overtime_limit[saving > 0]).sum()
    )


def lagrangian_by_enumeration(data, prices, fixings):
    """Try every set of setups of each item. Each requirement takes its cheapest open period."""
    nothing = np.zeros(fixings.shape)
    total = base = priced_cost(data, prices, nothing, nothing)
    cells = np.eye(nothing.size).reshape(*fixings.shape, *fixings.shape)
    for item, needs in enumerate(data.net_requirement):
        unit = [priced_cost(data, prices, cell, nothing) - base for cell in cells[item]]
        setup = [priced_cost(data, prices, nothing, cell) - base for cell in cells[item]]
        surplus, best = data.max_total[item] - needs.sum(), math.inf
        for chosen in subsets(np.flatnonzero(fixings[item] != CLOSED)):
            if set(chosen) >= set(np.flatnonzero(fixings[item] == OPEN)):
                cost = sum(setup[t] for t in chosen) + surplus * min(
                    [0, *(unit[t] for t in chosen)]
                )
                for due in np.flatnonzero(needs):
                    cost += needs[due] * min(
                        (unit[t] for t in chosen if t <= due), default=math.inf
                    )
                best = min(best, cost)
        total += best
    return total


@settings(max_examples=80)
@given(st.data(), st.integers(0, 99))
def test_the_lagrangian_function_at_any_prices(drawn, seed):
    problem = drawn.draw(problems())
    data, node = problem.data, drawn.draw(nodes(problem))
    assume(not data.shortage.any())
    is_priced = np.isin(np.arange(data.n_items), data.arc_component)[:, None] & (
        np.arange(data.n_periods) < data.checked_stop[:, None]
    )
    dearest = np.where(data.overtime_limit == math.inf, data.overtime_cost, 9)
    most = np.vstack([4 * is_priced, dearest])
    prices = node.states["lagrangian"] = most * np.random.default_rng(seed).random(most.shape)
    answer = evaluate(Lagrangian(root_steps=1, node_steps=1), Context(problem), node)
    slow = lagrangian_by_enumeration(data, prices, node.fixings)
    assert answer.value == pytest.approx(slow, abs=1e-6)


@settings(max_examples=40)
@given(problems())
def test_v1_leaves_no_inequality_violated(problem):
    context = Context(problem)
    assume(not problem.data.shortage.any())
    answer = evaluate(V1(), context, context.root)
    assume(answer.value < math.inf)
    rows = zip(problem.data.net_requirement, answer.quantities, answer.setups, strict=True)
    for needs, lots, setups in rows:
        for end in np.flatnonzero(needs) + 1:
            ready = [needs[t:end].sum() * setups[t] for t in range(end)]
            least = sum(map(min, lots, ready))
            assert least >= needs[:end].sum() * (1 - 1e-6) - 1e-5


def test_lp_is_the_plain_relaxation_and_v1_is_exact_for_one_item():
    problem = Problem(periods=2, items=[Item("A", setup_cost=30, holding_cost=4, demand=10)])
    roots = [solve(problem, bound=name, node_limit=1).root_bound for name in ("lp", "v1")]
    # The first lot's big-M is 20, so the relaxation pays half of its setup.
    assert roots == pytest.approx([45, 60])


def test_the_gross_form_declines_receipts():
    problem = Problem(periods=2, items=[Item("A", demand=10, receipts=[0, 5])])
    assert "receipts" in V1(form="gross").decline(problem)
    assert V1(form="net").decline(problem) is None
