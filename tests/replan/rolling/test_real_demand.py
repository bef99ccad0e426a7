import json

import attrs
import numpy as np
import pytest

import lsframework as ls
from lsframework import BomLine, Decision, Item, Lot, Plan, Problem
from lsframework.cli import main
from lsframework.replan.rolling.demand import drawn

QUICK = {"bound": "native", "heuristic": "none", "gap": 0}


def shop(demand=(10, 10, 10), **fields):
    item = Item("A", demand=demand, unit_cost=1, holding_cost=0.5, **fields)
    return Problem(periods=len(demand), items=[item])


def lots(rollout, item="A"):
    return [(lot.period, round(lot.quantity, 6)) for lot in rollout.lots if lot.item == item]


def test_a_step_learns_its_demand_only_after_its_lots_have_started():
    run = ls.roll(shop(backlog_cost=2), 3, actual=shop((14, 3, 10)), **QUICK)
    assert lots(run) == [(1, 10), (2, 14), (3, 3)]
    assert run.decisions == (Decision("backlog", "A", 1, 4),)
    assert run.cost == pytest.approx(27 + 2 * 4 + 0.5 * 7)
    assert run.fill_rate == pytest.approx(23 / 27)
    assert [step.churn for step in run.steps] == [None, 1, 1] and run.churn == 1


def test_what_waits_is_shipped_before_new_demand():
    run = ls.roll(
        shop(backlog_cost=2, max_lot=10, lost_sale_cost=50), 2, actual=shop((14, 10, 0)), **QUICK
    )
    assert run.fill_rate == pytest.approx((10 + 6) / 24)
    assert run.costs.parts["lost_sales"] == 0


@pytest.mark.parametrize(
    ("prices", "made_next", "paid"),
    [
        ({}, 14, 0),
        ({"lost_sale_cost": 7}, 10, 28),
        ({"lost_sale_cost": 7, "backlog_cost": 2}, 14, 8),
    ],
)
def test_a_shortfall_waits_unless_it_can_only_be_lost(prices, made_next, paid):
    run = ls.roll(shop(**prices), 2, actual=shop((14, 10, 10)), **QUICK)
    assert lots(run) == [(1, 10), (2, made_next)]
    assert run.cost == pytest.approx(10 + made_next + paid)


def test_safety_stock_is_there_to_be_used():
    run = ls.roll(shop(safety_stock=5, initial_stock=5), 2, actual=shop((14, 10, 10)), **QUICK)
    assert (run.fill_rate, lots(run)) == (1, [(1, 10), (2, 14)])


def test_a_step_with_no_plan_is_late_and_the_run_goes_on():
    run = ls.roll(shop(lead_time=1, initial_stock=10), 3, actual=shop((25, 10, 10)), **QUICK)
    assert (run.status, lots(run), run.missed.late) == ("complete", [(1, 10), (2, 25)], 30)


def test_components_go_to_the_lots_first_even_to_those_that_start_later():
    def plant(spares):
        items = [
            Item("A", demand=[0, 10, 0], frozen=1),
            Item("B", demand=[spares, 0, 0], lead_time=2, initial_stock=12),
        ]
        return Problem(periods=3, items=items, bom=[BomLine("A", "B")])

    run = ls.roll(plant(2), 3, actual=plant(9), **QUICK)
    assert (run.status, lots(run)) == ("complete", [(2, 10)])
    assert Decision("backlog", "B", 1, 7) in run.decisions


def test_a_right_forecast_changes_nothing():
    problem = shop((5, 9, 2, 7), setup_cost=6)
    plain = ls.roll(problem, 4, **QUICK)
    for real in ({"actual": problem}, {"forecast_error": 0}):
        run = ls.roll(problem, 4, **real, **QUICK)
        assert (run.cost, run.fill_rate, run.churn) == (pytest.approx(plain.cost), 1, 0)


def test_drawn_demand_has_the_asked_error_and_follows_the_seed():
    forecast = np.full((200, 50), 40.0)
    real = drawn(forecast, 0.3, seed=1)
    assert real.mean() == pytest.approx(40, rel=0.02)
    assert real.std() / real.mean() == pytest.approx(0.3, rel=0.05)
    assert np.array_equal(drawn(forecast[:, :9], 0.3, seed=1), real[:, :9])
    assert not np.array_equal(drawn(forecast, 0.3, seed=2), real)


def test_a_fence_and_an_allowance_each_calm_the_steps():
    problem = shop([10] * 6, backlog_cost=1, lost_sale_cost=9)
    free, fenced, steady = (
        ls.roll(problem, 4, forecast_error=0.3, **calm, **QUICK)
        for calm in ({}, {"fence": 2}, {"steady": "50%"})
    )
    assert max(fenced.churn, steady.churn) < free.churn
    assert lots(fenced)[:3] == [(1, 10), (2, 10), (3, 10)]


def test_a_fence_that_leaves_no_plan_gives_way():
    run = ls.roll(shop((0, 0, 20), max_lot=10), 3, lookahead=2, fence=2, **QUICK)
    assert (run.status, lots(run)) == ("complete", [(2, 10), (3, 10)])
    assert "gave way" in run.notes[0]


@pytest.mark.parametrize("lost_sale_cost", [None, 50])
def test_a_plan_that_is_followed_on_higher_demand_leaves_the_rest_waiting(lost_sale_cost):
    plan = Plan([Lot("A", period, 10) for period in (1, 2, 3)])
    problem = shop((14, 10, 10), backlog_cost=2, lost_sale_cost=lost_sale_cost)
    run = ls.roll(problem, 1, plan=plan, **QUICK)
    assert run.decisions == (Decision("backlog", "A", 1, pytest.approx(4)),)
    assert run.next_problem.items[0].demand == pytest.approx((14, 10))


def test_what_a_plan_itself_gives_up_stays_lost():
    problem = shop((14, 10, 10), backlog_cost=2, lost_sale_cost=3, max_lot=10)
    best = ls.solve(problem, **QUICK)
    assert ls.roll(problem, 3, plan=best.plan, **QUICK).cost == pytest.approx(best.cost)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"actual": shop((1, 1))}, "no period '3'"),
        ({"actual": attrs.evolve(shop(), items=[Item("a", demand=1)])}, "lacks the item 'A'"),
        (
            {"actual": attrs.evolve(shop(), items=[Item("A"), Item("Z", demand=1)])},
            "'Z' has demand",
        ),
        ({"actual": shop(), "forecast_error": 0.1}, "choose one"),
        ({"forecast_error": -1}, "forecast_error: must be"),
        ({"fence": -1}, "fence: must be"),
        ({"steady": "calm"}, "steady: must be"),
    ],
)
def test_bad_options_are_refused(keywords, words):
    with pytest.raises(ls.InputError, match=words):
        ls.roll(shop(), 3, **keywords)


def test_the_command_matches_actual_demand_by_label(tmp_path, capsys):
    forecast, actual = tmp_path / "forecast.json", tmp_path / "actual.json"
    ls.save(attrs.evolve(shop(), periods=["b", "c", "d"]), forecast)
    ls.save(attrs.evolve(shop((99, 20, 10)), periods=["a", "b", "c"]), actual)
    flags = ["--steps", "2", "--actual", str(actual), "--preset", "highs", "--json"]
    assert main(["roll", str(forecast), *flags]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["fill_rate"], document["churn"]) == (pytest.approx(2 / 3), 1)
    assert main(["roll", str(forecast), *flags, "--output", str(actual)]) == 2
