"""HiGHS on the facility-location formulation."""

import math

import pytest

from lsframework import Context, solve
from lsframework.basics.budget import Clock
from lsframework.lp import load_backend
from lsframework_peers import expert
from lsframework_peers.facility_location import FacilityLocation, count_shares


def test_its_relaxation_is_the_closure_of_the_v1_cuts(shared_cases):
    for case in shared_cases("thesis/")[::4]:
        layout = Context(case.problem).lp.formulation
        model = FacilityLocation(layout).added_to(layout.model)
        assert len(model.cost) - len(layout.model.cost) == count_shares(layout.data)
        bound = load_backend("highs").Session(model, Clock(math.inf)).solve(math.inf).bound
        assert bound == pytest.approx(case.v1_bound, rel=1e-6, abs=1e-9), case.name


def test_a_plan_gets_shares_that_keep_every_row(workshop):
    layout = Context(workshop).lp.formulation
    shares = FacilityLocation(layout)
    values = shares.with_shares(
        layout.values(workshop.data.quantities(solve(workshop, preset="plain").plan))
    )
    assert shares.added_to(layout.model).violation(values).max() < 1e-9


def test_it_proves_the_known_answers(edge_cases):
    for case in edge_cases:
        result = solve(case.problem, preset="highs-expert", gap=1e-7)
        assert case.is_answered_by(result), case.name


def test_it_declines_a_model_that_would_not_fit(workshop, monkeypatch):
    monkeypatch.setattr(expert, "_MOST_SHARES", 10)
    assert "more columns" in expert.HighsExpert().decline(workshop)


@pytest.mark.parametrize("peer", ["highs-expert", "scip"])
def test_building_the_model_is_recorded_as_part_of_the_time(workshop, peer):
    result = solve(workshop, preset=peer)
    assert 0 < result.plugin_seconds["building"] < result.seconds
