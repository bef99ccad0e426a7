"""What a planner acts on: questions, the work on each resource, and the order of exceptions."""

from typing import ClassVar

import attrs
import pytest
from python_calamine import CalamineWorkbook

import lsframework as ls
from lsframework import BomLine, Family, Item, Lot, Plan, Problem, Resource, Route
from lsframework.basics.question import Question
from lsframework.files.reading import OrderLine, Reading
from lsframework.report import write
from lsframework.report.document import document
from lsframework.report.outcome import Outcome
from lsframework.report.terminal import summary

SHOP = Problem(
    periods=2,
    items=[
        Item("Jam", demand=[10, 5], setup_cost=9),
        Item("Syrup", demand=[4, 0], family="Sweet"),
        Item("Sugar"),
    ],
    bom=[BomLine("Jam", "Sugar", 2)],
    families=[Family("Sweet", setup_cost=1)],
    resources=[Resource("Kettle", 40, carry_over=True), Resource("Packer", 40)],
    routing=[
        Route("Jam", "Kettle", setup_time=3, unit_time=1),
        Route("Jam", "Packer", unit_time=0.5),
        Route("Syrup", "Kettle", setup_time=2, unit_time=2),
        Route("Sweet", "Kettle", setup_time=1),
    ],
)
MADE = [("Jam", 1, 10), ("Jam", 2, 5), ("Syrup", 1, 4), ("Sugar", 1, 30)]
ORDERS = OrderLine("Jam", 1, 6, "SO-1", customer="Acme"), OrderLine("Jam", 1, 4, customer="Bolt")
ONE_LOT = Problem(periods=1, items=[Item("A", demand=1, setup_cost=100)])


@pytest.fixture(scope="module")
def shop():
    return Outcome(SHOP, Plan(Lot(*lot) for lot in MADE), reading=Reading(SHOP, orders=ORDERS))


@pytest.fixture(scope="module")
def solved():
    return ls.solve(ONE_LOT, preset="highs", gap=0.1)


def sheets_of(outcome, path):
    write(outcome, path)
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def for_people(outcome, folder):
    write(outcome, folder / "a.html")
    page = (folder / "a.html").read_text().partition("<main>")[2].partition("</main>")[0]
    return summary(outcome), str(sheets_of(outcome, folder / "a.xlsx")), page


def test_an_action_has_its_resources_hours_and_customers(shop, tmp_path):
    header, *rows = sheets_of(shop, tmp_path / "a.xlsx")["release now"]
    jam, syrup, sugar = (dict(zip(header, row, strict=True)) for row in rows)
    assert (jam["resource"], jam["hours"]) == ("Kettle (13), Packer (5)", 18)
    assert (syrup["resource"], syrup["hours"], sugar["resource"]) == ("Kettle", 10, "")
    assert sugar["serves"].startswith("12 for order SO-1 (Acme) of Jam due in period 1; 8 for an")
    assert "SO-1 (Acme) and Bolt" in summary(shop)
    action = document(shop)["actions"][0]
    assert [tuple(run.values()) for run in action["resources"]] == [("Kettle", 13), ("Packer", 5)]
    assert [share["customer"] for share in action["serves"]] == ["Acme", "Bolt"]
    assert all("SO-1 (Acme)" in text for text in for_people(shop, tmp_path))


def test_the_schedule_ends_a_period_with_the_setup_that_is_carried_on(shop, tmp_path):
    slots = document(shop)["schedule"]
    runs = [[(run["item"], run["setup_hours"]) for run in slot["runs"]] for slot in slots[:2]]
    assert runs == [[("Sweet", 1), ("Syrup", 2), ("Jam", 3)], [("Jam", 0)]]
    assert "Sweet (setup), Syrup (4) and Jam (10)" in summary(shop)
    assert len(sheets_of(shop, tmp_path / "a.xlsx")["schedule"]) == 1 + 6


def test_the_runs_add_up_to_the_checkers_load(edge_cases):
    for case in (case for case in edge_cases if case.status == "optimal"):
        result = ls.solve(case.problem, preset="highs")
        for slot in Outcome(case.problem, result.plan, result).schedule.slots:
            assert sum(run.hours for run in slot.runs) == pytest.approx(slot.load)


def test_exceptions_go_by_harm_and_nearness_and_small_ones_are_folded(tmp_path):
    prices = {"backlog_cost": 4, "lost_sale_cost": 40}
    problem = Problem(
        periods=12,
        items=[
            Item("far", demand=[0] * 11 + [3], **prices),
            Item("big", demand=[430] + [0] * 11, **prices),
            *(Item(f"low {n}", safety_stock=1 + n, safety_stock_cost=0.1) for n in range(31)),
        ],
    )
    outcome = Outcome(problem, Plan([Lot("big", 2, 430)]))
    sheets = sheets_of(outcome, tmp_path / "a.xlsx")
    subjects = [row[1] for row in sheets["exceptions"][1:]]
    assert subjects == ["big", "far", "low 30", "low 29", "low 28", "several"]
    assert len(sheets["small exceptions"]) == 1 + 28
    assert all("28 lesser dips" in text for text in for_people(outcome, tmp_path))
    assert [e["small"] for e in document(outcome)["exceptions"]] == [False] * 5 + [True] * 28


def test_a_trifle_is_folded_unless_a_customer_must_be_told():
    problem = Problem(periods=3, items=[Item("A", demand=1000, lost_sale_cost=1, holding_cost=5)])
    reading = Reading(problem, orders=(OrderLine("A", 3, 1000, "SO-9"),))
    outcome = Outcome(problem, Plan(Lot("A", t, 999) for t in (1, 2, 3)), reading=reading)
    assert [(a.order, a.small) for a in outcome.folded_alerts] == [("SO-9", False), ("", True)]


def test_an_hour_beside_a_pinned_lot_is_still_estimated():
    problem = Problem(
        periods=2,
        items=[Item("A", demand=[0, 9], holding_cost=3), Item("B", demand=[0, 2])],
        resources=[Resource("Saw", 10)],
        routing=[Route("A", "Saw", unit_time=1), Route("B", "Saw", setup_time=1, unit_time=1)],
    )
    plan = Plan([Lot("A", 1, 2), Lot("A", 2, 7), Lot("B", 2, 2)], pins=[Lot("B", 2, 2)])
    assert [hour.worth for hour in Outcome(problem, plan).hours] == [pytest.approx(3)]


def test_questions_come_first_and_qualify_an_optimal_plan(solved, tmp_path):
    question = Question("demand", "Kind", "Are returns orders?", (("ignore_columns", "Kind"),))
    result = attrs.evolve(solved, questions=(question,))
    for text in for_people(Outcome(ONE_LOT, result.plan, result), tmp_path):
        assert text.index("Are returns") < text.index("ignore_columns") < text.index("make or buy")
        assert "optimal for the data as read, with 1 open question" in text
    assert summary(Outcome(ONE_LOT, result.plan, result)).startswith("1 open question")
    ls.save_plan(result, tmp_path / "b.xlsx", ONE_LOT)
    assert CalamineWorkbook.from_path(tmp_path / "b.xlsx").sheet_names[0] == "questions"
    assert ls.load_plan(tmp_path / "b.xlsx", ONE_LOT).lots == result.lots


def test_a_search_that_stops_at_a_gap_says_within_what_gap(solved, tmp_path):
    result = attrs.evolve(solved, bound=92.0)
    for text in for_people(Outcome(ONE_LOT, result.plan, result), tmp_path):
        assert "optimal within 8.00%" in text and "within 8.00%, and 10% was allowed" in text
        assert "proof is complete" not in text


def test_notes_on_solvers_are_only_in_the_json(solved, tmp_path):
    result = attrs.evolve(solved, declined={"v9": "no reason"}, rejected_plans={"v9": 1})
    result = attrs.evolve(result, notes=("v9 ran", "Mind the gap"), solver_notes=("v9 ran",))
    outcome = Outcome(ONE_LOT, result.plan, result)
    for text in for_people(outcome, tmp_path):
        assert "v9" not in text and "Mind the gap" in text
    assert "v9" in str(document(outcome))


class Hiring(ls.Rule):
    fields = (ls.Field("resources", "hire_cost", "number", "The price of a hired hour."),)
    decisions: ClassVar = {"hired": "resources"}
    actions: ClassVar = {"hired": "Hire {value} more hours"}

    def formulate(self, model):
        cost = model.data.tables.series("resources", "hire_cost")
        model.add(model.capacity, model.columns("hired", "resources", cost > 0, cost=cost), -1)

    def adjust_flows(self, tally):
        tally.capacity += tally.decisions["hired"]

    def check(self, tally):
        cost = tally.books.series("resources", "hire_cost")
        tally.charge("hired", "resources", tally.decisions["hired"] * cost)


def test_a_rules_decision_is_an_action_that_is_not_read_back_as_a_lot(tmp_path):
    problem = Problem(
        periods=1,
        items=[Item("A", demand=14)],
        resources=[Resource("Saw", 10, extra={"hire_cost": 2})],
        routing=[Route("A", "Saw", unit_time=1)],
        rules=[Hiring],
    )
    outcome = Outcome(problem, Plan([Lot("A", 1, 14)]))
    assert all("Hire 4 more hours" in text for text in for_people(outcome, tmp_path))
    assert [(a["item"], a.get("decision")) for a in document(outcome)["actions"]] == [
        ("Saw", "hired"),
        ("A", None),
    ]
    plan = ls.load_plan(tmp_path / "a.xlsx", problem)
    assert (plan.lots, ls.check(problem, plan).cost) == (outcome.plan.lots, pytest.approx(8))


def test_a_late_order_has_its_cause_beside_it(tmp_path):
    problem = Problem(
        periods=2,
        items=[Item("A", demand=[14, 0], backlog_cost=5)],
        resources=[Resource("Saw", 10)],
        routing=[Route("A", "Saw", unit_time=1)],
    )
    outcome = Outcome(problem, Plan([Lot("A", 1, 10), Lot("A", 2, 4)]))
    (cause,), (late,) = document(outcome)["causes"], document(outcome)["exceptions"]
    assert (cause["kind"], cause["subject"]) == ("capacity", "Saw") and "Saw" in late["cause"]
    assert all(late["cause"][:15] in text for text in for_people(outcome, tmp_path))


def test_a_replan_says_why_and_what_its_calm_costs(solved, tmp_path):
    told = {"churn": 0.5, "cheapest_cost": 80.0, "unfit": ("The saw broke.",)}
    result = attrs.evolve(solved, fence_gave_way=(Lot("A", 1, 3),), **told)
    for text in for_people(Outcome(ONE_LOT, result.plan, result), tmp_path):
        assert "The saw broke." in text and "give way for A in period 1" in text
        assert "churn is 0.50" in text and "calm costs 20.00 (25.00%)" in text


def test_a_check_that_ran_out_of_time_speaks_of_no_broken_rule(tmp_path):
    problem = Problem(periods=2, items=[Item("A", demand=[1, 0], backlog_cost=1)])
    outcome = Outcome(problem, Plan([Lot("A", 2, 1)]), time_limit=0)
    for text in for_people(outcome, tmp_path):
        assert "time limit came before" in text and "breaks" not in text
    assert ls.check(problem, ls.load_plan(tmp_path / "a.xlsx", problem)).cost == 1
