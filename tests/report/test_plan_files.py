"""Decisions and pins go into every plan file, and come back from it."""

import csv
import json
from pathlib import Path

import attrs
import pytest

import lsframework as ls
from lsframework import Item, Lot, Plan, Problem, Resource, Route
from lsframework.engine import checking
from lsframework.files.matching import match
from lsframework.files.plan_files import load_previous
from lsframework.files.tables.plans import decisions

openpyxl = pytest.importorskip("openpyxl")

SUFFIXES = ["json", "csv", "xlsx", "html"]
PLANT = Problem(
    periods=["w1", "w2", "w3"],
    items=[
        Item("A, b", demand=[14, 0, 10 / 3], backlog_cost=1, lost_sale_cost=9, holding_cost=5),
        Item("B", demand=[0, 4, 0], min_lot=5, setup_cost=2, holding_cost=1),
    ],
    resources=[Resource("Lathe", 10, carry_over=True)],
    routing=[Route("A, b", "Lathe", unit_time=1)],
)
LOTS = Plan([Lot("A, b", 1, 10), Lot("A, b", 2, 4), Lot("B", 2, 5)])
DECIDED = {("backlog", 1, 4), ("lost", 3, round(10 / 3, 9))}
TICKED = Plan([*LOTS.lots[:2], Lot("B", 2, 4)], pins=[Lot("B", 2, 4), Lot("B", 1, 0)])


def saved(plan, path, problem=PLANT):
    ls.save_plan(plan, path, problem)
    return path


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def edited(path, item, **cells):
    """The workbook with new values in the item's row of the sheet `lots`."""
    book = openpyxl.load_workbook(path)
    header, *rows = book["lots"].rows
    row = next(row for row in rows if row[0].value == item)
    for heading, value in cells.items():
        row[[cell.value for cell in header].index(heading)].value = value
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_carries_the_decisions_that_the_plan_was_priced_with(tmp_path, suffix):
    path = saved(LOTS, tmp_path / f"plan.{suffix}")
    plan = ls.load_plan(path, PLANT)
    assert set(plan.lots) == set(LOTS.lots)
    assert {(d.name, d.period, round(d.value, 9)) for d in plan.decisions} >= DECIDED
    assert match(load_previous(path, PLANT), PLANT).plan.decisions == plan.decisions


def test_every_row_of_a_csv_file_is_a_lot_of_four_cells(tmp_path):
    header, *rows = rows_of(saved(LOTS, tmp_path / "plan.csv"))
    assert header[:4] == ["item", "start", "arrival", "quantity"]
    assert rows == [["A, b", "w1", "w1", "10"], ["A, b", "w2", "w2", "4"], ["B", "w2", "w2", "5"]]
    plain = Problem(periods=1, items=[Item("A")])
    assert rows_of(saved(Plan(), tmp_path / "plain.csv", plain)) == [header[:4]]


def test_a_csv_file_with_no_lots_has_room_for_many_decisions(tmp_path, monkeypatch):
    monkeypatch.setattr(decisions, "CELL_LENGTH", 50)
    problem = Problem(periods=40, items=[Item("A", demand=range(1, 41), lost_sale_cost=1)])
    (header,) = rows_of(path := saved(Plan(), tmp_path / "plan.csv", problem))
    assert len(header) > 6
    assert [d.value for d in ls.load_plan(path, problem).decisions] == [*range(1, 41)]


@pytest.mark.parametrize("damage", [lambda text: text[:-9], lambda text: "decisions 1:?"])
def test_damaged_decisions_are_filled_in_again(tmp_path, damage):
    header, *rows = rows_of(path := saved(LOTS, tmp_path / "plan.csv"))
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([[*header[:-1], damage(header[-1])], *rows])
    assert ls.check(PLANT, ls.load_plan(path, PLANT)).cost == ls.check(PLANT, LOTS).cost


def test_stale_decisions_do_not_spoil_an_edited_plan(tmp_path):
    plan = ls.load_plan(edited(saved(LOTS, tmp_path / "plan.xlsx"), "A, b", quantity=7), PLANT)
    verdict = ls.check(PLANT, plan)
    assert plan.decisions and verdict.feasible
    assert verdict.cost == pytest.approx(ls.check(PLANT, Plan(plan.lots)).cost)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_ticks_come_back_and_free_a_lot_of_its_sizes(tmp_path, suffix):
    path = saved(TICKED, tmp_path / f"plan.{suffix}")
    plan = ls.load_plan(path, PLANT)
    assert (set(plan.lots), set(plan.pins)) == (set(TICKED.lots), set(TICKED.pins))
    assert load_previous(path, PLANT).pins == {("B", "w2"): 4, ("B", "w1"): 0}
    assert ls.check(PLANT, plan).feasible and not ls.check(PLANT, Plan(plan.lots)).feasible


@pytest.mark.parametrize("mark", ["x", " X ", "yes", "TRUE", True, 1, "1", "✓", "ja"])
def test_a_tick_pins_the_quantity_of_its_row(tmp_path, mark):
    path = edited(saved(LOTS, tmp_path / "plan.xlsx"), "B", pin=mark, quantity=6)
    assert ls.load_plan(path, PLANT).pins == (Lot("B", 2, 6),)


@pytest.mark.parametrize("mark", [None, "no", False, 0, "-"])
def test_other_marks_pin_nothing(tmp_path, mark):
    assert not ls.load_plan(edited(saved(LOTS, tmp_path / "a.xlsx"), "B", pin=mark), PLANT).pins


@pytest.mark.parametrize("mark", ["maybe", 6, "?"])
def test_an_unclear_mark_is_refused_by_its_cell(tmp_path, mark):
    path = edited(saved(LOTS, tmp_path / "plan.xlsx"), "B", pin=mark)
    for read in (ls.load_plan, load_previous):
        with pytest.raises(ls.InputError, match=r"plan.xlsx.*'lots', row 4, column E \(pin\)"):
            read(path, PLANT)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("C,w1,5,x", "'C'.* not in items"),
        ("B,someday,5,x", "'someday'"),
        ("B,w1,5,x\nB,w1,2,", "row 2.*another row"),
    ],
)
def test_a_pinned_row_must_name_one_known_lot(tmp_path, rows, words):
    (path := tmp_path / "plan.csv").write_text(f"item,start,quantity,Pinned\n{rows}\n")
    with pytest.raises(ls.InputError, match=words):
        ls.load_plan(path, PLANT)
    with pytest.raises(ls.InputError, match=words):
        match(load_previous(path, PLANT), PLANT)


def test_a_pinned_lot_takes_its_edit_from_the_other_sheet_but_cannot_be_removed_there(tmp_path):
    book = openpyxl.load_workbook(path := edited(saved(LOTS, tmp_path / "a.xlsx"), "A, b", pin="x"))
    book["release now"]["D2"] = 8
    book.save(path)
    assert ls.load_plan(path, PLANT, notify=print).pins == (Lot("A, b", 1, 8),)
    book["release now"].delete_rows(2)
    book.save(path)
    with pytest.raises(ls.InputError, match="is pinned, but was moved or removed"):
        ls.load_plan(path, PLANT)


def test_a_pin_of_the_input_is_shown_but_is_no_tick(tmp_path):
    path = saved(LOTS, tmp_path / "a.xlsx", attrs.evolve(PLANT, pins=[ls.Pin("B", 2, 5)]))
    assert openpyxl.load_workbook(path)["lots"]["E4"].value == "in input"
    assert not ls.load_plan(path, PLANT).pins


@pytest.mark.parametrize("suffix", ["json", "xlsx", "html"])
def test_a_file_remembers_the_data_that_it_was_planned_on(tmp_path, suffix):
    previous = load_previous(saved(LOTS, tmp_path / f"plan.{suffix}"), PLANT)
    assert previous.items == ("A, b", "B") and previous.labelled
    assert previous.inputs == {
        ("demand", "A, b"): (14, 0, 10 / 3),
        ("demand", "B"): (0, 4, 0),
        ("capacity", "Lathe"): (10, 10, 10),
        ("stock", "B"): (0, 1, 1),
    }


def test_a_file_that_only_counts_its_periods_says_so(tmp_path):
    lots = [{"item": "B", "period": 2, "quantity": 5}]
    (tmp_path / "a.json").write_text(json.dumps({"lots": lots}))
    (tmp_path / "a.csv").write_text("item,start,quantity\nB,2,5\n")
    for name in ("a.json", "a.csv"):
        previous = load_previous(tmp_path / name, PLANT)
        assert (previous.lots, previous.labelled) == ({("B", "w2"): 5}, False)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_decisions_stand_only_for_the_lots_and_data_that_they_were_made_for(
    tmp_path, monkeypatch, suffix
):
    monkeypatch.setattr(checking, "_MOST_CELLS_TO_BETTER", 0)
    path = saved(LOTS, tmp_path / f"plan.{suffix}")
    assert ls.load_plan(path, PLANT).settled
    stocked = attrs.evolve(PLANT.items[0], initial_stock=4)
    other = attrs.evolve(PLANT, items=[stocked, PLANT.items[1]])
    assert ls.check(other, ls.load_plan(path, other)).cost == ls.check(other, LOTS).cost


def test_a_lot_that_is_added_to_a_large_plan_ends_a_lost_sale(tmp_path, monkeypatch):
    monkeypatch.setattr(checking, "_MOST_CELLS_TO_BETTER", 0)
    with open(path := saved(LOTS, tmp_path / "plan.csv"), "a") as file:
        file.write('"A, b",w3,,4\n')
    assert ls.check(PLANT, ls.load_plan(path, PLANT)).costs.parts["lost_sales"] == 0


def test_a_settled_plan_with_nothing_late_is_not_filled_in_again(tmp_path, monkeypatch):
    problem = Problem(periods=1, items=[Item("A", demand=1, backlog_cost=1, setup_cost=2)])
    path = saved(Plan([Lot("A", 1, 1)]), tmp_path / "plan.csv", problem)
    monkeypatch.setattr(checking, "_MOST_CELLS_TO_BETTER", 0)
    monkeypatch.setattr("lsframework.linear.completion.fill_in", None)
    assert ls.check(problem, ls.load_plan(path, problem)).cost == 2


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_stored_files_with_pins_and_decisions_open_whole(suffix):
    plan = ls.load_plan(Path(__file__).parent / "stored" / f"plan-with-pins.{suffix}", PLANT)
    assert (set(plan.lots), set(plan.pins)) == (set(TICKED.lots), set(TICKED.pins))
    assert plan.settled and {"backlog", "lost"} <= {decision.name for decision in plan.decisions}
