import pytest
from hypothesis import strategies as st

import lsframework as ls
from lsframework import Item, Pin, Problem, Resource, Route, testing
from lsframework.extend.config import resolve


@pytest.mark.slow
@pytest.mark.parametrize("periods", [(1, 2, 3), (1, 5, 6)], ids=["a fence", "scattered"])
def test_local_search_keeps_out_of_pinned_periods(periods):
    items = [Item(name, demand=10, setup_cost=100, holding_cost=1) for name in "ab"]
    pins = [Pin(name, period, 10) for name in "ab" for period in periods]
    problem = Problem(periods=8, items=items, pins=pins)
    search = {"name": "local-search", "tiny": 0, "polish": False}
    result = ls.solve(problem, bound="quick", heuristic=search, node_limit=1)
    assert not result.rejected_plans and result.found_by == "local-search"
    assert result.cost == pytest.approx(testing.optimum(problem))


@pytest.mark.slow
def test_commodity_counts_the_pinned_setups_that_cannot_be_carried_in():
    problem = Problem(
        periods=2,
        items=[Item(name, demand=5, setup_cost=cost) for name, cost in (("a", 30), ("b", 50))],
        resources=[Resource("line", 99, carry_over=True)],
        routing=[Route("a", "line"), Route("b", "line")],
        pins=[Pin(name, period, 5) for name in "ab" for period in (1, 2)],
    )
    context = ls.Context(problem)
    (bound,) = resolve(None, {"bound": "commodity"}).strategies["bound"]
    bound.prepare()
    bound.start(context)
    value = bound.evaluate(context, context.root, ls.Budget(context.clock)).value
    assert value == pytest.approx(testing.optimum(problem)) == 110


def test_cuts_allow_for_a_pinned_setup_that_is_carried_on():
    demand = [0, 1, 5, 5, 5]
    problem = Problem(
        periods=5,
        items=[Item(name, demand=demand, setup_cost=50, holding_cost=3) for name in "ab"],
        resources=[Resource("line", 99, carry_over=True)],
        routing=[Route("a", "line"), Route("b", "line")],
        pins=[Pin("a", 1, 0), Pin("a", 2, 1)],
    )
    testing.check_bound("v1", examples=2, problems=st.just(problem))
