"""What each part of `default` is there to do, and the promises of the whole."""

import math
import subprocess
import sys

import pytest

import lsframework as ls
from lsframework import Item, Problem, Resource, Route, testing


@pytest.fixture(scope="module")
def crowded():
    """Four items whose setups and lots crowd one resource. Lot-for-lot does not fit."""
    demands = [[0, 30, 25, 40, 20], [20, 0, 35, 30, 25], [15, 25, 0, 30, 35], [0, 20, 30, 25, 30]]
    items = [
        Item(name, setup_cost=60 + 25 * index, holding_cost=1 + index / 2, demand=demand)
        for index, (name, demand) in enumerate(zip("ABCD", demands, strict=True))
    ]
    routing = [Route(item.id, "R", setup_time=15, unit_time=1) for item in items]
    return Problem(periods=5, items=items, resources=[Resource("R", 135)], routing=routing)


@pytest.fixture(scope="module")
def hard():
    return ls.generate(items=20, structure="general", setup_cost="high", capacity="none", seed=1)


def at_root(problem, **settings):
    return ls.solve(problem, **{"heuristic": "none", "node_limit": 1, **settings})


def test_capacity_cuts_raise_the_v1_bound(crowded):
    alone = at_root(crowded, bound="v1").root_bound
    together = at_root(crowded, bound=["v1", "capacity"]).root_bound
    assert alone * 1.001 < together <= testing.optimum(crowded) + 1e-6


@pytest.mark.slow
def test_capacity_cuts_hold_with_v1_and_at_nodes():
    bounds = ["v1", {"name": "capacity", "node_rounds": 2, "fixing": True}]
    testing.check_solve(bound=bounds, heuristic="none", examples=30, seed=4)


def test_relax_and_fix_finds_a_plan_where_lot_for_lot_has_none(crowded):
    result = at_root(crowded, bound="lp", heuristic={"name": "relax-and-fix", "setups": 4})
    assert (result.lot_for_lot_cost, result.found_by) == (None, "relax-and-fix")


def test_fix_and_optimize_improves_a_poor_plan(crowded):
    roomy = Problem(periods=5, items=crowded.items)
    heuristics = ["lot-for-lot", {"name": "fix-and-optimize", "setups": 10}]
    result = at_root(roomy, bound="lp", heuristic=heuristics)
    assert result.found_by == "fix-and-optimize"
    assert result.cost == pytest.approx(testing.optimum(roomy))


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["highs", "cbc"])
def test_the_result_says_when_the_native_search_finished(crowded, backend):
    result = ls.solve(crowded, bound=["v1", "native"], backend=backend, gap=1e-7)
    assert result.cost == pytest.approx(testing.optimum(crowded))
    assert any(f"finished by the {backend}" in note for note in result.notes)


def test_probing_saves_nodes(crowded):
    def solved(probes):
        branching = {"name": "pseudocost", "probes": probes, "reliability": 4}
        return ls.solve(crowded, bound="lp", branching=branching, gap=1e-7)

    blind, probed = solved(0), solved(8)
    assert probed.cost == pytest.approx(blind.cost)
    assert probed.nodes < blind.nodes


@pytest.mark.slow
def test_a_node_limit_makes_the_whole_schedule_repeatable(hard):
    first, second = (ls.solve(hard, node_limit=500, time_limit=math.inf, gap=0) for _ in range(2))
    assert (first.plan, first.bound, first.nodes) == (second.plan, second.bound, second.nodes)


def test_a_start_is_never_made_worse(hard):
    good = ls.solve(hard, node_limit=100)
    assert ls.solve(hard, start=good.plan, time_limit=0).cost == pytest.approx(good.cost)
    assert ls.solve(hard, start=good.plan, node_limit=1, seed=5).cost <= good.cost + 1e-6


@pytest.mark.slow
def test_steps_side_by_side_prove_the_same_optimum(crowded):
    class Together(ls.Schedule):
        def steps(self, context, node):
            yield tuple(ls.Step(part, 0.01) for part in (*context.bounds, *context.heuristics))

    result = ls.solve(
        crowded, bound=["commodity", "v1"], heuristic="local-search", schedule=Together(), threads=2
    )
    assert (result.status, result.cost) == ("optimal", pytest.approx(testing.optimum(crowded)))


@pytest.mark.parametrize("change", [{"heuristic": "none"}, {"bound": "lagrangian"}, {"threads": 2}])
def test_the_schedule_copes_with_other_parts(crowded, change):
    result = ls.solve(crowded, preset="default", gap=1e-7, **change)
    assert (result.status, result.cost) == ("optimal", pytest.approx(testing.optimum(crowded)))


@pytest.mark.slow
def test_the_parts_of_a_first_run_need_no_kernel():
    program = """
import sys, lsframework as ls
problem = ls.generate(items=4, seed=1)
result = ls.solve(problem, drop=["commodity", "local-search"], add="lp", gap=0.05)
print(result.plan is not None, "numba" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.split() == ["True", "False"], run.stderr


def test_no_part_of_default_declines_a_plain_problem(workshop):
    assert ls.solve(workshop).declined == {}
