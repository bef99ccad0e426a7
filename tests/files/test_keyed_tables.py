"""A rule's table may have several keys, and one of them may be a period."""

import attrs
import pytest

from lsframework import InputError, Pin, files, load

WEEKS = "item,2027-03-01,2027-03-08,2027-03-15\nA,10,0,20\n"


@pytest.mark.parametrize(
    "pins",
    [
        "item,period,quantity\nA,2,7\n",
        "item,period,quantity\nA,2027-03-08,7\n",
        "Part number,Start date,Qty\nA,10.03.2027,7\n",
        "item,period,quantity\nA,2027-W10,7\n",
    ],
)
def test_a_pins_period_is_a_count_a_label_or_a_date_in_it(read, pins):
    assert read(demand=WEEKS, pins=pins).pins == (Pin("A", 2, 7),)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,2027-05-03,7", r"pins.csv, row 2, column B.*not one of the 3 periods"),
        ("Z,2027-03-08,7", r"pins.csv, row 2, column A.*'Z'"),
        ("A,2027-03-08,", r"pins.csv, row 2, column C.*quantity is missing"),
        ("A,,7", r"pins.csv, row 2, column B.*is empty"),
        ("A,2,7\nA,2027-03-09,8", r"pins.csv, row 3"),
    ],
)
def test_a_bad_pin_is_named_with_its_cell(read, row, message):
    with pytest.raises(InputError, match=message):
        read(demand=WEEKS, pins=f"item,period,quantity\n{row}\n")


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
@pytest.mark.parametrize("periods", [5, ("3", "1", "x", "Total", " 5"), tuple("abcde")])
def test_pins_are_written_and_read_back(workshop, tmp_path, name, periods):
    pins = [Pin("bike", 2, 0), Pin("bike", 4, 7.5)]
    problem = attrs.evolve(workshop, periods=periods, pins=pins)
    files.save(problem, tmp_path / name)
    assert load(tmp_path / name, notify=len, strict=True) == problem


def test_a_users_own_sheet_of_pins_is_not_that_table(read):
    assert read(pins="size,length\n3,40\n") == read()
