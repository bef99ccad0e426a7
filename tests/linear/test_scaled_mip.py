"""A solver's own search, on models that would mislead it if they were not scaled."""

import math

import attrs
import numpy as np
import pytest
from scipy import sparse

from lsframework import Context
from lsframework.basics.budget import Clock
from lsframework.extend.registry import installed
from lsframework.lp import LinearModel, MipRequest, Solution, solve_scaled

INF = math.inf


@pytest.fixture(params=["highs", "cbc", "scip"])
def search(request, workshop):
    peer = installed().find("bound", request.param).target()
    return lambda model, **asked: peer.search(
        Context(workshop), model, MipRequest(gap=1e-9, **asked)
    )


def packs(need, pack, money=1.0):
    """Columns: a lot, its packs, its setup and a dear shortfall. The lot lies in a range."""
    most = 2 * need + pack
    return LinearModel(
        cost=money * np.array([1 / need, 0, 5, 100 / need]),
        offset=money,
        lower=np.zeros(4),
        upper=np.array([INF, INF, 1, INF]),
        integer=np.array([False, True, True, False]),
        matrix=sparse.csr_array([[1, -pack, 0, 0], [1, 0, -most, 0], [1.0, 0, 0, 1]]),
        row_lower=np.array([0, -INF, need]),
        row_upper=np.array([0, 0, most]),
    )


@pytest.mark.parametrize(("unit", "money"), [(1, 1), (1e-9, 1e9), (1e11, 1e-9)])
def test_whole_packs_in_any_units(search, unit, money):
    model, bounds, found = packs(25 * unit, 10 * unit, money), [], []
    start = np.array([40 * unit, 4, 1, 0])
    solution = search(model, start=start, on_bound=bounds.append, on_solution=found.append)
    assert solution.finished and solution.doubt is None
    assert solution.bound / money == pytest.approx(7.2)
    assert solution.values / [unit, 1, 1, unit] == pytest.approx([30, 3, 1, 0], abs=1e-6)
    assert all(bound <= 7.2001 * money for bound in bounds)
    assert all(values[0] / unit == pytest.approx(10 * values[1]) for values in found)


@pytest.mark.parametrize("count", [1e4, 1e6, 1e9, 1e11])
def test_a_pack_that_is_a_tiny_share_of_its_lot(search, count):
    solution = search(packs(3 * count + 1, 3))
    lot, whole, _, short = solution.values
    assert whole == pytest.approx(round(whole), abs=1e-5)
    assert lot == pytest.approx(3 * whole, rel=0, abs=1e-3)
    assert lot + short >= 3 * count + 0.999
    assert 7 - 1e-7 <= solution.bound <= 6 + (3 * count + 3) / (3 * count + 1) + 1e-9


def test_no_whole_number_fits(search):
    model = attrs.evolve(packs(25, 10), upper=np.array([29, INF, 1, 0]))
    assert search(model).bound == INF


@pytest.mark.parametrize("must_pay", [False, True])
def test_a_prohibitive_price(search, must_pay):
    model = attrs.evolve(
        packs(25, 10),
        cost=np.array([0.04, 0, 5, 1e14]),
        upper=np.array([INF, 2 if must_pay else INF, 1, INF]),
    )
    assert search(model).bound == pytest.approx(5e14 if must_pay else 7.2)


def test_too_wide_a_range_gets_only_the_relaxations_bound(search):
    model = attrs.evolve(packs(25, 10), row_lower=np.array([0, -INF, 1e-9]))
    bounds = []
    solution = search(attrs.evolve(model, cost=np.array([0, 0, 5, 1e12])), on_bound=bounds.append)
    assert "too wide" in solution.doubt
    assert solution.bound == pytest.approx(1) and not bounds


def scripted(*bounds):
    """A solver that claims these costs as its bounds in turn, and the requests that it got."""
    requests = []

    def search(model, request):
        requests.append(request)
        return Solution(bound=bounds[len(requests) - 1] * model.offset, finished=True)

    return search, requests


@pytest.mark.parametrize(
    ("claims", "start", "believed"),
    [
        ((INF, INF), None, INF),
        ((INF, 7.2), None, 7.2),
        ((INF, -INF), None, -INF),
        ((9, 7.2), [30, 3, 1, 0], 7.2),
        ((INF, INF), [30, 3, 1, 0], -INF),
    ],
)
def test_a_surprising_verdict_needs_a_second_opinion(claims, start, believed):
    search, requests = scripted(*claims)
    request = MipRequest(start=None if start is None else np.array(start, dtype=float))
    solution = solve_scaled(search, packs(25, 10), request, Clock(INF))
    assert solution.bound == pytest.approx(believed)
    assert [asked.presolve for asked in requests] == [True, False]
    assert (solution.doubt is not None) == (start is not None and believed == -INF)


def test_cbc_out_of_time_at_the_root_claims_no_bound(workshop, workshop_optimum):
    """Given a start and no time for its first LP, CBC reports a bound that is too high."""
    lp = Context(workshop).lp
    start = lp.formulation.values(workshop.data.net_requirement)
    for seconds in np.geomspace(1e-4, 2e-2, 20):
        request = MipRequest(seconds=seconds, start=start)
        bound = lp.solve_mip(lp.formulation.model, request, backend="cbc").bound
        assert bound <= workshop_optimum.expected * (1 + 1e-9)
