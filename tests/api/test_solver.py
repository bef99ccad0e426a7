import math
import threading

import pytest

import lsframework as ls

TREE = {"bound": "lp", "heuristic": "none", "gap": 0}


class Waiting(ls.Heuristic):
    """Offers lot-for-lot, and then waits until the solve is stopped."""

    def __init__(self):
        self.waiting = threading.Event()

    def propose(self, context, node, budget):
        yield context.data.lot_for_lot
        self.waiting.set()
        while budget.remaining > 0:
            threading.Event().wait(0.01)


def test_each_better_plan_is_handed_over_checked(workshop, workshop_optimum):
    seen = []
    result = ls.Solver(workshop, on_plan=seen.append, **TREE | {"heuristic": "lot-for-lot"}).run()
    costs = [one.cost for one in seen]
    assert len(costs) > 1 and costs == sorted(set(costs), reverse=True)
    assert costs[-1] == pytest.approx(result.cost) == workshop_optimum
    for one in seen:
        assert ls.check(workshop, one.plan).cost == pytest.approx(one.cost)
        assert one.bound <= result.cost + 1e-6
    assert seen[0].reason == "running"


def test_another_thread_sees_the_best_plan_and_stops_the_solve(workshop):
    heuristic = Waiting()
    solver = ls.Solver(workshop, bound="lp", heuristic=heuristic, time_limit=math.inf)
    assert solver.best is None
    results = []
    thread = threading.Thread(target=lambda: results.append(solver.run()))
    thread.start()
    assert heuristic.waiting.wait(60)
    best = solver.best
    solver.stop()
    thread.join()
    assert (best.status, best.cost) == ("feasible", best.lot_for_lot_cost)
    assert (results[0].reason, results[0].cost) == ("interrupted", best.cost)
    assert solver.best.lots == best.lots


def test_a_stop_before_the_run_counts_once(workshop, workshop_optimum):
    solver = ls.Solver(workshop, **TREE)
    solver.stop()
    assert solver.run().reason == "interrupted"
    assert solver.run().cost == workshop_optimum


def test_an_error_in_the_callback_is_the_callers_own(workshop):
    def refuse(result):
        raise KeyError("mine")

    solver = ls.Solver(workshop, on_plan=refuse, **TREE)
    with pytest.raises(KeyError, match="mine"):
        solver.run()
    assert solver.best.plan is not None


def test_plans_that_miss_demand_are_shown_at_their_real_cost():
    problem = ls.Problem(
        periods=3,
        items=[ls.Item("A", setup_cost=10, holding_cost=1, demand=[30, 5, 5])],
        resources=[ls.Resource("R", 12)],
        routing=[ls.Route("A", "R", unit_time=1)],
    )
    seen = []
    result = ls.solve(problem, allow_late=True, on_plan=seen.append, **TREE)
    assert seen[-1].missed == result.missed and result.missed.lost == 4
    for one in seen:
        assert one.cost == pytest.approx(ls.check(problem, one.plan, allow_late=True).cost)
