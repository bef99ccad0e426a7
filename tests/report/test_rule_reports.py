"""What each output says of the model's further rules, and of a plugin's."""

import json

import attrs
import pytest
from python_calamine import CalamineWorkbook

import lsframework as ls
from lsframework import BomLine, Family, Item, Lot, Plan, Problem, Resource, Route
from lsframework.cli import main
from lsframework.files.reading import OrderLine, Reading
from lsframework.report import write
from lsframework.report.document import document
from lsframework.report.outcome import Outcome
from lsframework.report.terminal import summary

PLANT = Problem(
    periods=["w1", "w2", "w3"],
    items=[
        Item(
            "Pump",
            demand=[12, 0, 10],
            scrap=0.2,
            setup_cost=5,
            backlog_cost=1,
            lost_sale_cost=[50, 50, 9],
            extra={"store": "Shed"},
        ),
        Item("Pump bought", makes="Pump", lead_time=1, unit_cost=3, family="Supplier"),
        Item("Seal", receipts=[0, 0, 11], safety_stock=1, safety_stock_cost=2, family="Supplier"),
    ],
    bom=[BomLine("Pump", "Seal", scrap=0.1)],
    families=[Family("Supplier", setup_cost=7)],
    resources=[Resource("Lathe", 12, carry_over=True)],
    routing=[
        Route("Pump", "Lathe", setup_time=2, unit_time=1),
    ],
    extra={"stores": [{"id": "Shed", "room": 40}]},
)
LOTS = Plan([Lot("Pump", 1, 10), Lot("Seal", 1, 11), Lot("Pump bought", 1, 4), Lot("Pump", 3, 10)])
ORDERS = OrderLine("Pump", 1, 7, "SO-1"), OrderLine("Pump", 1, 5, "SO-2")


@pytest.fixture(scope="module")
def outcome():
    return Outcome(PLANT, LOTS, reading=Reading(PLANT, orders=ORDERS))


def test_lots_alone_are_filled_in_and_traced_through_ways_and_scrap(outcome):
    told = document(outcome)
    missed = [tuple(e.values())[:6] for e in told["exceptions"] if e["kind"] != "expedite"]
    assert missed == [
        ("lost", "Pump", None, pytest.approx(2), "w3", None),
        ("late", "Pump", "SO-2", pytest.approx(4), "w1", "w2"),
        ("below safety stock", "Seal", None, pytest.approx(1), "w1", "w3"),
    ]
    serves = {
        (action["action"], action["item"]): [(s["order"], s["quantity"]) for s in action["serves"]]
        for action in told["actions"]
    }
    assert serves == {
        ("make", "Pump"): [("SO-1", pytest.approx(7)), ("SO-2", pytest.approx(1))],
        ("buy", "Pump bought"): [("SO-2", pytest.approx(4))],
        ("buy", "Seal"): [("SO-1", pytest.approx(9.625)), ("SO-2", pytest.approx(1.375))],
    }
    assert [(lot["makes"], lot["good"]) for lot in told["lots"][::2]] == [("Pump", 8), ("Pump", 4)]
    assert [(s["kind"], s["period"]) for s in told["setups"]] == [
        ("family setup", "w1"),
        ("carried over", "w2"),
        ("carried over", "w3"),
    ]
    assert told["costs"] == pytest.approx(
        {"setup": 5, "unit": 12, "holding": 0, "overtime": 0, "family_setup": 7}
        | {"backlog": 4, "lost_sales": 18, "below_safety_stock": 6}
    )
    assert told["figures"] == {"space_used": {"Shed": pytest.approx([0, 0, 0])}}


def test_every_output_for_people_names_what_the_rules_decided(outcome, tmp_path):
    write(outcome, tmp_path / "a.xlsx")
    write(outcome, tmp_path / "a.html")
    book = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    for text in (summary(outcome), str(sheets), (tmp_path / "a.html").read_text()):
        for words in ("1 period late", "never shipped", "makes", "good", "family setup"):
            assert words in text
        assert "carried over" in text and "space used" in text and "lost sales" in text
    assert sum(row[-1] for row in sheets["costs"][1:-1]) == pytest.approx(52)
    assert ["Lathe", "setup time", 2, 0, 0] in sheets["load"]
    for name in ("a.xlsx", "a.html"):
        assert ls.check(PLANT, ls.load_plan(tmp_path / name, PLANT)).cost == pytest.approx(52)


def test_an_edit_to_the_good_quantity_is_not_passed_over_in_silence(outcome, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    write(outcome, path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    sheet = book["release now"]
    sheet.cell(2, 1 + [cell.value for cell in sheet[1]].index("good")).value = 9
    book.save(path)
    with pytest.warns(UserWarning, match="only quantity counts.* row 2"):
        assert set(ls.load_plan(path, PLANT).lots) == set(LOTS.lots)


def test_a_setup_with_no_lot_is_an_action_that_reads_back(tmp_path):
    problem = Problem(
        periods=2,
        items=[Item("A", demand=[0, 10], setup_cost=1, holding_cost=9)],
        resources=[Resource("Lathe", 10, carry_over=True)],
        routing=[Route("A", "Lathe", setup_time=4, unit_time=1)],
    )
    outcome = Outcome(problem, Plan([Lot("A", 2, 10)]))
    assert [(a["action"], a["start"]) for a in document(outcome)["actions"]] == [("set up", "1")]
    write(outcome, tmp_path / "a.xlsx")
    assert ls.load_plan(tmp_path / "a.xlsx", problem).lots == outcome.plan.lots


def test_a_component_that_holds_up_late_demand_is_worth_expediting():
    problem = Problem(
        periods=3,
        items=[Item("A", demand=[5, 0, 0], backlog_cost=1), Item("B", receipts=[0, 0, 5])],
        bom=[BomLine("A", "B")],
    )
    found = document(Outcome(problem, Plan([Lot("A", 3, 5)])))["exceptions"]
    assert [(e["kind"], e["subject"], e["until"]) for e in found] == [
        ("late", "A", "3"),
        ("expedite", "B", "1"),
    ]


def test_an_hour_is_worth_the_lateness_that_it_avoids():
    problem = Problem(
        periods=2,
        items=[Item("A", demand=[14, 0], backlog_cost=3, setup_cost=1, multiple=1)],
        resources=[Resource("Lathe", 12, carry_over=True)],
        routing=[Route("A", "Lathe", setup_time=2, unit_time=1)],
    )
    (hour,) = Outcome(problem, Plan([Lot("A", 1, 10), Lot("A", 2, 4)])).hours
    assert (hour.period, hour.worth) == (0, pytest.approx(3))


@pytest.mark.parametrize("suffix", ["xlsx", "json", "html"])
def test_a_plan_that_misses_demand_says_so_and_checks_only_with_the_flag(tmp_path, capsys, suffix):
    problem = Problem(
        periods=2,
        items=[Item("A", demand=[14, 0], setup_cost=1)],
        resources=[Resource("Lathe", 10)],
        routing=[Route("A", "Lathe", unit_time=1)],
    )
    ls.save(problem, plant := str(tmp_path / "plant.json"))
    plan = str(tmp_path / f"plan.{suffix}")
    assert main(["solve", plant, "--preset", "highs", "--allow-late", "--output", plan]) == 0
    said = capsys.readouterr().out
    assert "4 units late" in said and "no plan misses less" in said and "1 period late" in said
    assert main(["check", plant, plan]) == 1
    capsys.readouterr()
    assert main(["check", plant, plan, "--allow-late", "--json", "--previous", plan]) == 0
    told = json.loads(capsys.readouterr().out)
    assert told["missed"] == pytest.approx({"lost": 0, "late": 4, "below_safety_stock": 0})
    (hour,) = told["full_resources"]
    assert (hour["estimated_worth_of_an_hour"], hour["measure"]) == (pytest.approx(1), "late")
    assert main(["solve", plant, "--preset", "highs", "--allow-late", "--start", plan]) == 0


def test_lines_that_were_overdue_are_exceptions():
    problem = Problem(periods=1, items=[Item("A", demand=3, receipts=3)])
    lines = {name: (OrderLine("A", 1, 3, name, "2027-01-04"),) for name in ("orders", "receipts")}
    alerts = Outcome(problem, Plan(), reading=Reading(problem, **lines)).alerts
    assert [(a.kind, a.order) for a in alerts] == [("overdue", "orders"), ("overdue", "receipts")]


def test_the_gap_on_the_avoidable_cost_is_shown(tmp_path):
    problem = Problem(periods=1, items=[Item("A", demand=99, unit_cost=100, setup_cost=100)])
    result = attrs.evolve(ls.solve(problem, preset="highs"), bound=9_990.0)
    write(outcome := Outcome(problem, result.plan, result), tmp_path / "a.html")
    for text in (summary(outcome), (tmp_path / "a.html").read_text()):
        assert "more than 0.10% cheaper" in text and "save more than 10.00%" in text
