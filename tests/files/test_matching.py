import pytest

from lsframework import InputError, Item, Lot, Plan, Problem
from lsframework.files.matching import match, matched
from lsframework.files.plan_files import Previous
from lsframework.model.churn import churn

WEEKS = ("2027-03-01", "2027-03-08", "2027-03-15", "2027-03-22", "2027-03-29")
TODAY = Problem(
    periods=WEEKS[1:],
    items=[
        Item("A", lead_time=1),
        Item("firm", frozen=1, firm=[5, 0, 0, 0]),
        Item("frozen", frozen=1),
        Item("new"),
    ],
)


def last_week(lots, **more):
    return Previous(name="old.json", lots=lots, periods=WEEKS[:4], **more)


def test_lots_move_by_label_and_only_those_outside_a_window_get_a_note():
    lots = {("A", WEEKS[0]): 1, ("A", WEEKS[2]): 2, ("firm", WEEKS[1]): 5, ("frozen", WEEKS[1]): 7}
    found = match(last_week(lots), TODAY)
    assert found.plan.lots == (Lot("A", 2, 2),)
    assert [lot.why for lot in found.left_out] == ["past", "firm", "window"]
    (note,) = found.notes
    assert "1 lot (frozen in 2027-03-08)" in note


def test_only_what_the_plan_could_have_decided_is_covered():
    found = match(last_week({}, items=("A", "firm", "frozen")), TODAY)
    assert found.covered.astype(int).tolist() == [[1, 1, 0, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0] * 4]


def test_periods_match_by_number_with_a_note_where_one_side_has_no_labels():
    found = match(last_week({("A", WEEKS[1]): 3}), Problem(periods=3, items=[Item("A")]))
    assert found.plan.lots == (Lot("A", 2, 3),)
    assert "matched by number" in found.notes[0]


def test_a_plan_with_no_calendar_loses_only_its_earlier_dates():
    found = match(Previous(lots={("A", WEEKS[0]): 1, ("A", WEEKS[1]): 2}), TODAY)
    assert found.plan.lots == (Lot("A", 1, 2),) and not found.notes


@pytest.mark.parametrize(
    ("lot", "words"),
    [(("frozn", WEEKS[2]), "'frozn' .* did you mean 'frozen'"), (("A", "Easter"), "'Easter'")],
)
def test_an_unknown_item_or_period_is_an_error_unless_it_is_only_compared(lot, words):
    with pytest.raises(InputError, match=f"old.json: .*{words}"):
        match(last_week({lot: 1}), TODAY)
    assert len(match(last_week({lot: 1}), TODAY, strict=False).left_out) == 1


def test_an_item_that_is_gone_may_have_had_lots_in_the_past():
    assert match(last_week({("gone", WEEKS[0]): 1}), TODAY).plan.lots == ()


def test_a_plan_on_this_calendar_cannot_name_a_period_beyond_it():
    with pytest.raises(InputError, match="number 9"):
        matched(Plan([Lot("A", 9, 1)]), TODAY)


def test_a_moved_lot_is_two_changes_and_a_rounded_one_is_none():
    old = Plan([Lot("A", 1, 10), Lot("B", 4, 1e6)])
    assert churn(old, Plan([Lot("A", 2, 10), Lot("B", 4, 1e6 + 0.5)])) == 1.5
    assert churn(Plan(), Plan()) == 0
