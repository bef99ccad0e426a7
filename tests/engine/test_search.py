import math

import attrs
import numpy as np
import pytest

from lsframework import (
    CLOSED,
    OPEN,
    Bound,
    Context,
    Lot,
    Observer,
    Plan,
    Relaxation,
    Schedule,
    Step,
    check,
    save,
    solve,
)
from lsframework.testing import optimum


def test_a_result_is_consistent(workshop, workshop_optimum, tmp_path):
    save(workshop, tmp_path / "workshop.json")
    result = solve(tmp_path / "workshop.json", bound="lp")
    assert (result.status, result.reason, result.cost) == ("optimal", "proved", workshop_optimum)
    assert result.root_bound < result.bound <= result.cost <= result.root_cost
    assert result.gap == (result.cost - result.bound) / result.cost <= 1e-4
    assert result.costs == check(workshop, result.plan).costs
    baseline = workshop.data.plan(workshop.data.net_requirement)
    assert result.lot_for_lot_cost == check(workshop, baseline).cost


@pytest.mark.parametrize("limit", [1, 3])
def test_the_node_limit(workshop, workshop_optimum, limit):
    result = solve(workshop, bound="lp", node_limit=limit)
    assert (result.status, result.reason, result.nodes) == ("feasible", "node-limit", limit)
    assert result.bound < workshop_optimum.expected


def test_a_wide_gap_stops_early_with_a_valid_bound(workshop, workshop_optimum):
    result = solve(workshop, bound="lp", gap=0.2)
    assert result.status == "optimal" and 0 < result.gap <= 0.2
    assert result.bound <= workshop_optimum.expected
    assert result.nodes < solve(workshop, bound="lp").nodes


@pytest.mark.parametrize("preset", ["default", "plain", "highs"])
def test_with_no_time_nothing_is_claimed(workshop, preset):
    result = solve(workshop, preset=preset, time_limit=0)
    assert result.status in ("unknown", "feasible")
    assert (result.reason, result.bound) == ("time-limit", 0)


def test_an_lp_that_is_stopped_gives_no_bound(workshop):
    context = Context(workshop)
    stopped = context.lp.solve(context.root.fixings, seconds=0)
    assert context.lp.relaxation(stopped, context.root.fixings) is None
    assert context.lp.solve(context.root.fixings).bound > 0


def test_the_lp_is_built_only_when_something_needs_it(workshop, monkeypatch):
    monkeypatch.delattr("lsframework.linear.shared.SharedLP")
    assert solve(workshop, bound="lagrangian", node_limit=1).bound > 0


class Exact(Bound):
    """Knows the optimum of each child, and hands its own fixings down as state."""

    def __init__(self):
        self.inherited = []

    def evaluate(self, context, node, budget):
        self.inherited.append((node.states.get(self.name), node.fixings.copy()))
        if_closed, if_open = np.zeros((2, *node.fixings.shape))
        for setup in map(tuple, np.argwhere(node.free)[:1]):
            if_closed[setup] = optimum(context.problem, node.child(*setup, opened=False))
            if_open[setup] = optimum(context.problem, node.child(*setup, opened=True))
        return Relaxation(0, if_closed=if_closed, if_open=if_open, state=node.fixings.copy())


@pytest.mark.slow
def test_state_reaches_the_children_and_known_bounds_fix_setups(workshop, workshop_optimum):
    bound = Exact()
    assert solve(workshop, bound=bound).cost == workshop_optimum
    (at_root, _), *below = bound.inherited
    assert at_root is None and below
    for parent, own in below:
        decided = (parent == OPEN) | (parent == CLOSED)
        assert (own[decided] == parent[decided]).all() and (own != parent).any()
    # Closing the first setup leaves no plan, so it is fixed without a branch.
    assert all(own[0, 0] == OPEN for _, own in below)


def test_a_bound_with_nothing_to_say_still_ends_at_the_optimum(workshop, workshop_optimum):
    class Silent(Bound):
        def evaluate(self, context, node, budget):
            return None

    result = solve(workshop, bound=Silent(), heuristic="none")
    assert (result.status, result.cost) == ("optimal", workshop_optimum)


def test_steps_side_by_side(workshop, workshop_optimum):
    class Together(Schedule):
        def steps(self, context, node):
            yield tuple(map(Step, (*context.bounds, *context.heuristics)))

    result = solve(workshop, bound=["v1", "lagrangian"], schedule=Together(), threads=2)
    assert (result.status, result.cost) == ("optimal", workshop_optimum)


def test_an_observer_sees_the_gap_close(workshop):
    class Recorder(Observer):
        def start(self, context):
            self.seen = []

        def update(self, progress):
            self.seen.append(progress)

        def finish(self, result):
            self.result = result

    recorder = Recorder()
    result = solve(workshop, bound="lp", observer=recorder)
    assert recorder.result is result
    for points in (recorder.seen, result.trace):
        costs = [point.cost or math.inf for point in points]
        bounds = [round(point.bound, 6) for point in points]
        assert costs == sorted(costs, reverse=True) and bounds == sorted(bounds)
        assert costs[-1] == pytest.approx(result.cost) and bounds[0] < bounds[-1]


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["default", "thesis-v1", "thesis-lagrangian"])
def test_the_same_seed_and_node_limit_give_the_same_result(shared_cases, preset):
    (case,) = shared_cases("thesis/n10-flat-high-cap-1.")
    runs = [
        solve(case.problem, preset=preset, seed=5, node_limit=8, time_limit=math.inf) for _ in "12"
    ]
    first, second = ((run.cost, run.bound, run.nodes, run.plan) for run in runs)
    assert first == second


def test_a_start_plan_is_never_made_worse(workshop, workshop_optimum):
    best = solve(workshop, bound="v1").plan
    result = solve(workshop, start=best, bound="lp", heuristic="lot-for-lot", node_limit=1)
    assert (result.cost, result.found_by) == (workshop_optimum, "start")
    assert solve(workshop, start=best, time_limit=0).plan == best


def test_a_start_plan_loses_its_needless_production(workshop):
    plain = workshop.data.plan(workshop.data.net_requirement)
    *others, last = plain.lots
    padded = Plan([*others, attrs.evolve(last, quantity=last.quantity + 3)])
    assert set(solve(workshop, start=padded, bound="lp", time_limit=0).lots) == set(plain.lots)


def test_a_start_plan_that_breaks_a_rule_is_repaired_with_a_note(workshop):
    result = solve(workshop, start=Plan([Lot("bike", 1, 1)]), heuristic="none", bound="lp", gap=0.9)
    assert result.found_by == "start"
    assert "bike is 11 short in period 1), so it was repaired" in result.notes[0]
