import json

import attrs
import pytest

import lsframework as ls
from lsframework import Item, Plan, Problem
from lsframework.cli import main
from lsframework.model import rulebook
from lsframework.testing import optimum
from lsframework.testing.chooser import Chooser
from lsframework.testing.generators import draw_problem

QUICK = {"bound": "native", "heuristic": "none", "gap": 0}


def shop(demand, setup_cost, lost_sale_cost, **fields):
    prices = {"setup_cost": setup_cost, "backlog_cost": 1, "lost_sale_cost": lost_sale_cost}
    return Problem(periods=len(demand), items=[Item("B", demand=demand, **prices, **fields)])


@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        (shop([10, 0], [150, 100], [200, 2]), 110),
        (shop([10, 10], [500, 100], [200, 2], max_lot=10), 130),
        (shop([10, 4, 6], [500, 500, 100], [200, 90, 2], max_lot=14), 136),
    ],
)
def test_demand_that_waits_keeps_its_lost_sale_price(problem, cost):
    assert ls.roll(problem, problem.horizon, **QUICK).cost == pytest.approx(cost)
    assert optimum(problem) == pytest.approx(cost)


def test_a_short_sight_pays_the_old_price_for_what_it_then_loses():
    problem = shop([10, 0, 0], 1, [200, 2, 2], max_lot=[0, 0, 10])
    plan = Plan([ls.Lot("B", 3, 10)])
    run = ls.roll(problem, 3, plan=plan, lookahead=1, **QUICK)
    assert run.costs.parts["lost_sales"] == 2000


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ""])
def test_the_price_is_kept_in_the_next_files_week_after_week(tmp_path, capsys, suffix):
    problem = shop([10, 0, 0], [150, 150, 100], [200, 2, 3])
    ls.save(problem, tmp_path / f"week0{suffix}")
    cost = 0
    for week in range(3):
        following = ["--next", str(tmp_path / f"week{week + 1}{suffix}")] * (week < 2)
        flags = ["--steps", "1", "--preset", "highs", "--json", *following]
        assert main(["roll", str(tmp_path / f"week{week}{suffix}"), *flags]) == 0
        document = json.loads(capsys.readouterr().out)
        cost += document["cost"]
        assert not any("own layout" in note for note in document["notes"])
    assert cost == pytest.approx(120)


def test_the_next_instance_has_the_mean_of_two_prices():
    run = ls.roll(shop([10, 30], [500, 100], [200, 4]), 1, **QUICK)
    assert run.next_problem.items[0].lost_sale_cost == (53,)
    assert "mean" in run.notes[0]


def test_demand_that_may_wait_does_not_get_the_safety_stock():
    item = Item("A", lead_time=1, demand=[0, 5, 0], safety_stock=5, initial_stock=5)
    item = attrs.evolve(item, setup_cost=[100, 1, 1], backlog_cost=3)
    problem = Problem(periods=3, items=[item])
    assert ls.roll(problem, 3, **QUICK).cost == pytest.approx(optimum(problem))


def drawn(seed):
    choose, rules = Chooser.seeded(f"roll {seed}"), rulebook.CORE.rules
    chosen = {rule.name: rule for rule in choose.some_of(list(rules.values()), 3)}
    # Further ways make the horizon a fixed one, on which a roll and a solve cover the same periods.
    chosen |= {name: rules[name] for name in ("lateness", "ways")}
    problem = draw_problem(choose, list(chosen.values()), 3, 4)

    def varied(item):
        if item.lost_sale_cost is None:
            return item
        prices = choose.series((200, 2, 30, 8), problem.horizon, varies=10)
        return attrs.evolve(item, lost_sale_cost=prices, backlog_cost=choose.one_of((0.5, 1, 3)))

    return attrs.evolve(problem, items=map(varied, problem.items))


@pytest.mark.slow
def test_a_full_roll_never_costs_less_than_the_optimum():
    compared = 0
    for seed in range(30):
        problem, lookahead = drawn(seed), (None, None, 3)[seed % 3]
        run = ls.roll(problem, problem.horizon, lookahead=lookahead, **QUICK)
        if run.status != "complete" or any("safety stock" in note for note in run.notes):
            continue
        verdict = ls.check(problem, Plan(run.lots))
        assert verdict.feasible and run.cost >= verdict.cost * (1 - 1e-6), seed
        # Each step works out its own cap on needless production, which the optimum may not pass.
        if not verdict.warnings:
            assert run.cost >= (best := optimum(problem)) * (1 - 1e-6), seed
            assert lookahead or run.cost == pytest.approx(best), seed
            compared += 1
    assert compared >= 18
