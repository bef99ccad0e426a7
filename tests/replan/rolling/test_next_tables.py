"""`roll --next` keeps the user's tables, and they read back as the problem that the roll left."""

import csv
import datetime
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import lsframework as ls
from lsframework import files
from lsframework.cli import main
from lsframework.files.cells import workbook
from lsframework.replan.rolling.extension import following_labels
from lsframework.replan.rolling.handover.draft import values_of

QUICK = "--preset", "plain", "--bound", "native", "--heuristic", "none"
DESK = Path(__file__).parents[2] / "cases/desk"
ASKING = ("unknown-quantity-heading", "dash-for-zero")
WEEKS = "2027-03-01,2027-03-08,2027-03-15,2027-03-22"
ITEMS = "item,lead_time,setup_cost,holding_cost,initial_stock,Buyer\nA,2,5,1,30,north\n"
DEMAND = f"item,{WEEKS}\nA,10,20,30,40\n"
ROUTING = "item,resource,unit_time\nA,Line,0.1\n"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def folder(**tables):
    Path("plant").mkdir()
    for name, text in tables.items():
        Path(f"plant/{name}.csv").write_text(text, "utf-8")
    return "plant"


def rows(path, delimiter=","):
    return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines(), delimiter=delimiter))


@pytest.fixture
def roll(capsys):
    """Rolls, checks the result against the plain JSON instance, and returns the notes."""

    def run(source, target, *flags, steps=1, keeps_layout=True):
        command = ["roll", str(source), f"--steps={steps}", *QUICK, "--json", *flags, "--next"]
        assert main([*(word for word in command if word != "--extend"), "meant.json"]) == 0
        capsys.readouterr()
        assert main([*command, target]) == 0
        notes = "\n".join(json.loads(capsys.readouterr().out)["notes"])
        meant, read = ls.load("meant.json"), files.read(target).problem
        assert read.labels[: meant.horizon] == meant.labels
        assert read.horizon == meant.horizon + steps * ("--extend" in flags)
        found = values_of(read)
        for place, values in values_of(meant).items():
            for key, value in values.items():
                ours = found[place][key]
                if isinstance(value, np.ndarray):
                    ours, value = ours[: meant.horizon], pytest.approx(value, rel=1e-13)
                assert ours == value, (place, key)
        assert keeps_layout == ("own layout" not in notes and "fields only" not in notes), notes
        return notes

    return run


@pytest.mark.parametrize(
    "case",
    [path for path in sorted(DESK.glob("*/")) if path.is_dir() and path.name not in ASKING],
    ids=lambda path: path.name,
)
def test_every_export_keeps_its_layout_through_a_workbook_and_back(roll, case):
    if files.read(case).problem.horizon == 1:
        assert main(["roll", str(case), "--steps=1", "--next=week2"]) == 2
        return
    roll(case, "week2.xlsx", "--extend")
    roll("week2.xlsx", "week3")
    assert {file.name for file in case.iterdir()} <= {f.name for f in Path("week3").iterdir()}
    before, after = (rows(Path(place) / "items.csv")[0] for place in (case, "week3"))
    assert after[: len(before)] == before


def test_a_usual_capacity_with_holidays_stays_that(roll):
    plant = folder(
        items=ITEMS,
        demand=DEMAND,
        resources="resource,capacity,Foreman\nLine,40,=boss\n",
        routing=ROUTING,
        capacity="resource,date,quantity,Why\nLine,2027-03-03,0,fair\nLine,2027-03-22,0,feast\n",
        contacts="who;phone\nstores;007\n",
    )
    notes = roll(plant, "next", "--extend")
    assert files.read("next").problem.resources[0].capacity == (40, 40, 32, 40)
    assert rows("next/capacity.csv")[1:] == [["Line", "2027-03-22", "0", "feast"]]
    assert rows("next/resources.csv")[1] == ["Line", "40", "'=boss"]
    assert rows("next/demand.csv")[1] == ["A", "20", "30", "40", ""]
    assert Path("next/contacts.csv").read_bytes() == Path("plant/contacts.csv").read_bytes()
    assert "Added '2027-03-29'. Demand there is 0" in notes
    assert "ignored columns: 'Buyer'" in notes


def test_a_row_with_no_usual_value_is_not_extended_by_its_holiday(roll):
    plant = folder(
        items=ITEMS,
        demand=DEMAND,
        routing=ROUTING,
        capacity=f"resource,{WEEKS}\nLine,40,40,40,0\n",
        unit_cost="item,period,quantity\n"
        + "".join(f"A,{w},{1 + (w[-2:] == '22')}\n" for w in WEEKS.split(",")),
    )
    notes = roll(plant, "next.xlsx", "--extend", steps=2)
    problem = files.read("next.xlsx").problem
    assert (problem.resources[0].capacity, problem.items[0].unit_cost) == (
        (40, 0, 40, 40),
        (1, 2, 2, 2),
    )
    assert "most frequent" in notes


def test_late_orders_keep_their_numbers_and_stock_its_warehouses(roll):
    plant = folder(
        items="item;lead_time;setup_cost;holding_cost;backlog_cost\nA;2;5;0,5;1\nB;0;5;1;\n",
        stock="item;warehouse;quantity\nA;north;2,5\nB;north;4\nB;south;9\n",
        demand="order;item;due date;quantity;delivered;status;Customer\n"
        "S1;A;25.02.2027;2;;open;x\nS2;A;03.03.2027;9;1;open;y\nS3;A;02.03.2027;7;7;closed;z\n"
        "S4;B;04.03.2027;6;;open;x\nS5;A;24.03.2027;3;;open;y\n",
    )
    roll(plant, "next", "--today=2027-03-01", "--period-length=week")
    lines = rows("next/demand.csv", ";")
    assert [line[0] for line in lines] == ["order", "S3", "S5", "S2"]
    assert lines[-1] == ["S2", "A", "08.03.2027", "7,5", "", "open", "y"]
    assert [line[2] for line in rows("next/stock.csv", ";")[1:]] == ["0", "0", "7"]
    assert ["today", "2027-03-08"] in rows("next/settings.csv", ";")


LAYOUTS = {
    "purchase orders": {
        "demand": DEMAND,
        "receipts": "PO,item,date,ordered quantity,open quantity,status\n"
        "7,A,2027-03-02,9,4,Released\n8,A,2027-03-23,9,2,Released\n",
    },
    "dates that turn ambiguous": {
        "demand": "item,date,quantity\nA,22/02/2027,9\nA,01/03/2027,9\nA,08/03/2027,30\n"
    },
    "weeks with dated receipts": {
        "demand": "item,2026-W52,2026-W53,2027-W01,2027-W02\nA,10,20,30,40\n",
        "receipts": "item,date,quantity\nA,2026-12-31,3\n",
    },
    "months": {"demand": "item,Oct-27,Nov-27,Dec-27\nA,10,20,30\n"},
    "a week with no demand": {"demand": "item,period,quantity\nA,1,10\nA,4,50\nA,5,9\n"},
    "due on Fridays": {
        "demand": "item,date,quantity\nA,2027-03-05,9\nA,2027-03-19,40\nA,2027-03-26,9\n"
    },
    "capacity by the day": {
        "demand": DEMAND,
        "routing": ROUTING,
        "capacity": "resource,date,quantity\n"
        + "".join(f"Line,2027-03-{day:02},8\n" for day in range(1, 27) if day % 7 in (1, 2, 3)),
    },
    "other units and names": {
        "Orders": "Artikel,date,quantity,unit\nA,2027-03-01,9000,g\nA,2027-03-08,9,kg\n"
        "A,2027-03-15,30,kg\n",
        "stock": "item,quantity,unit\nA,25000,g\n",
        "items": "item,unit,lead_time,setup_cost,holding_cost\nA,kg,2,5,1\n",
        "settings": "key,value\nsheet Orders,demand\ncolumn Artikel,item\n",
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_lasts_from_week_to_week(roll, name):
    plant = folder(**{"items": ITEMS} | LAYOUTS[name])
    roll(plant, "short")
    roll(plant, "week2.xlsx", "--extend")
    roll("week2.xlsx", "week3.xlsx", "--extend")


def test_totals_add_up_again_and_arrears_are_cleared(roll):
    plant = folder(
        items="item,setup_cost,holding_cost,lead_time\nA,5,1,2\nB,5,1,0\n",
        stock="item,North,South,Total\nA,10,30,40\nB,1,2,3\n",
        demand=f"Forecast\nitem,Past due,{WEEKS},Total\nA,5,10,20,30,40,105\nB,,1,1,1,1,4\n"
        "Total,5,11,21,31,41,109\n",
        receipts="item,2027-03-01\nB,2\n",
    )
    roll(plant, "next", "--extend")
    assert rows("next/stock.csv")[1:] == [["A", "0", "25", "25"], ["B", "2", "2", "4"]]
    assert [",".join(line) for line in rows("next/demand.csv")[2:]] == [
        "A,,20,30,40,,90",
        "B,,1,1,1,,3",
        "Total,0,21,31,41,0,93",
    ]


def test_orders_beyond_the_listed_periods_enter_the_added_one(roll):
    demand = "item,date,quantity\nA,2027-03-09,5\nA,2027-03-31,8\n"
    plant = folder(items=ITEMS, demand=demand, periods="period\n" + WEEKS.replace(",", "\n"))
    assert "8 in all" in roll(plant, "next", "--extend")
    assert main(["roll", plant, "--steps=1", *QUICK, "--extend", "--next=next.json"]) == 0
    assert ls.load("next.json").items[0].demand == (5, 0, 0, 8)


def test_the_carried_setup_firm_lots_and_a_usual_demand_roll_on(roll):
    plant = folder(
        items="item,setup_cost,holding_cost,demand,backlog_cost,frozen,min_lot\n"
        "A,40,9,10,,,5\nB,1,1,3,2,1,\n",
        resources="resource,capacity,carry_over\nLine,20,yes\n",
        routing=ROUTING,
        periods="period\n1\n2\n3\n",
    )
    roll(plant, "next", "--extend")
    assert rows("next/resources.csv")[1] == ["Line", "20", "yes", "A"]
    assert [line[3] for line in rows("next/items.csv")] == ["demand", "10", "3"]
    roll("next", "third.xlsx", "--extend")


def test_a_window_keeps_its_length(roll):
    plant = folder(items=ITEMS, demand=DEMAND, settings="key,value\nwindow,2\n")
    roll(plant, "shorter")
    assert "the window is 2 again" in roll(plant, "next", "--extend")
    assert [files.read(name).problem.window for name in ("shorter", "next")] == [1, 2]


def test_formulas_stay_where_that_is_safe(roll):
    monday = datetime.date(2027, 3, 1)
    with workbook(Path("plant.xlsx")) as book:
        items, demand, prices = map(book.add_worksheet, ("items", "demand", "my prices"))
        items.write_row(
            0,
            0,
            [
                "item",
                "setup_cost",
                "holding_cost",
                "initial_stock",
                "safety_stock",
                "Worth",
                "Note",
            ],
        )
        items.write_row(1, 0, ["A", 0, 0, 35, 0, 0, "=text"])
        items.write_formula("B2", "='my prices'!A1*2", None, 50)
        items.write_formula("C2", "=rate", None, 25)
        items.write_formula("E2", "=SUM(demand!B3:E3)/100", None, 1)
        items.write_formula("F2", "=D2*3", None, 105)
        prices.write("A1", 25)
        book.define_name("rate", "='my prices'!$A$1")
        day = book.add_format({"num_format": "d mmm", "bold": True})
        demand.merge_range("B1:E1", "Forecast")
        demand.write_row("A2", ["item"])
        for week in range(4):
            demand.write_datetime(1, 1 + week, monday + datetime.timedelta(weeks=week), day)
        demand.write("F2", "Total")
        demand.write_row("A3", ["A", 10])
        for cell, before, value in (("C3", "B3", 20), ("D3", "C3", 30), ("E3", "D3", 40)):
            demand.write_formula(cell, f"={before}+10", None, value)
        demand.write_formula("F3", "=SUM(B3:E3)", None, 100)
    notes = roll("plant.xlsx", "next.xlsx", "--extend")

    book = openpyxl.load_workbook("next.xlsx")
    items, demand = (
        [cell.value for cell in book[name][row]] for name, row in (("items", 2), ("demand", 3))
    )
    assert items == ["A", "='my prices'!A1*2", "=rate", 25, 1, "=D2*3", "=text"]
    assert demand == ["A", 20, "=B3+10", "=C3+10", None, "=SUM(B3:E3)"]
    assert (book["items"]["G2"].data_type, book["demand"]["B1"].value) == ("s", "Forecast")
    assert (book["demand"]["E2"].number_format, book["demand"]["E2"].font.b) == ("d mmm", True)
    assert "'items', these formulas became values: E2." in notes
    assert "'demand', these formulas became values: B3." in notes
    assert "became values: B2, C2, E2, F2." in roll("plant.xlsx", "next")
    roll("next.xlsx", "third.xlsx")


def test_tables_charts_and_checks_follow_their_cells(roll):
    with workbook(Path("plant.xlsx")) as book:
        items, demand = map(book.add_worksheet, ("items", "demand"))
        items.write_row(0, 0, ["item", "setup_cost", "holding_cost"])
        items.write_row(1, 0, ["A", 5, 1])
        columns = [{"header": text} for text in ("item", "W1", "W2", "W3")]
        demand.add_table("A1:D2", {"columns": columns, "data": [["A", 1, 2, 3]]})
        demand.data_validation("C2:D2", {"validate": "integer", "criteria": ">", "value": 0})
        demand.conditional_format("C2:D2", {"type": "data_bar"})
        demand.print_area("A1:D2")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=demand!$B$2:$D$2"})
        items.insert_chart("F1", chart)
    assert "could not be edited" not in roll("plant.xlsx", "next.xlsx")
    book = openpyxl.load_workbook("next.xlsx")
    (table,) = book["demand"].tables.values()
    assert (table.ref, table.column_names) == ("A1:C2", ["item", "W2", "W3"])
    assert str(book["demand"].data_validations.dataValidation[0].sqref) == "B2:C2"
    assert book["items"]._charts[0].series[0].val.numRef.f == "demand!$B$2:$C$2"


def test_a_table_that_would_be_misread_gets_our_layout(roll):
    # The numbers are positions, so after a roll each would stand for a later period.
    plant = folder(
        items=ITEMS,
        demand="item,period,quantity,Customer\nA,2,5,x\nA,3,7,y\n",
        periods="period\nspring\nsummer\nautumn\nwinter\n",
    )
    notes = roll(plant, "next", keeps_layout=False)
    assert "The table 'demand' would not read back" in notes
    assert rows("next/earlier copy 1 of demand.csv") == rows("plant/demand.csv")
    assert rows("next/items.csv")[1][-1] == "north"
    assert main(["roll", plant, "--steps=1", "--extend", "--next=other"]) == 2


def test_at_worst_every_table_gets_our_layout_with_the_users_columns(roll):
    # The bill changes in the added week, which the reader refuses.
    bom = "parent,component,quantity,valid_to\nA,B,1,2027-03-25\n"
    plant = folder(items=ITEMS + "B,0,1,1,0,south\n", demand=DEMAND, bom=bom, memo="keep,me\n")
    assert "Your tables would not" in roll(plant, "next.xlsx", "--extend", keeps_layout=False)
    assert files.read("next.xlsx").columns["Buyer"] == {"A": "north", "B": "south"}
    assert openpyxl.load_workbook("next.xlsx")["memo"]["B1"].value == "me"


def test_a_users_file_in_the_next_folder_is_not_replaced():
    plant = folder(items=ITEMS, demand=DEMAND, memo="old\n")
    Path("next").mkdir()
    Path("next/memo.csv").write_text("mine")
    assert main(["roll", plant, "--steps=1", *QUICK, "--next=next"]) == 2
    assert [(file.name, file.read_text()) for file in Path("next").iterdir()] == [
        ("memo.csv", "mine")
    ]


def test_what_was_missed_is_shown(capsys):
    plant = folder(items=ITEMS.replace(",30,", ",4,"), demand=DEMAND)
    assert main(["roll", plant, "--steps=1", *QUICK, "--allow-late", "--output=done.xlsx"]) == 0
    assert "Not everything was met: 6 " in capsys.readouterr().out
    sheet = openpyxl.load_workbook("done.xlsx")["late and lost"]
    assert list(sheet.values)[1:] == [("A", "2027-03-01", "late", 6)]


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        ("2027-01-31 2027-02-28", "2027-03-31"),
        ("2027-03-01 2027-03-15", "2027-03-29"),
        ("2026-W52 2026-W53", "2027-W01"),
        ("Nov Dec", "Jan"),
        ("W51 W52", "W1"),
        ("2027-11 2027-12", "2028-01"),
        ("shift-08 shift-09", "shift-10"),
    ],
)
def test_the_added_label_continues_the_others(labels, following):
    assert following_labels(labels.split(), 1, None, (0, 1, 2, 3, 4)) == (following,)
