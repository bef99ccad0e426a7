"""`inspect` shows how an input was read."""

import json

from lsframework.cli import main

ITEMS = "item,setup_cost,holding_cost"
WEEKS = "item,2027-03-01,2027-03-08,2027-03-15\nA,10,0,20\n"


def test_inspect_shows_columns_dropped_rows_and_totals(folder_of, capsys):
    items = f"{ITEMS},Lead time (days),Bin\nA,1,1,7,X\n"
    stock = "item,warehouse,qty\nA,Main,12\nA,Quarantine,30\n"
    folder = folder_of(items=items, stock=stock, demand=WEEKS, Notes="hello\n")
    assert main(["inspect", str(folder), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    tables = {table["name"]: table for table in found["tables"]}
    columns = [(column["read_as"], column["unit"]) for column in tables["items.csv"]["columns"]]
    assert columns[3:] == [("lead_time", "days"), (None, None)]
    assert tables["Notes.csv"]["read_as"] is None
    (dropped,) = tables["stock.csv"]["dropped"]
    assert (dropped["rows"], "Quarantine" in dropped["why"]) == ([3], True)
    assert (found["totals"]["demand"], found["totals"]["initial_stock"]) == (30, 12)
    assert main(["inspect", str(folder)]) == 0
    assert "Left out row 3" in capsys.readouterr().out


def test_inspect_shows_how_far_a_refused_input_was_read(folder_of, capsys):
    folder = folder_of(bom="parent,component,Einsatz\nA,B,4\n")
    assert main(["inspect", str(folder), "--json"]) == 2
    found = json.loads(capsys.readouterr().out)
    assert "Einsatz" in found["errors"][0]
    assert found["questions"][0]["answers"][0] == {"key": "column Einsatz", "value": "quantity"}
    assert [table["read_as"] for table in found["tables"]] == ["bom", "demand", "items"]


def test_inspect_lists_questions_and_stops_at_them_if_strict(folder_of, capsys):
    folder = str(folder_of(demand="item,period,qty,Kerroin\nA,1,3,25\n"))
    assert (main(["inspect", folder]), main(["inspect", folder, "--strict"])) == (0, 2)
    assert capsys.readouterr().out.startswith("1 open question")
