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


def test_a_by_product_in_the_bill_is_credited_only_if_it_is_needed(read):
    items = "item,setup_cost,holding_cost\nA,1,1\nB,1,1\nC,1,1\n"
    bom = "parent,component,qty,Type\nA,B,2,Component\nA,C,0.5,Co-product\n"
    assert not read(items=items, bom=bom).extensions
    problem = read(items=items, bom=bom, demand="item,1\nA,10\nC,5\n")
    (row,) = problem.rows("byproducts")
    assert (len(problem.bom), row.extra) == (1, {"item": "A", "byproduct": "C", "quantity": 0.5})


def test_a_lines_tables_are_read_in_their_units_and_written(read, tmp_path):
    problem = read(
        items="item,setup_cost,holding_cost,Shelf life (days)\nA,1,1,20\nB,1,1,0\n",
        demand=WEEKS,
        resources="resource,capacity (hours)\nR,40\n",
        routing="item,resource,unit_time\nA,R,1\nB,R,1\n",
        changeovers="Machine,From,To,Changeover time (min),allowed\nR,A,B,30,\nR,*,A,,no\n",
    )
    assert [item.extra.get("shelf_life") for item in problem.items] == [2, None]
    first, second = (row.extra for row in problem.rows("changeovers"))
    assert (first["time"], second["from"], second["allowed"]) == (0.5, "*", False)
    files.save(problem, tmp_path / "line.xlsx")
    assert load(tmp_path / "line.xlsx", notify=len, strict=True) == problem


def test_a_setup_group_is_still_a_family_where_there_are_no_changeovers(read):
    items = "item,setup_cost,holding_cost,Setup group\nA,1,1,Red\n"
    assert read(items=items, families="family,setup_cost\nRed,5\n").items[0].family == "Red"
