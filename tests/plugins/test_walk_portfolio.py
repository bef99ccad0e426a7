import itertools

import pytest

import lsframework as ls
from lsframework_localsearch.portfolio import Portfolio, divide
from lsframework_localsearch.tuning import TUNING


def portfolio(*, with_resource):
    problem = ls.Problem(
        periods=2,
        items=[ls.Item("pump", setup_cost=5, demand=[1, 1])],
        resources=[ls.Resource("line", 9)] * with_resource,
        routing=[ls.Route("pump", "line", unit_time=1)] * with_resource,
    )
    return Portfolio(ls.Context(problem).data, TUNING)


@pytest.mark.parametrize("walks", [0, 2, 3, 13, 1000])
def test_the_walks_fill_the_budget_and_the_fresh_ones_come_first(walks):
    begins, ends, resumes = zip(*divide(walks * TUNING.effort_per_walk, TUNING), strict=True)
    assert (*begins, 1) == (0, *ends)
    assert all(earlier < later for earlier, later in itertools.pairwise((0, *ends)))
    assert list(resumes) == sorted(resumes)
    assert not resumes[0]
    assert resumes[-1] == (walks >= TUNING.fewest_walks)


@pytest.mark.parametrize("leader", [TUNING, TUNING.for_packing()])
def test_the_tuning_with_the_cheaper_plan_gets_most_walks_but_not_all(leader):
    walks = portfolio(with_resource=True)
    for tuning in TUNING, TUNING.for_packing():
        walks.record(tuning, 10 if tuning == leader else 11)
    fresh = [walks.next_tuning(resumed=False) for _ in range(30)]
    assert 15 < fresh.count(leader) < 30
    assert walks.next_tuning(resumed=True) == leader


def test_a_plant_without_resources_has_nothing_to_pack():
    walks = portfolio(with_resource=False)
    assert {walks.next_tuning(resumed=False) for _ in range(30)} == {TUNING}
