import json
import re
from pathlib import Path

import attrs
import pytest

import lsframework as ls
from lsframework import BomLine, InputError, Item, Lot, Pin, Plan, Problem, Resource, Route
from lsframework.basics.budget import Clock
from lsframework.cli import main
from lsframework.engine.settings import Settings
from lsframework.replan.repair import repair

EXACT = {"preset": "highs", "gap": 1e-7}
WEEKS = ["2027-03-01", "2027-03-08", "2027-03-15", "2027-03-22", "2027-03-29"]
LOTS = Plan([*(Lot("Jam", week, 10) for week in (1, 2, 3, 4)), Lot("Fruit", 2, 20)])


def plant(demand=10, receipts=(0, 10, 0, 0), capacity=25, weeks=WEEKS[:4], **more):
    """The first two weeks' fruit is in stock or on its way."""
    fruit = {"initial_stock": 10, "receipts": receipts}
    return Problem(
        periods=weeks,
        items=[
            Item("Jam", demand=demand, setup_cost=5, holding_cost=1),
            Item("Fruit", lead_time=1, setup_cost=30, holding_cost=1, **fruit),
        ],
        bom=[BomLine("Jam", "Fruit")],
        resources=[Resource("Pan", capacity)],
        routing=[Route("Jam", "Pan", unit_time=1)],
        **more,
    )


@pytest.fixture(scope="module")
def last_week():
    result = ls.solve(plant(), **EXACT)
    assert result.status == "optimal"
    return result


def saved(tmp_path, problem, plan=LOTS):
    ls.save(problem, tmp_path / "plant.json")
    ls.save_plan(plan, tmp_path / "old.json", plant())
    return str(tmp_path / "plant.json"), "--previous", str(tmp_path / "old.json")


def test_a_plan_that_is_no_cheaper_does_not_replace_the_previous_one():
    free = Problem(periods=3, items=[Item("A", demand=[0, 0, 6], unit_cost=1)])
    for period in (1, 2, 3):
        old = Plan([Lot("A", period, 6)])
        result = ls.solve(free, previous=old, **EXACT)
        assert (result.lots, result.churn, result.status) == (old.lots, 0, "optimal")


def test_the_caps_do_not_rule_out_the_previous_plan():
    less = Problem(periods=2, items=[Item("A", demand=[4, 0], setup_cost=9, holding_cost=0.1)])
    result = ls.solve(less, previous=Plan([Lot("A", 1, 6)]), steady="10%", **EXACT)
    assert (result.churn, result.cheapest_cost, result.cost) == pytest.approx((0, 9, 9.4))
    assert (result.status, result.bound) == ("feasible", pytest.approx(9))


def test_a_result_is_matched_by_its_own_labels(last_week):
    later = plant(receipts=0, weeks=WEEKS[1:])
    result = ls.solve(later, previous=last_week, fence=2, **EXACT)
    moved = {Lot(lot.item, lot.period - 1, lot.quantity) for lot in last_week.lots}
    assert {lot for lot in result.lots if lot.period <= 2} == {
        m for m in moved if 0 < m.period <= 2
    }
    assert not any("by number" in note for note in result.notes)
    assert result.unfit == ("The new periods need more of Jam.",)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demand": [10, 10, 14, 10]}, "Jam would be 4 short .* 2027-03-15 rose from 10 to 14"),
        ({"capacity": [25, 25, 4, 25]}, "Pan would be .* 2027-03-15: .* fell from 25 to 4"),
        ({"receipts": [0, 7, 0, 0]}, "Fruit would be 3 short .*: 3 less arrives in 2027-03-08"),
    ],
)
def test_the_change_that_made_the_plan_unfit_is_named(last_week, change, words):
    (said,) = ls.solve(plant(**change), previous=last_week, allow_late=True, **EXACT).unfit
    assert re.match(words, said), said


def test_a_ticked_lot_is_pinned_and_ticked_again_unless_the_problem_pins_it():
    ticked = attrs.evolve(LOTS, pins=[Lot("Jam", 3, 17), Lot("Jam", 4, 9)])
    result = ls.solve(plant(pins=[Pin("Jam", 4, 5)]), previous=ticked, **EXACT)
    assert {Lot("Jam", 3, 17), Lot("Jam", 4, 5)} <= set(result.lots)
    assert result.plan.pins == (Lot("Jam", 3, 17),)


def test_a_fence_that_leaves_no_plan_names_the_lots_that_clash(tmp_path, capsys):
    files = saved(tmp_path, plant(receipts=[0, 0, 10, 0]))
    assert main(["solve", *files, "--fence", "3", "--preset", "highs", "--json"]) == 3
    diagnosis = json.loads(capsys.readouterr().out)["diagnosis"]
    named = {(pin["item"], pin["period"]) for clash in diagnosis["clashes"] for pin in clash}
    assert ("Fruit", 1) in named and len(named) <= 3 and ("Jam", 3) not in named
    assert "no lot of Fruit in period 2027-03-01 (fenced)" in diagnosis["causes"][0]


def test_of_many_pins_only_those_that_clash_are_named():
    items = [Item(name, demand=[0, 0, 0, 4]) for name in "ABCDEF"]
    routing = [Route(name, "Pan", unit_time=1) for name in "ABC"]
    pins = [Pin(name, 2, 0) for name in "DEF"] + [Pin(name, 1, 1) for name in "CDEF"]
    # No period is overloaded, but these two leave C no room.
    clash = {Pin("A", 3, 6), Pin("B", 4, 5)}
    problem = Problem(
        periods=4,
        items=items,
        resources=[Resource("Pan", [1, 0, 6, 7])],
        routing=routing,
        pins=[*pins, *clash],
    )
    assert list(map(set, ls.diagnose(problem).clashes)) == [clash]
    assert ls.diagnose(attrs.evolve(problem, resources=[Resource("Pan", 1)])).clashes == ()


def test_under_allow_late_demand_waits_before_the_fence_gives_way():
    result = ls.solve(plant([10, 13, 10, 10]), previous=LOTS, fence=2, allow_late=True, **EXACT)
    assert (result.fence_gave_way, result.missed.late) == ((), 3)


def test_a_fence_gives_way_with_the_least_churn_and_a_pin_never():
    slipped = plant(receipts=[0, 0, 10, 0])
    result = ls.solve(slipped, previous=LOTS, fence=3, allow_late=True, **EXACT)
    assert result.fence_gave_way == (Lot("Jam", 2, 10),)
    pinned = slipped.with_pins([Pin("Jam", 2, 10)])
    result = ls.solve(pinned, previous=LOTS, fence=3, allow_late=True, **EXACT)
    assert Lot("Jam", 2, 10) in result.lots and len(result.fence_gave_way) == 1
    hopeless = pinned.with_pins([Pin("Jam", 1, 10), Pin("Fruit", 1, 0)])
    assert ls.solve(hopeless, previous=LOTS, fence=3, allow_late=True, **EXACT).plan is None


def test_a_steady_plan_misses_no_more_than_it_must():
    rush = plant([14, 10, 10, 10])
    least = ls.solve(rush, allow_late=True, **EXACT)
    calm = ls.solve(rush, previous=LOTS, steady=1000, allow_late=True, **EXACT)
    assert attrs.astuple(calm.missed) == pytest.approx(attrs.astuple(least.missed))
    assert calm.churn <= ls.solve(rush, previous=LOTS, allow_late=True, **EXACT).churn


def test_a_stopped_solver_hands_over_the_repaired_plan():
    seen = []
    solver = ls.Solver(
        plant([10, 10, 14, 10]),
        previous=LOTS,
        steady="50%",
        on_plan=lambda found: (seen.append(found), solver.stop()),
        **EXACT,
    )
    result = solver.run()
    assert result.lots == seen[0].lots == solver.best.lots
    assert 0 < result.churn == seen[0].churn < 1.5


def test_a_plugin_rule_holds_in_the_repair_and_in_a_promise():
    item = Item("A", demand=[5, 5, 5], setup_cost=50, max_lot=[20, 10, 0], extra={"max_stock": 6})
    shelf, old = Problem(periods=3, items=[item]), Plan([Lot("A", 1, 15)])
    repaired = repair(shelf, old, Settings(), Clock(60))
    assert ls.check(shelf, repaired).feasible
    order = {"previous": repaired, "item": "A", "by": 3}
    assert ls.promise(shelf, quantity=1, **order).on_time
    refused = ls.promise(shelf, quantity=2, **order)
    assert (refused.period, refused.proved, refused.extra_cost) == (None, True, None)


def test_a_large_plant_is_repaired_only_where_the_trouble_is():
    names = [f"P{number}" for number in range(150)]
    old = Plan(Lot(name, period, 20) for name in (*names, "Part") for period in range(1, 12, 2))
    items = [Item(name, demand=10, setup_cost=20, holding_cost=1) for name in names]
    items[0] = attrs.evolve(items[0], demand=[10] * 11 + [25])
    today = Problem(
        periods=12,
        items=[*items, Item("Part")],
        bom=[BomLine("P0", "Part")],
        resources=[Resource("Line", [60] * 6 + [30] + [60] * 5)],
        routing=[Route(name, "Line", unit_time=1) for name in ("P7", "P8")],
    )
    repaired = repair(today, old, Settings(), Clock(60))
    assert ls.check(today, repaired).feasible
    assert {lot.item for lot in set(repaired.lots) ^ set(old.lots)} <= {"P0", "Part", "P7", "P8"}


@pytest.mark.slow
def test_a_rush_order_changes_few_lots_of_a_plant_with_packs():
    sauces = ls.load(Path(__file__).parents[1] / "cases" / "replan" / "sauces.json")
    last = ls.solve(sauces, node_limit=1, gap=0.2)
    first, *others = sauces.items
    demand = [units + 900 * (week == 4) for week, units in enumerate(first.demand)]
    rushed = attrs.evolve(sauces, items=[attrs.evolve(first, demand=demand), *others])
    answer = ls.promise(sauces, previous=last, item=first.id, quantity=900, by="2027-03-31")
    assert answer.on_time and answer.changed_lots < len(last.lots) / 2
    assert ls.check(rushed, answer.plan).cost == pytest.approx(answer.cost)


def test_a_promise_serves_no_other_order_worse():
    item = Item("A", demand=[8, 5, 0], backlog_cost=1, lost_sale_cost=2, max_lot=5)
    busy = Problem(periods=3, items=[item])
    old = Plan([Lot("A", 1, 5), Lot("A", 2, 5), Lot("A", 3, 3)])
    answer = ls.promise(busy, previous=old, item="A", quantity=2, by=1)
    assert (answer.on_time, answer.period, answer.proved) == (False, 3, True)
    assert "can be shipped in period 3" in str(answer) and answer.limits


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("promise --item Jamm --quantity 1 --by 1", "'Jamm' is not in items; did you mean 'Jam'"),
        ("promise --item Jam --quantity 1 --by 2031-01-01", "'2031-01-01' is not a period"),
        ("promise --item Jam --quantity 1 --by 5", "'5' is not a period"),
        ("promise --item Jam --quantity nan --by 1", "quantity: must be a number above 0"),
        ("solve --fence -1", "fence: must be a whole number"),
        ("solve --steady 1,5%", "steady: must be money"),
    ],
)
def test_bad_flags_get_a_clear_error(tmp_path, capsys, flags, words):
    command, *flags = flags.split()
    assert main([command, *saved(tmp_path, plant()), *flags]) == 2
    assert words in capsys.readouterr().err


def test_a_fence_or_an_allowance_needs_a_previous_plan():
    for keywords in ({"fence": 1}, {"steady": 0}):
        with pytest.raises(InputError, match="previous"):
            ls.solve(plant(), **keywords)
    with pytest.raises(InputError, match="'Jelly' is not in the problem"):
        ls.solve(plant(), previous=Plan([Lot("Jelly", 1, 1)]))


@pytest.mark.slow
def test_savings_that_need_other_setups_are_taken_in_the_later_periods():
    """Lot for lot is dear here, and only merging lots saves anything, which no LP would do."""
    items = [Item(f"P{n}", demand=10, setup_cost=40 + n, holding_cost=1) for n in range(9)]
    problem = Problem(periods=15, items=items)
    old = Plan(Lot(item.id, period, 10) for item in items for period in range(1, 16))
    cheapest = ls.solve(problem, previous=old, node_limit=50)
    calm = ls.solve(problem, previous=old, steady="35%", node_limit=50, time_limit="inf")
    assert calm.cost <= 1.35 * calm.cheapest_cost < ls.check(problem, old).cost
    assert calm.churn < cheapest.churn / 2
