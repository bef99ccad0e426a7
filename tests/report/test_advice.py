"""Actions, exceptions, what lots serve, changes and the worth of an hour."""

import json
from collections import defaultdict

import attrs
import pytest
from python_calamine import CalamineWorkbook

import lsframework as ls
from lsframework import BomLine, Item, Lot, Plan, Problem, Resource, Route
from lsframework.cli import main
from lsframework.report import pegging
from lsframework.report.document import document
from lsframework.report.outcome import Outcome

TABLES = {
    "items": "item,description,unit,lead_time,setup_cost,holding_cost,initial_stock,buyer\n"
    "Bike,City bike,pcs,0,100,1,2,\nWheel,28 inch wheel,pcs,0,100,0.1,0,Stores\n",
    "bom": "parent,component,quantity\nBike,Wheel,2\n",
    "demand": "item,period,quantity,order\nBike,1,5,SO-1\nBike,2,4,SO-2\nBike,2,3,SO-3\n",
}


def told(problem, *lots):
    return document(Outcome(problem, Plan(Lot(*lot) for lot in lots)))


def printed(capsys, *arguments):
    capsys.readouterr()
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_action_list_has_the_users_columns_and_order_numbers(tmp_path, capsys):
    (tmp_path / "plant").mkdir()
    for name, text in TABLES.items():
        (tmp_path / "plant" / f"{name}.csv").write_text(text)
    (tmp_path / "plant" / "lunch.csv").write_text("soup\n")
    outputs = "--output", tmp_path / "a.xlsx", "--output", tmp_path / "a.html"
    result = printed(capsys, "solve", tmp_path / "plant", "--preset", "highs", *outputs)
    book = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    assert book.sheet_names[:2] == ["release now", "exceptions"]
    header, *rows = book.get_sheet_by_index(0).to_python()
    bike, wheel = (dict(zip(header, row, strict=True)) for row in rows)
    assert (bike["action"], bike["quantity"], bike["description"]) == ("make", 10, "City bike")
    assert (wheel["action"], wheel["unit"], wheel["buyer"]) == ("buy", "pcs", "Stores")
    assert wheel["serves"].startswith("6 for order SO-1 of Bike due in period 1; 8 for order SO-2")
    shares = [(need["order"], need["quantity"]) for need in result["actions"][0]["serves"]]
    assert shares == [("SO-1", 3), ("SO-2", 4), ("SO-3", 3)]
    assert "lunch" in str(result["notes"])
    assert "lunch" in str(book.get_sheet_by_name("notes").to_python())
    assert "lunch" in (tmp_path / "a.html").read_text()


def assert_pegs_add_up(outcome):
    """Each lot is shared out in full, and nothing is used before it arrives."""
    flows, pegs = outcome.flows, outcome.pegging
    for way, lots in enumerate(flows.made):
        shares = defaultdict(float)
        for start, need, amount, _, used in zip(*pegs.of_lots[way], strict=True):
            shares[start] += amount
            if pegs.needs[need].kind != "left over":
                assert start + flows.lead[way] <= used
        good = [shares[start] for start in range(len(lots))]
        assert good == pytest.approx(lots * flows.good[way], abs=1e-6)


def test_lots_are_shared_out_in_full_and_in_time(edge_cases):
    for case in edge_cases:
        if case.status == "optimal":
            result = ls.solve(case.problem, preset="highs")
            assert_pegs_add_up(Outcome(case.problem, result.plan))


def test_a_large_plant_lumps_an_items_later_needs(monkeypatch):
    monkeypatch.setattr(pegging, "_PIECES_IN_ALL", 0)
    monkeypatch.setattr(pegging, "_PIECES_AT_LEAST", 2)
    serves = told(Problem(periods=4, items=[Item("A", demand=1)]), ("A", 1, 4))["actions"][0][
        "serves"
    ]
    assert [(need["due"], need["quantity"]) for need in serves] == [("1", 1), ("2", 1), (None, 2)]


def test_safety_stock_that_is_later_shipped_counts_as_demand():
    problem = Problem(periods=3, items=[Item("A", demand=[0, 6, 4], safety_stock=[8, 2, 2])])
    serves = told(problem, ("A", 1, 8), ("A", 3, 5))["actions"][0]["serves"]
    assert [(need["kind"], need["quantity"]) for need in serves] == [
        ("demand", 6),
        ("safety stock", 2),
    ]


def test_mistimed_receipts_and_overtime_are_exceptions():
    problem = Problem(
        periods=4,
        items=[
            Item("early", receipts=[10, 0, 0, 0], demand=[0, 0, 10, 0], holding_cost=2),
            Item("tardy", receipts=[0, 0, 0, 7], demand=[0, 7, 0, 7]),
            Item("timely", receipts=[0, 5, 0, 0], demand=[0, 5, 0, 0]),
        ],
        resources=[Resource("Saw", 5, overtime_cost=3)],
        routing=[Route("tardy", "Saw", unit_time=1)],
    )
    found = told(problem, ("tardy", 2, 7))["exceptions"]
    assert [(e["kind"], e["subject"], e["quantity"], e["period"], e["until"]) for e in found] == [
        ("expedite", "tardy", 7, "4", "2"),
        ("defer", "early", 10, "1", "3"),
        ("overtime", "Saw", 2, "2", None),
    ]
    assert "saves 40.00" in found[1]["message"]


@pytest.mark.parametrize("demand", [[0, 16], [10, 10], [0, 10.2]])
def test_an_hour_is_worth_what_it_saves_with_the_same_setups(demand):
    def plant(capacity):
        item = Item("A", demand=demand, holding_cost=3)
        routing = [Route("A", "Saw", unit_time=1)]
        return Problem(
            periods=2, items=[item], resources=[Resource("Saw", capacity)], routing=routing
        )

    result = ls.solve(plant(10), preset="highs")
    full = document(Outcome(plant(10), result.plan))["full_resources"]
    saving = result.cost - ls.solve(plant([10, 11]), preset="highs").cost
    worth = {hour["period"]: hour["estimated_worth_of_an_hour"] for hour in full}
    assert worth.pop("2") == pytest.approx(saving, abs=1e-6)
    assert not any(worth.values())


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "html"])
def test_changes_are_matched_by_label_across_calendars(tmp_path, capsys, suffix):
    weeks = ["2027-03-01", "2027-03-08", "2027-03-15", "2027-03-22", "2027-03-29"]
    names = "same", "moved", "resized", "firm"
    items = [Item(name, setup_cost=1) for name in names]
    old = Problem(periods=weeks[:4], items=[*items, Item("gone")])
    lots = [Lot("same", 1, 9), *(Lot(name, 2, 10) for name in (*names, "gone"))]
    ls.save_plan(Plan(lots), tmp_path / f"old.{suffix}", old)
    items[-1] = attrs.evolve(items[-1], frozen=1, firm=[10, 0, 0, 0])
    ls.save(new := Problem(periods=weeks[1:], items=items), tmp_path / "plant.json")
    lots = [Lot("same", 1, 10), Lot("moved", 3, 10), Lot("resized", 1, 14), Lot("same", 4, 2)]
    ls.save_plan(Plan(lots), tmp_path / "new.json", new)
    files = tmp_path / "plant.json", tmp_path / "new.json", "--previous", tmp_path / f"old.{suffix}"
    changes = printed(capsys, "check", *files)["changes"]
    assert {tuple(lot.values()) for lot in changes["lots"]} == {
        ("moved", "moved", weeks[3], 10, weeks[1], 10),
        ("resized", "resized", weeks[1], 14, weeks[1], 10),
        ("dropped", "gone", None, None, weeks[1], 10),
        ("added", "same", weeks[4], 2, None, None),
    }
    assert (changes["unchanged"], changes["not_compared"]) == (2, 1)
    assert changes["cost_change"] == (None if suffix == "csv" else -1)


def test_a_previous_plan_is_never_overwritten_or_misread(tmp_path, capsys):
    problem = Problem(periods=1, items=[Item("A"), Item("B")], bom=[BomLine("A", "B")])
    ls.save(problem, plant := tmp_path / "plant.json")
    ls.save_plan(Plan(), plan := tmp_path / "plan.json", problem)
    assert main(["solve", str(plant), "--previous", str(plan), "--output", str(plan)]) == 2
    assert main(["solve", str(plant), "--previous", str(plant)]) == 2
    assert "plant.json: a plan must be" in capsys.readouterr().err
