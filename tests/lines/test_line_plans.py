"""Sequences and write-offs in results and plan files, and from one week to the next."""

import json
from pathlib import Path

import attrs
import pytest

import lsframework as ls
from lsframework.cli import main

CASES = Path(__file__).parents[1] / "cases" / "lines"


def line(*changes, capacity=100, initial="A", periods=2, **fields):
    """Items A, B and C on one line. Each change is from, to and its fields."""
    return ls.Problem(
        periods=periods,
        items=[ls.Item(id, holding_cost=1, **fields.get(id, {})) for id in "ABC"],
        resources=[ls.Resource("Line", capacity, initial_setup=initial)],
        routing=[ls.Route(id, "Line", unit_time=1) for id in "ABC"],
        extra={
            "changeovers": [{"resource": "Line", "from": a, "to": b, **f} for a, b, f in changes]
        },
    )


PLANT = line(
    ("*", "*", {"cost": 50, "time": 2}),
    ("A", "B", {"cost": 5}),
    ("B", "C", {"cost": 5}),
    B={"demand": [10, 0]},
    C={"demand": [10, 10]},
)
LOTS = [{"item": i, "period": t, "quantity": 10} for i, t in (("B", 1), ("C", 1), ("C", 2))]


def checked(tmp_path, *sequences, problem=PLANT, **document):
    rows = [{"resource": "Line", "period": t, "items": list(s)} for t, s in enumerate(sequences, 1)]
    path = tmp_path / "plan.json"
    path.write_text(json.dumps({"lots": LOTS, **({"sequences": rows} if rows else {}), **document}))
    return ls.check(problem, ls.load_plan(path, problem))


def test_a_result_states_its_sequences_and_write_offs():
    stated = ls.solve(PLANT).to_dict()["sequences"]
    assert stated == [{"resource": "Line", "period": 1, "items": ["A", "B", "C"]}]
    result = ls.solve(ls.load(CASES / "write-off-gains-nothing.json")).to_dict()
    assert result["write_offs"] == [{"item": "A", "period": 2, "quantity": 15}]
    assert (result["costs"]["waste"], result["costs"]["write_off_holding"]) == (15, 150)


def test_a_stated_sequence_is_priced_as_it_is_and_a_missing_one_is_filled_in(tmp_path):
    assert checked(tmp_path).cost == 10
    verdict = checked(tmp_path, "ACB", "BC")
    assert verdict.feasible and verdict.cost == 105 and list(verdict.load[0]) == [24, 10]
    assert not checked(tmp_path, sequences=[]).feasible


@pytest.mark.parametrize(
    ("sequences", "words"),
    [
        (["AB"], "C has a lot in period 1, but its line's sequence"),
        (["BC"], "B begins the sequence of period 1, but its line was left on another"),
        (["ABCB", "BC"], "B comes twice"),
        (["ABAC"], "may come again only as its last"),
        (["ABC", "CC"], "already set up for it"),
    ],
)
def test_a_wrong_sequence_is_named(tmp_path, sequences, words):
    assert words in " ".join(found.message for found in checked(tmp_path, *sequences).violations)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"resource": "Oven"}, "'Oven' is not a line"),
        ({"period": 3}, "period must be from 1 to 2"),
        ({"items": ["A", "Z"]}, "'Z' is not in the problem"),
        ({"items": "AB"}, "must be a list"),
    ],
)
def test_a_sequence_that_cannot_be_read_is_an_error(tmp_path, row, words):
    with pytest.raises(ls.InputError, match=f"plan.json: sequence 1: .*{words}"):
        checked(tmp_path, sequences=[{"resource": "Line", "period": 1, "items": ["A"], **row}])


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "html"])
def test_every_plan_file_checks_to_the_same_cost(tmp_path, suffix):
    problem, path = ls.load(CASES / "mixed-1038.json"), tmp_path / f"plan.{suffix}"
    result = ls.solve(problem)
    ls.save_plan(result, path, problem)
    plan = ls.load_plan(path, problem)
    assert any(decision.name == "run_order" for decision in plan.decisions)
    assert ls.check(problem, plan).cost == pytest.approx(result.cost)


@pytest.mark.filterwarnings("ignore:.*takes effect")
@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_rules_survive_a_round_trip_in_the_third_format(tmp_path, suffix):
    for name in ("mixed-1038.json", "opening-stock-expires.json", "star-inside-a-group.json"):
        problem = ls.load(CASES / name)
        ls.save(problem, tmp_path / f"plant.{suffix}")
        assert ls.load(tmp_path / f"plant.{suffix}") == problem
    assert suffix != "json" or "lsframework/3" in (tmp_path / "plant.json").read_text()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_export_has_the_same_optimum(tmp_path, suffix):
    import mip

    assert main(["convert", str(CASES / "mixed-1038.json"), str(tmp_path / f"m.{suffix}")]) == 0
    model = mip.Model(solver_name="HiGHS")
    model.verbose = 0
    model.read(str(tmp_path / f"m.{suffix}"))
    model.optimize()
    assert model.objective_value == pytest.approx(1198.409, rel=1e-4)


def test_a_note_names_a_detour():
    (note,) = (
        n for n in ls.solve(CASES / "detour-through-a-third-item.json").notes if "detour" in n
    )
    assert "min_lot" in note
    assert not any("detour" in note for note in ls.solve(PLANT).notes)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (
            line(("*", "*", {"time": 5}), capacity=[5, 10], B={"demand": [0, 10], "min_lot": 10}),
            "stricter than carry-over",
        ),
        (line(("*", "B", {"allowed": False}), B={"demand": 5}), "barred changes"),
        (
            ls.Problem(
                periods=1,
                items=[ls.Item("Cream", demand=1), ls.Item("Whey", demand=9, max_lot=0)],
                extra={"byproducts": [{"item": "Cream", "byproduct": "Whey", "quantity": 1}]},
            ),
            "A pin can make more of its source, Cream",
        ),
        (
            ls.Problem(
                periods=2,
                items=[ls.Item("Milk", demand=[0, 5], max_lot=[9, 0], extra={"shelf_life": 0})],
            ),
            "shelf_life",
        ),
    ],
)
def test_the_explanation_names_the_rule(problem, words):
    assert ls.solve(problem).status == "infeasible"
    assert words in " ".join(ls.diagnose(problem).causes)


def test_stock_is_written_off_early_only_where_a_limit_asks_for_it():
    fields = {"shelf_life": 2, "waste_cost": 1, "max_stock": [99, 6, 99, 99]}
    problem = ls.Problem(periods=4, items=[ls.Item("Milk", initial_stock=10, extra=fields)])
    written_off = ls.solve(problem).plan.lists["write_offs"]
    assert [(row["period"], row["quantity"]) for row in written_off] == [(2, 4), (3, 6)]


def test_a_roll_hands_on_the_setup_the_ages_and_the_byproducts_in_progress():
    assert ls.roll(PLANT, steps=1).next_problem.resources[0].initial_setup == "C"
    fields = {"shelf_life": 2, "expiring": [0, 4, 0, 0]}
    milk = ls.Item("Milk", initial_stock=10, receipts=[5, 0, 0, 0], demand=1, extra=fields)
    (later,) = ls.roll(ls.Problem(periods=4, items=[milk]), steps=1).next_problem.items
    assert later.extra["expiring"] == (3, 11, 0)
    later = ls.roll(ls.load(CASES / "regrind-loop.json"), steps=1).next_problem
    assert later.items[1].receipts == (2.5, 0)


@pytest.mark.parametrize("name", ["opening-stock-expires", "regrind-loop", "mixed-1038"])
def test_a_whole_roll_costs_what_the_plan_does_less_the_holding_that_only_steers(name):
    problem = ls.load(CASES / f"{name}.json")
    parts = ls.solve(problem, gap=1e-7).costs.parts
    parts.pop("write_off_holding", None)
    rollout = ls.roll(problem, steps=problem.horizon, gap=1e-7)
    assert rollout.status == "complete" and rollout.cost == pytest.approx(sum(parts.values()))


def test_a_fence_keeps_lots_but_not_sequences():
    before = ls.solve(PLANT)
    dearer = attrs.evolve(
        PLANT, extra=line(("*", "*", {"cost": 1}), ("A", "B", {"allowed": False})).extra
    )
    after = ls.solve(dearer, previous=before, fence=2, steady="1%")
    assert after.lots == before.lots and after.churn == 0
    assert after.plan.lists["sequences"][0]["items"][:3] == ["A", "C", "B"]


def test_a_promise_pays_for_the_changeover():
    promise = ls.promise(PLANT, previous=ls.solve(PLANT), item="A", quantity=5, by=2, fence=1)
    assert promise.on_time and promise.extra_cost == pytest.approx(50)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([("A", "A", {})], "needs no change to itself"),
        ([("A", "Z", {})], "'Z' is not an item, a setup_group or"),
        ([("A", "B", {}), ("A", "B", {"cost": 1})], "more than once"),
    ],
)
def test_a_wrong_row_is_refused(changes, words):
    with pytest.raises(ls.InputError, match=words):
        line(*changes)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"expiring": [1, 0, 0]}, "needs shelf_life"),
        ({"shelf_life": 1, "expiring": 1}, "must be a list"),
        ({"shelf_life": 1, "expiring": [4, 4, 0]}, "adds up to 8"),
        ({"shelf_life": 1, "expiring": [0, 0, 1]}, "lies after period 2"),
    ],
)
def test_wrong_ages_are_refused(fields, words):
    with pytest.raises(ls.InputError, match=words):
        ls.Problem(periods=3, items=[ls.Item("Milk", initial_stock=5, extra=fields)])


def test_the_released_tutorial_keeps_its_own_shelf_life(install_plugin, tmp_path, capsys):
    source = (Path(__file__).parent / "released_shelf_life.txt").read_text()
    install_plugin("lsframework-shelf-life", source)
    item = {"id": "yoghurt", "demand": 10, "setup_cost": 100, "holding_cost": 1, "shelf_life": 1}
    path = tmp_path / "dairy.json"
    path.write_text(json.dumps({"format": "lsframework/2", "periods": 6, "items": [item]}))
    result = ls.solve(path)
    assert result.cost == 330 and "takes the place of the built-in" in " ".join(result.notes)
    # To that plugin, stock that is too old breaks the rule. Nothing is written off.
    stale = ls.Item("milk", initial_stock=5, extra={"shelf_life": 1})
    assert ls.solve(ls.Problem(periods=3, items=[stale])).status == "infeasible"
    assert ls.solve(PLANT).cost == 10 and main(["plugins"]) == 0
    assert "lsframework-shelf-life" in capsys.readouterr().out
