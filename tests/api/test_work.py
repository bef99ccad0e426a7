"""The work folder, and what the page does to it, without a browser."""

import contextlib
import json
import shutil
import time
from pathlib import Path

import attrs
import psutil
import pytest

import lsframework as ls
from lsframework.api.work import pricing, sources
from lsframework.api.work.corrections import Correction
from lsframework.api.work.edits import Cell, Editor
from lsframework.api.work.folder import NEXT, NOW, STEPS_KEPT
from lsframework.api.work.session import Session
from lsframework.files.reading import Reading

SAMPLE = Path(__file__).parents[1] / "files/stored/work-1"


@pytest.fixture
def root(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "work")


@pytest.fixture
def session(root):
    with contextlib.closing(Session(root)) as opened:
        yield opened


def priced(session):
    return session.shelf.priced(session.version())


def test_stored_work_opens_whole(session):
    assert priced(session).verdict.cost == priced(session).result.cost == pytest.approx(300)
    assert session.problem().resources[0].capacity == 60
    assert ("column Puffer", "safety_stock") in session.version().answers
    assert session.problem("scenario Dear setups").items[0].setup_cost == 100
    assert priced(session).reading.orders[1].customer == "Cafe"
    assert session.go(-1) == "Solve"
    assert session.version().plan is None


def test_an_edit_is_saved_where_the_command_line_finds_it(session, root):
    session.edit(lambda editor: editor.resize(Cell("Seat", 3), 51))
    session.edit(lambda editor: editor.pin(Cell("Seat", 3)))
    plant = ls.load(root / "plant.json")
    plan = ls.load_plan(root / "plan.json", plant)
    assert plan.pins == (ls.Lot("Seat", 3, 51),)
    assert ls.check(plant, plan).cost == priced(session).verdict.cost == pytest.approx(302)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.edit(lambda e: e.add(Cell("Stol", 1), 5)), "did you mean 'Stool'"),
        (lambda s: s.edit(lambda e: e.move(Cell("Stool", 1), Cell("Stool", 0))), "plan runs from"),
        (lambda s: s.edit(lambda e: e.move(Cell("Stool", 2), Cell("Stool", 3))), "no new lot"),
        (lambda s: s.correct(NOW, Correction("items", "Seat", "lead_time", None, "0.5")), "whole"),
        (lambda s: s.correct(NOW, Correction("items", "Seat", "demand", None, "-1")), "0 or more"),
        (lambda s: s.answer(NOW, "todya", "now"), "today"),
        (lambda s: s.copy_plant("Dear setups"), "name of its own"),
        (lambda s: s.solve("soon"), "not a number"),
    ],
)
def test_what_is_refused_changes_nothing(session, root, change, message):
    before = (root / "work.json").read_text()
    with pytest.raises(ls.InputError, match=message):
        change(session)
    assert (root / "work.json").read_text() == before


def test_files_that_cannot_be_read_leave_the_plan(session):
    session.load({"items.csv": b"item\nA\n", "demand.csv": b"item,period,quantity\nA,1,dear\n"})
    assert priced(session).verdict.cost == pytest.approx(300)
    assert "dear" in session.shelf.inspection(session.version("unread now"))["errors"][0]


def test_next_exports_use_the_saved_answers(session):
    session.load({"items.csv": b"item,setup_cost,Puffer\nStool,90,7\nSeat,30,0\n"}, NEXT)
    assert session.problem(NEXT).items[0].safety_stock == 7
    assert "last period's are used: bom.csv" in session.version(NEXT).notes[0]
    assert session.problem().items[0].safety_stock == 0


def test_scenarios_follow_the_plant(session):
    session.correct(NOW, Correction("items", "Stool", "demand", "2027-03-01", "11"))
    stool = session.problem("scenario Dear setups").items[0]
    assert (stool.setup_cost, stool.demand[0]) == (100, 11)


def test_old_steps_go_but_other_files_stay(session, root):
    (root / "steps/mine.txt").write_text("kept")
    for size in range(STEPS_KEPT + 5):
        session.edit(lambda editor, size=size: editor.resize(Cell("Seat", 3), 51 + size))
    assert len(list(root.glob("steps/*-plan.json"))) == STEPS_KEPT + 1
    assert (root / "steps/mine.txt").exists()


def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, session, root):
    with pytest.raises(ls.InputError, match="another page"):
        Session(root)
    (tmp_path / "plan.json").write_text("mine")
    with pytest.raises(ls.InputError, match="holds other files"):
        Session(tmp_path)
    (tmp_path / "work.json").write_text(json.dumps({"format": "lsframework-work/2"}))
    with pytest.raises(ls.InputError, match="this version reads"):
        Session(tmp_path)
    assert (tmp_path / "plan.json").read_text() == "mine"


def test_an_errors_advice_becomes_answers():
    error = "it is unclear; set date_order to dmy or mdy, with --date-order or in the settings"
    assert sources.answers_in(error) == [("date_order", "dmy"), ("date_order", "mdy")]


@pytest.mark.slow
def test_a_crash_costs_only_that_solve(session):
    session.solve(60)
    psutil.Process(session._job._process.pid).kill()
    session.wait()
    assert "ended unexpectedly" in session.trouble
    assert priced(session).verdict.cost == pytest.approx(300)


@pytest.mark.slow
def test_a_solve_that_outlived_its_server_is_collected(session, root, tmp_path):
    session.edit(lambda editor: editor.resize(Cell("Seat", 3), 51))
    with session.lock:
        session.solve(60)
        while not list(root.glob("jobs/*/reply.json")):
            time.sleep(0.05)
        left = shutil.copytree(root, tmp_path / "left")
    with contextlib.closing(Session(left)) as reopened:
        assert priced(reopened).verdict.cost == pytest.approx(300)


@pytest.mark.parametrize(
    "prices",
    [{"backlog_cost": 3}, {"lost_sale_cost": 20}, {"backlog_cost": 3, "lost_sale_cost": 20}],
)
@pytest.mark.parametrize("lots", [[(2, 25), (4, 15)], [(3, 40)], [(1, 5), (3, 20)]])
def test_pricing_without_a_solver_agrees_with_check(monkeypatch, prices, lots):
    monkeypatch.setattr(pricing, "_MOST_CELLS_TO_SOLVE", 0)
    item = ls.Item("A", setup_cost=10, holding_cost=1, demand=10, **prices)
    plant, plan = ls.Problem(periods=4, items=[item]), ls.Plan(ls.Lot("A", *lot) for lot in lots)
    quick = pricing.Pricer(Reading(plant)).afresh(plan, allow_late=False).verdict
    exact = ls.check(plant, plan)
    assert quick.feasible == exact.feasible
    assert not exact.feasible or quick.cost == pytest.approx(exact.cost)


def test_a_run_order_follows_edits():
    names = ("Plain", "Berry", "Nut")
    cleaning = [{"resource": "Filler", "from": "Nut", "to": "*", "cost": 50}]
    plant = ls.Problem(
        periods=2,
        items=[ls.Item(name) for name in names],
        resources=[ls.Resource("Filler", 100, initial_setup="Plain")],
        routing=[ls.Route(name, "Filler") for name in names],
        extra={"changeovers": cleaning},
    )
    pricer = pricing.Pricer(Reading(plant))

    def after(outcome, change):
        change(editor := Editor(attrs.evolve(outcome, plan=outcome.complete_plan)))
        edited = pricer.afresh(editor.plan(), allow_late=False)
        assert edited.verdict.feasible
        return edited, edited.verdict.lists["sequences"][0]["items"], edited.verdict.cost

    first = pricer.afresh(ls.Plan([ls.Lot("Nut", 1, 5)]), allow_late=False)
    added, *told = after(first, lambda editor: editor.add(Cell("Berry", 1), 5))
    assert told == [["Plain", "Berry", "Nut"], 0]
    swapped, *told = after(added, lambda editor: editor.reorder(Cell("Nut", 1), -1))
    assert told == [["Plain", "Nut", "Berry"], 50]
    assert after(swapped, lambda e: e.resize(Cell("Nut", 1), 0))[1:] == (["Plain", "Berry"], 0)
