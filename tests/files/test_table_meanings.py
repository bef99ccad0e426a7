"""Columns that scale, switch or end a line, second tables, and the advice on units."""

import datetime

import pytest
import xlsxwriter

from lsframework import InputError, files, load

ITEMS = "item,setup_cost,holding_cost"
WEEKS = "item,2027-03-01,2027-03-08,2027-03-15\nA,10,0,20\n"
MARCH = "period\n2027-03-01\n2027-03-08\n2027-03-15\n2027-03-22\n"
PRESS = "resource,capacity (hours)\nR,40\n"


@pytest.fixture
def clean(folder_of):
    """Reads tables that must raise no question."""
    return lambda **tables: files.read(folder_of(**tables), strict=True).problem


def settings(*rows):
    return "\n".join(("key,value", *rows)) + "\n"


def write_book(path, sheets):
    """A cell may be a value with its number format."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(r, c, value, book.add_format({"num_format": code}))
    return path


@pytest.mark.parametrize(
    "stock",
    [
        "Material,Lagerort,Menge\nA,Hauptlager,12\nA,Sperrlager,30\n",
        "item,Site,Bin,qty\nA,1,B-2,12\nA,1,QUARANTINE-1,30\n",
        "item,Stock type,qty\nA,Unrestricted,12\nA,Blocked stock,30\n",
        "item,X,qty\nA,Available,12\nA,Damaged,30\n",
        "item,warehouse,qty\nA,Summe,12\nA,Nord,5\nA,Süd,7\n",
        "item,warehouse,qty\nA,Nord,12\nA,A Total,12\n",
        "item,Lot,MHD,qty\nA,1,30.11.2026,30\nA,2,31.01.2028,5\nA,3,00.00.0000,7\n",
        "item,warehouse,qty\nA,WH1,2\nA,WH1,3\nA,WH1 total,5\nA,WH2,7\nA,WH2 total,7\n"
        "A,Total,12.1\n",
        "item,Expiry date,qty\nA,46356,30\nA,46783,12\n",
        "item,Type,qty,Type\nA,Own,12,Own\n",
        "item,qty,Conversion factor\nA,2,6\n",
        "item,WH Main,WH Quarantine\nA,12,30\n",
    ],
)
def test_only_usable_stock_counts(clean, stock):
    assert clean(stock=stock, demand=WEEKS).items[0].initial_stock == 12


def test_subtotals_in_any_language_are_known_by_their_sums(clean):
    rows = "".join(
        f"{id},WH1,{n}\n{id},WH2,2\n{id},Yhteensä,{n + 2}\n" for n, id in enumerate("ABC", 3)
    )
    problem = clean(items=f"{ITEMS}\nA,1,1\nB,1,1\nC,1,1\n", stock=f"item,warehouse,qty\n{rows}")
    assert [item.initial_stock for item in problem.items] == [5, 6, 7]


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("qty,Belegart", ("60,Auftrag", "9,Retoure", "9,Angebot")),
        ("qty,Vorgang", ("60,Order", "9,Quote")),
        ("qty,Unit of Measure Code,Qty. per Unit of Measure", ("2,BOX,25", "10,PCS,1")),
        ("Quantity,Quantity (Base)", ("2,60",)),
        ("qty,UoM,Pack size", ("60,pcs,25",)),
        ("qty,delivered,Conversion factor", ("5,2,20",)),
        ("qty,Customer", ("20,Ann", "40,Bob", "60,Total")),
        ("forecast,orders", ("60,0",)),
        ("qty,Notes", ("60,NULL", "NULL,NULL")),
    ],
)
def test_order_lines_in_their_units_and_kinds(clean, headings, rows):
    demand = f"item,period,{headings}\n" + "".join(f"A,1,{row}\n" for row in rows)
    assert clean(demand=demand).items[0].demand == (60,)


@pytest.mark.parametrize(("rule", "demand"), [("consumed", (15, 5, 20)), ("added", (25, 5, 20))])
@pytest.mark.parametrize(
    "tables",
    [
        {"Forecast": "item,1,2\nA,15,5\n"},
        {"demand": None, "Sales orders": "item,1,3\nA,10,20\n", "Forecast": "item,1,2\nA,15,5\n"},
        {"demand": "item,Key figure,1,2,3\nA,Forecast,15,5,\nA,Sales orders,10,,20\n"},
        {"demand": "item,period,Forecast,Orders\nA,1,15,10\nA,2,5,\nA,3,,20\n"},
    ],
)
def test_a_forecast_beside_orders(clean, folder_of, tables, rule, demand):
    (question,) = files.read(folder_of(**tables)).questions
    assert ("forecast", rule) in question.answers
    assert clean(**tables, settings=settings(f"forecast,{rule}")).items[0].demand == demand


def test_a_months_forecast_is_spread_over_its_weeks(clean):
    problem = clean(demand=None, forecast="item,2027-03\nA,310\n", periods=MARCH)
    assert problem.items[0].demand == (70, 70, 70, 70)
    span = "item,From,To,qty\nA,2027-03-01,2027-03-14,50\n"
    assert clean(demand=span, settings=settings("period_length,week")).items[0].demand == (25, 25)


def test_a_supplier_list_is_joined_on_the_item(clean):
    suppliers = (
        "Supplier,Item,Lead time (days),Min order qty,Price,Preferred\n"
        "Acme,B,14,50,2,\nBolt,B,7,80,3,x\nBolt,Z,7,1,1,\n"
    )
    problem = clean(demand=WEEKS, **{"Supplier list": suppliers})
    assert [(i.id, i.lead_time, i.min_lot) for i in problem.items] == [("A", 0, 0), ("B", 1, 80)]


def test_further_sheets_may_add_items_and_lines_of_the_bill(clean):
    problem = clean(
        bom="parent,component\nA,B\n",
        Packing="parent,component,qty\nA,Box,2\n",
        Bought="item,MOQ\nBox,9\n",
        settings=settings("sheet Packing,add to bom", "sheet Bought,add to items"),
    )
    assert ([line.component for line in problem.bom], problem.items[2].min_lot) == (["B", "Box"], 9)


@pytest.mark.parametrize(
    ("heading", "cells", "mapped"),
    [
        ("Units/hr", "20", ""),
        ("Stück pro Stunde", "20", ""),
        ("Run time (min),Cavities", "6,2", ""),
        ("Run time (h per 100)", "5", ""),
        ("Cycle time (mm:ss)", "3:00", ""),
        ("Cycle time", "0:03:00.0", ""),
        ("Kappaletta per hour", "20", "unit_time"),
        ("Nopeus", "20", "rate (per hour)"),
        ("Aika (min)", "3", "unit_time"),
    ],
)
def test_a_time_for_each_unit(clean, heading, cells, mapped):
    problem = clean(
        resources=PRESS,
        routing=f"item,resource,{heading}\nA,R,{cells}\n",
        settings=settings(f"column {heading},{mapped}") if mapped else None,
    )
    assert problem.routing[0].unit_time == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("marks", "bom"),
    [
        ("Special procurement", "parent,component,qty\nA,P,2\nP,B,3\n"),
        ("Drawing", "parent,component,qty,Line type\nA,P,2,Phantom\nP,B,3,Item\n"),
        ("Drawing", "parent,component,qty,BoM Type\nA,P,2,Manufacture this product\nP,B,3,Kit\n"),
    ],
)
def test_a_phantom_is_passed_through(clean, marks, bom):
    problem = clean(items=f"{ITEMS},lead_time,{marks}\nA,1,1,0,\nB,1,1,0,\nP,1,1,2,50\n", bom=bom)
    assert [(b.component, b.quantity) for b in problem.bom if b.parent == "A"] == [("B", 6)]


def test_a_phantom_with_stock_stays_in_the_bill(clean):
    items = f"{ITEMS},lead_time,On hand,Phantom\nA,1,1,0,0,\nB,1,1,0,0,\nP,9,1,2,5,x\n"
    problem = clean(items=items, bom="parent,component\nA,P\nP,B\n")
    assert (problem.bom[0].component, problem.items[2].lead_time, problem.items[2].setup_cost) == (
        "P",
        0,
        0,
    )


@pytest.mark.parametrize(
    ("table", "heading", "advice", "wrong"),
    [
        ("items", "Safety days", "extra_lead_time (days)", "safety_stock"),
        ("items", "DaysToAssemble", "lead_time (days)", "lead_time or"),
        ("items", "Holding cost %", "ignore", "value holding_cost"),
        ("bom", "Total Quantity", "total_quantity", "value quantity"),
        ("routing", "Boxes per hour", "rate (per hour)", "value unit_time"),
    ],
)
def test_advice_heeds_the_unit_in_a_heading(read, table, heading, advice, wrong):
    start = {"items": "item,setup_cost", "bom": "parent,component", "routing": "item,resource"}
    row = {"items": "A,1", "bom": "A,B", "routing": "A,R"}
    with pytest.raises(InputError) as refused:
        read(resources=PRESS, **{table: f"{start[table]},{heading}\n{row[table]},4\n"})
    assert advice in str(refused.value)
    assert wrong not in str(refused.value).rpartition("the key")[2]


def test_a_mapping_keeps_the_unit_of_its_heading(clean):
    items = f"{ITEMS},DaysToAssemble\nA,1,1,4\n"
    mapped = settings("column DaysToAssemble,lead_time")
    assert clean(items=items, demand=WEEKS, settings=mapped).items[0].lead_time == 1
    with pytest.raises(InputError, match=r"safety_stock \(in units\)"):
        clean(items=items, settings=settings("column DaysToAssemble,safety_stock"))
    stated = settings("column DaysToAssemble,safety_stock (in units)")
    assert clean(items=items, settings=stated).items[0].safety_stock == 4


def test_only_a_length_of_time_is_refused_as_a_quantity(clean):
    def mapped(heading):
        rows = settings(f"column {heading},safety_stock")
        return clean(items=f"{ITEMS},{heading}\nA,1,1,4\n", settings=rows).items[0].safety_stock

    assert mapped("Stock min") == mapped("Target at month end") == 4
    with pytest.raises(InputError, match="Safety Lead Time"):
        mapped("Safety Lead Time")


@pytest.mark.parametrize("meaning", ["quantity", "total_quantity"])
def test_totals_for_the_top_item_become_quantities_per_parent(clean, meaning):
    problem = clean(
        items=f"{ITEMS}\nA,1,1\nB,1,1\nC,1,1\n",
        bom="level,item,Total Quantity\n0,A,1\n1,B,4\n2,C,8\n",
        settings=settings(f"column Total Quantity,{meaning}"),
    )
    assert [line.quantity for line in problem.bom] == [4, 2]


def test_the_settings_may_say_thousands_or_phantom(clean):
    problem = clean(
        items=f"{ITEMS},Tyyppi\nA,1,1,Tuote\nB,1,1,Haamu\nC,1,1,Osa\n",
        bom="parent,component\nA,B\nB,C\n",
        demand="item,period,qty\nA,1,2.5\n",
        settings=settings("column qty,in thousands", "column Tyyppi,phantom if Haamu"),
    )
    assert (problem.items[0].demand, problem.bom[0].component) == ((2500,), "C")


def test_several_factors_multiply_a_capacity(clean):
    problem = clean(
        resources="resource,capacity,Machines,Efficiency %\nR,40,2,80\n",
        settings=settings("column Machines,factor", "column Efficiency %,factor"),
    )
    assert problem.resources[0].capacity == 64


def test_units_in_number_formats(tmp_path):
    sheets = {
        "items": [
            ["item", "unit", "lead_time", "setup_cost"],
            ["A", "kg", (2, r"0\ \w\k"), (5, '0 "EUR"')],
        ],
        "demand": [
            ["item", "2027-03-01", "2027-03-02"],
            ["A", (2, '0.0" t";-0.0" t"'), (7, '0,"k"')],
        ],
        "stock": [["item", "qty"], ["A", (500, '#,##0 "g"')]],
        "resources": [["resource", "capacity"], ["R", (40, '0" h"')]],
        "routing": [
            ["item", "resource", "Run time (min)"],
            ["A", "R", (datetime.time(1, 30), "h:mm")],
        ],
    }
    problem = files.read(write_book(tmp_path / "a.xlsx", sheets), strict=True).problem
    item = problem.items[0]
    assert (item.lead_time, item.demand, item.initial_stock) == (14, (2000, 7), 0.5)
    assert problem.routing[0].unit_time == 0.025
    sheets["routing"][1][2] = (10, '0" pcs/h"')
    (question,) = files.read(write_book(tmp_path / "b.xlsx", sheets)).questions
    assert "pcs/h" in question.message


def test_a_folder_of_workbooks(folder_of, read):
    folder = folder_of(items=None, demand=None)
    items = [ITEMS.split(","), ["A", 100, 2], ["B", 50, 1]]
    write_book(folder / "Item master.xlsx", {"Sheet1": items, "Sheet2": []})
    write_book(folder / "export 17.xlsx", {"Demand": [["item", 1, 2, 3], ["A", 10, 0, 20]]})
    assert load(folder, strict=True, notify=len) == read()
    assert {path.name for path in files.input_paths(folder)} == {
        "Item master.xlsx",
        "export 17.xlsx",
    }


def test_workbooks_beside_the_csv_files_do_not_count_twice(folder_of, read):
    folder = folder_of()
    write_book(folder / "demand.xlsx", {"Sheet1": [["item", 1], ["A", 10]]})
    files.save(read(), folder / "whole.xlsx")
    (folder / "broken.xlsx").write_bytes(b"PK")
    assert load(folder, notify=len) == read()


def test_null_is_empty_unless_it_is_an_id(clean):
    problem = clean(items=f"{ITEMS},max_lot\nA,1,NULL,NULL\nNULL,1,1,5\n")
    assert [(i.id, i.holding_cost, i.max_lot) for i in problem.items] == [
        ("A", 0, None),
        ("NULL", 1, 5),
    ]
