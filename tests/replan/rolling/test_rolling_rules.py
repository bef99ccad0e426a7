from pathlib import Path

import attrs
import pytest

import lsframework as ls
from lsframework import Item, Problem, Resource, Route

QUICK = {"bound": "native", "heuristic": "none", "gap": 0}


def on_press(*items, capacity=10, **resource):
    return Problem(
        periods=3,
        items=items,
        resources=[Resource("Press", capacity, **resource)],
        routing=[Route(item.id, "Press", unit_time=1) for item in items],
    )


def test_backlog_becomes_demand_of_the_first_period():
    run = ls.roll(on_press(Item("A", demand=[25, 1, 0], backlog_cost=2)), 1, **QUICK)
    assert run.next_problem.items[0].demand == (16, 0)
    assert run.costs.parts["backlog"] == 30 == run.cost


@pytest.mark.parametrize("lookahead", [None, 1])
def test_the_setup_is_carried_on(lookahead):
    problem = on_press(Item("A", demand=10, setup_cost=7), carry_over=True)
    assert ls.roll(problem, 1, **QUICK).next_problem.resources[0].initial_setup == "A"
    assert ls.roll(problem, 3, lookahead=lookahead, **QUICK).cost == 7


def test_the_good_part_of_a_lot_in_progress_is_a_receipt_of_the_item_that_it_makes():
    own = Item("A", demand=[0, 8, 0], lead_time=3)
    run = ls.roll(on_press(own, Item("B", makes="A", lead_time=1, scrap=0.2)), 1, **QUICK)
    assert [item.receipts for item in run.next_problem.items] == [(8, 0), 0]


def test_what_is_allowed_to_be_late_rolls_on_and_is_counted():
    run = ls.roll(on_press(Item("A", demand=[25, 0, 0], unit_cost=1)), 3, allow_late=True, **QUICK)
    assert (run.status, run.cost, attrs.astuple(run.missed)) == ("complete", 25, (0, 20, 0))


def test_a_plugin_rule_s_series_move_on():
    item = Item("A", demand=5, extra={"max_stock": [1, 2, 3], "store": "S"})
    problem = attrs.evolve(
        on_press(Item("A")), items=[item], extra={"stores": [{"id": "S", "room": [7, 8, 9]}]}
    )
    later = ls.roll(problem, 1, **QUICK).next_problem
    assert later.items[0].extra["max_stock"] == (2, 3)
    assert later.rows("stores")[0].extra["room"] == (8, 9)


def test_what_is_carried_out_is_a_plan_of_the_whole():
    problem = ls.load(Path(__file__).parents[2] / "cases/rules/mixed-917.json")
    run = ls.roll(problem, problem.horizon, **QUICK)
    verdict = ls.check(problem, ls.Plan(run.lots, run.decisions))
    assert run.status == "complete" and verdict.feasible
    assert verdict.cost == pytest.approx(run.cost)


def test_a_lot_that_the_run_made_firm_is_still_carried_in():
    item = Item("A", demand=[0, 10, 10], setup_cost=100, holding_cost=1, frozen=1)
    assert ls.roll(on_press(item, carry_over=True, initial_setup="A"), 3, **QUICK).cost == 0


def test_safety_stock_that_a_step_leaves_alone_still_takes_room():
    stored = {"store": "S"}
    problem = Problem(
        periods=6,
        items=[
            Item("A", demand=10, setup_cost=100, extra=stored),
            Item("B", lead_time=2, initial_stock=8, safety_stock=8, extra=stored),
        ],
        bom=[ls.BomLine("A", "B", 0)],
        extra={"stores": [{"id": "S", "room": 10}]},
    )
    run = ls.roll(problem, 6, **QUICK)
    assert ls.check(problem, ls.Plan(run.lots)).feasible and run.cost == 600


def test_pins_keep_their_dates_and_a_tick_becomes_one():
    pins = [ls.Pin("A", 1, 7), ls.Pin("A", 3, 2)]
    problem = attrs.evolve(on_press(Item("A", demand=5, holding_cost=1)), pins=pins)
    ticked = ls.Lot("A", 2, 6)
    plan = ls.Plan([ls.Lot("A", 1, 7), ticked, ls.Lot("A", 3, 2)], pins=[ticked])
    later = ls.roll(problem, 1, plan=plan).next_problem
    assert set(later.pins) == {ls.Pin("A", 1, 6), ls.Pin("A", 2, 2)}
    assert [lot.quantity for lot in ls.roll(problem, 3, **QUICK).lots] == pytest.approx([7, 6, 2])


def test_a_rule_that_links_periods_and_cannot_move_on_is_named():
    class Rest(ls.Rule):
        restricts = True

        def used_by(self, problem):
            return True

        def formulate(self, model):
            rows = model.rows("rest", "items", True, at_most=1)
            model.add(rows, model.setup)
            model.add(rows[:, 1:], model.setup[:, :-1])

        def check(self, tally):
            twice = tally.set_up[:, 1:] & tally.set_up[:, :-1]
            tally.require("rest", "items", twice * 1.0, "has no rest after {period}")

    problem = attrs.evolve(on_press(Item("A", demand=2)), rules=[Rest])
    (note,) = ls.roll(problem, 2, **QUICK).notes
    assert "'Rest'" in note and "advance" in note
