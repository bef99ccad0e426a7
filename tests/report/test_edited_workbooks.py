"""Edits to the sheets `release now` and `lots`, with and without a record of what was written."""

from pathlib import Path

import pytest

import lsframework as ls
from lsframework import Item, Lot, Plan, Problem
from lsframework.files.plan_files import load_previous

openpyxl = pytest.importorskip("openpyxl")

PROBLEM = Problem(
    periods=["w1", "w2", "w3"],
    items=[
        Item("A", demand=[10, 0, 5]),
        Item("B", demand=[0, 0, 1 / 3]),
        Item("C", frozen=1, firm=[4, 0, 0], demand=[4, 6, 0]),
    ],
)
WRITTEN = {("A", 1): 10, ("A", 3): 5, ("B", 1): 1 / 3, ("C", 2): 6}
FIRST_RELEASED = Path(__file__).parent / "stored" / "plan-without-record.xlsx"
"""The same plan, as release 13d1fbc wrote it."""
NOW, LOTS = "release now", "lots"


@pytest.fixture(params=["with a record", "as first released"])
def edited(request, tmp_path):
    """Applies (sheet, item, start, new start, new quantity) edits, and reads the plan back."""

    def edited(*edits, also=lambda book: None, notes=None):
        path = tmp_path / "plan.xlsx"
        ls.save_plan(Plan(Lot(*key, quantity) for key, quantity in WRITTEN.items()), path, PROBLEM)
        book = openpyxl.load_workbook(path if edited.has_record else FIRST_RELEASED)
        for name, item, start, new_start, quantity in edits:
            sheet = book[name]
            rows = [row for row in sheet.rows if (row[0].value, row[1].value) == (item, start)]
            if not rows:
                sheet.append([item, new_start, None, quantity])
            elif quantity is None:
                sheet.delete_rows(rows[0][0].row)
            else:
                rows[0][1].value, rows[0][3].value = new_start, quantity
        also(book)
        book.save(path)
        plan = ls.load_plan(path, PROBLEM, notify=([] if notes is None else notes).append)
        return {(lot.item, lot.period): lot.quantity for lot in plan.lots}

    edited.has_record = request.param == "with a record"
    return edited


@pytest.mark.parametrize(
    ("edits", "changed"),
    [
        ([], {}),
        ([(NOW, "A", "w1", "w1", 12)], {("A", 1): 12}),
        ([(LOTS, "A", "w1", "w1", 12)], {("A", 1): 12}),
        ([(NOW, "A", "w1", "w1", 12), (LOTS, "A", "w1", "w1", 12)], {("A", 1): 12}),
        ([(NOW, "A", "w1", "w1", 12), (LOTS, "A", "w3", "w3", 3)], {("A", 1): 12, ("A", 3): 3}),
        ([(NOW, "B", "w1", None, None)], {("B", 1): 0}),
        ([(LOTS, "B", "w1", None, None)], {("B", 1): 0}),
        ([(NOW, "A", "w1", "w3", 10)], {("A", 1): 0, ("A", 3): 15}),
        ([(LOTS, "A", "w1", "w2", 10)], {("A", 1): 0, ("A", 2): 10}),
        ([(NOW, "B", None, "w2", 7)], {("B", 2): 7}),
        ([(NOW, "C", "w2", "w2", 8)], {("C", 2): 8}),
        ([(NOW, "C", "w1", None, None)], {}),
    ],
)
def test_each_edit_counts_once_and_an_untouched_sheet_overrides_nothing(edited, edits, changed):
    expected = {key: quantity for key, quantity in (WRITTEN | changed).items() if quantity}
    assert edited(*edits) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ([(NOW, "A", "w1", "w1", 12), (LOTS, "A", "w1", "w1", 13)], "12 here and 13 there"),
        ([(NOW, "A", "w1", "w1", 12), (LOTS, "A", "w1", None, None)], "on both sheets"),
        ([(NOW, "B", "w1", "w2", 1), (LOTS, "B", "w1", "w3", 1)], "on both sheets"),
        ([(NOW, "A", None, "w3", 5)], "already has"),
        ([(NOW, "C", "w1", "w1", 9)], "is a firm lot"),
        ([(NOW, "AA", None, "w1", 9)], "'AA' is not in items"),
        ([(NOW, "A", "w1", "w9", 9)], "no such period"),
        ([(NOW, "A", "w1", "w1", "ten")], "must be a number"),
    ],
)
def test_an_unclear_edit_is_refused_by_place(edited, edits, words):
    with pytest.raises(ls.InputError, match=f"(?s)release now.*{words}"):
        edited(*edits)


def test_an_old_workbook_can_be_compared_with_after_an_item_has_gone():
    previous = load_previous(FIRST_RELEASED, Problem(periods=["w2", "w3"], items=[Item("A")]))
    assert previous.lots == {(item, f"w{t}"): quantity for (item, t), quantity in WRITTEN.items()}
    assert previous.periods == PROBLEM.periods


def test_an_edit_that_counts_is_noted(edited):
    edited((NOW, "A", "w1", "w1", 12), notes=(notes := []))
    assert len(notes) == 1 and "'A' in period 'w1' is now 12" in notes[0]


def test_a_grid_that_was_edited_too_is_no_evidence(edited):
    def follow_suit(book):
        row = next(row for row in book["mrp"].rows if row[1].value == "lots starting")
        row[3].value = 12

    edit = LOTS, "A", "w1", "w1", 12
    if edited.has_record:
        assert edited(edit, also=follow_suit)["A", 1] == 12
    else:
        with pytest.raises(ls.InputError, match="nothing shows which was edited"):
            edited(edit, also=follow_suit)
