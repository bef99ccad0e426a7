"""What next week's solve needs from `roll --next`: pins, labels and the reader's answers."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import lsframework as ls
from lsframework import Pin, files
from lsframework.cli import main

QUICK = "--preset", "highs", "--json"
WEEKS = "2027-03-01,2027-03-08,2027-03-15,2027-03-22"
ITEMS = "item,setup_cost,holding_cost\nA,1,1\n"
DEMAND = f"item,{WEEKS}\nA,10,20,30,40\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        assert main([*words, *QUICK]) == 0
        document = json.loads(capsys.readouterr().out)
        assert not any("layout" in note or "fields only" in note for note in document["notes"])
        return document

    return command


def folder(**tables):
    Path("plant").mkdir()
    for name, text in tables.items():
        Path(f"plant/{name}.csv").write_text(text, "utf-8")


def rows(path):
    return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("flags", [(), ("--extend",)])
def test_pins_stay_on_their_dates_in_the_users_table(run, flags):
    pins = "item,period,quantity,Why\nA,2027-03-01,12,trial\nA,3,35,promised\nA,2027-03-23,45,x\n"
    folder(items=ITEMS, demand=DEMAND, pins=pins)
    run("roll", "plant", "--steps=1", "--next=next", *flags)
    assert rows("next/pins.csv")[1:] == [
        ["A", "2027-03-15", "35", "promised"],
        ["A", "2027-03-23", "45", "x"],
    ]
    assert ls.load("next", notify=len).pins == (Pin("A", 2, 35), Pin("A", 3, 45))


@pytest.mark.parametrize("pins", [{}, {"pins": "item,period,quantity\nA,1,10\n"}])
def test_a_ticked_lot_is_added_to_the_pins_and_the_last_pin_may_go(run, pins):
    folder(items=ITEMS, demand="item,1,2,3\nA,10,20,30\n", **pins)
    Path("plan.csv").write_text("item,start,quantity,pin\nA,1,10,\nA,2,20,\nA,3,30,x\n")
    run("roll", "plant", "--steps=1", "--plan=plan.csv", "--next=week2.xlsx")
    assert ls.load("week2.xlsx").pins == (Pin("A", 2, 30),)
    run("roll", "plant", "--steps=1", "--next=unpinned.xlsx")
    assert ls.load("unpinned.xlsx").pins == ()


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx", "plan.csv"])
@pytest.mark.parametrize("following", ["week2.json", "week2.xlsx"])
def test_last_weeks_plan_matches_the_next_instance_of_numbered_periods(run, plan, following):
    item = ls.Item("A", demand=[10, 20, 30, 40], setup_cost=1, holding_cost=1)
    ls.save(ls.Problem(periods=4, items=[item]), "week1.json")
    run("solve", "week1.json", f"--output={plan}")
    run("roll", "week1.json", "--steps=1", f"--plan={plan}", f"--next={following}")
    assert run("solve", following, f"--previous={plan}", "--fence=2")["churn"] == 0


@pytest.mark.parametrize("answer", ["consumed", "added"])
def test_an_answer_on_the_forecast_holds_next_week(run, answer):
    orders = "item,date,quantity\nA,2027-03-01,25\nA,2027-03-08,5\nA,2027-03-15,50\n"
    folder(items=ITEMS, demand=orders, forecast=DEMAND)
    before = files.read("plant", forecast=answer).problem
    assert (
        run("roll", "plant", "--steps=1", "--next=next", f"--forecast={answer}")["questions"] == []
    )
    after = files.read("next")
    assert after.questions == ()
    assert after.problem.items[0].demand == before.items[0].demand[1:]
    assert Path("next/forecast.csv").exists() and len(rows("next/demand.csv")) == 3


@pytest.mark.parametrize("answer", ["consumed", "added"])
def test_late_demand_comes_on_top_of_a_forecast(run, answer):
    orders = "item,date,quantity\nA,2027-03-01,25\nA,2027-03-08,5\n"
    items = "item,frozen,backlog_cost\nA,1,1\n"
    folder(items=items, demand=orders, forecast=DEMAND, settings=f"key,value\nforecast,{answer}\n")
    before = files.read("plant").problem.items[0].demand
    run("roll", "plant", "--steps=1", "--next=next")
    assert files.read("next").problem.items[0].demand == (before[0] + before[1], *before[2:])


def test_stock_that_was_left_out_stays_as_it_is(run):
    stock = "item,Warehouse,quantity\nA,Quarantine,500\nA,Main,15\n"
    folder(items=ITEMS, demand=DEMAND, stock=stock)
    run("roll", "plant", "--steps=1", "--next=next")
    assert [row[1:] for row in rows("next/stock.csv")[1:]] == [["Quarantine", "500"], ["Main", "5"]]


def test_a_second_table_of_items_stays(run):
    suppliers = "item,Supplier,lead_time,min_lot\nA,Acme,1,50\n"
    folder(items="item,initial_stock,holding_cost\nA,10,1\n", demand=DEMAND, suppliers=suppliers)
    run("roll", "plant", "--steps=1", "--next=next")
    assert rows("next/suppliers.csv") == rows("plant/suppliers.csv")
    assert files.read("next").problem.items[0].receipts == (50, 0, 0)


def test_a_folder_of_workbooks_becomes_one_workbook(run):
    folder()
    for name, text in (("items", ITEMS), ("demand", DEMAND)):
        book = openpyxl.Workbook()
        for line in text.splitlines():
            book.active.append(line.split(","))
        book.save(f"plant/{name}.xlsx")
    run("roll", "plant", "--steps=1", "--next=next.xlsx")
    assert ls.load("next.xlsx").items[0].demand == (20, 30, 40)
