"""Lines as planners keep their data, and the run order that they get back."""

import json

import openpyxl
import pytest

import lsframework as ls
from lsframework.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PLANT = {
    "items": "item,holding_cost,Setup group\nA,1,Light\nB,1,Light\nC,1,Dark\n",
    "demand": "item,2027-03-01,2027-03-08,2027-03-15\nB,10,0,0\nC,10,10,0\n",
    "resources": "resource,Capacity (hours),initial_setup\nMixer,100,A\nDock,100,\n",
    "routing": "item,resource,unit_time\nA,Mixer,1\nB,Mixer,1\nC,Mixer,1\nC,Dock,1\n",
}
ROWS = "resource,from,to,cost,time\nMixer,*,*,50,2\nMixer,A,B,5,0\nMixer,B,C,5,1\n"


def folder_of(tmp_path, **tables):
    (folder := tmp_path / "plant").mkdir()
    for name, text in (PLANT | tables).items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def changes(problem):
    return {" ".join(map(str, row.extra.values())) for row in problem.rows("changeovers")}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (
            {"changeovers": "Minutes from/to,A,B,C\nA,0,30,\nB,-,0,x\nC,90,,-\n"},
            {"Mixer A B 0.5", "Mixer B C False", "Mixer C A 1.5"},
        ),
        (
            {"changeovers": "line,cost,Light,Dark\nMixer,Light,3,7\nMixer,Dark,40,0\n"},
            {"Mixer Light Light 3", "Mixer Light Dark 7", "Mixer Dark Light 40"},
        ),
        (
            {
                "changeover_times": "from,A,B\nA,,2\nB,3,\n",
                "changeover_costs": "from,A,B\nA,,20\nB,30,\n",
            },
            {"Mixer A B 20 2", "Mixer B A 30 3"},
        ),
        (
            {"changeovers": "From item,To item,Time (min)\nDark,Light,120\n*,*,30\n"},
            {"Mixer Dark Light 2", "Mixer * * 0.5"},
        ),
    ],
)
def test_changeovers_are_read_in_each_usual_form(tmp_path, tables, expected):
    found = changes(ls.load(folder_of(tmp_path, **tables)))
    assert {change.replace(".0", "") for change in found} == expected


def test_a_matrix_must_say_what_it_holds(tmp_path):
    with pytest.raises(ls.InputError, match="times or costs"):
        ls.load(folder_of(tmp_path, changeovers="from,A,B\nA,,2\nB,3,\n"))


def test_a_setup_group_is_the_users_own_column_while_there_are_no_changeovers(tmp_path):
    problem = ls.load(folder_of(tmp_path, resources="resource,capacity\nMixer,9\nDock,9\n"))
    assert not any(item.extra for item in problem.items)


BATCHES = {
    "items": "item,holding_cost,Shelf life (days)\nA,1,20\nB,1,\nC,1,\n",
    "stock": "item,batch,expiry date,quantity\nA,1,2027-02-01,9\nA,2,2027-03-09,4\n"
    "A,3,2028-01-01,2\nB,4,2027-03-14,16\n",
}


def test_batches_expire_and_a_shelf_life_may_be_in_days(tmp_path):
    a, b, _ = ls.load(folder_of(tmp_path, **BATCHES, changeovers=ROWS)).items
    assert (a.initial_stock, a.extra["shelf_life"], a.extra["expiring"]) == (6, 2, (0, 4, 0))
    assert b.extra["expiring"] == (0, 16, 0)


def test_next_weeks_tables_keep_the_matrix_the_setup_and_the_ages(tmp_path):
    folder = folder_of(tmp_path, **BATCHES, changeovers="cost,A,B,C\nA,,5,9\nB,5,,5\nC,9,9,\n")
    assert main(["roll", str(folder), "--steps", "1", "--next", str(tmp_path / "next")]) == 0
    later = ls.load(tmp_path / "next")
    assert changes(later) == changes(ls.load(folder)) and later.resources[0].initial_setup == "C"
    assert [item.extra["expiring"] for item in later.items[:2]] == [(4, 2), (6, 0)]


def test_write_offs_are_exceptions_and_actions_are_in_run_order(tmp_path, capsys):
    order = "resource,from,to,cost,time\nMixer,*,*,50,2\nMixer,A,C,1,3\nMixer,C,B,1,0\n"
    stock = "item,expiry date,quantity\nA,2027-03-09,4\n"
    demand = "item,2027-03-01,2027-03-08,2027-03-15\nB,10,0,0\nC,10,0,0\n"
    folder = folder_of(tmp_path, changeovers=order, stock=stock, demand=demand)
    assert main(["solve", str(folder), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [action["item"] for action in result["actions"]] == ["C", "B"]
    assert [run["changeover_hours"] for run in result["schedule"][0]["runs"]] == [3, 0]
    assert [(e["kind"], e["quantity"]) for e in result["exceptions"]] == [("written off", 4)]


def test_a_planner_edits_the_run_order_in_the_workbook(tmp_path):
    problem, path = ls.load(folder_of(tmp_path, changeovers=ROWS)), tmp_path / "plan.xlsx"
    ls.save_plan(ls.solve(problem), path, problem)
    book = openpyxl.load_workbook(path)
    sheet = book["run order"]
    assert [row[2:6] for row in sheet.values][1:3] == [(1, "B", 10, 0), (2, "C", 10, 1)]

    def checked():
        book.save(path)
        return ls.check(problem, ls.load_plan(path, problem))

    sheet["C2"] = 3
    assert checked().feasible and checked().cost == 105
    sheet["D2"] = "Z"
    with pytest.raises(ls.InputError, match=r"row 2, column D \(item\): 'Z' is no item"):
        checked()
    sheet.delete_rows(2)
    assert "B has a lot in period 1" in checked().violations[0].message
    del book["run order"]
    assert checked().feasible and checked().cost == 10


@pytest.mark.slow
def test_the_page_draws_the_run_order(tmp_path, browser):
    problem, path = ls.load(folder_of(tmp_path, changeovers=ROWS)), tmp_path / "report.html"
    ls.save_plan(ls.solve(problem), path, problem)
    page = browser.new_page()
    page.goto(path.as_uri())
    assert page.locator("#run-order .is-run").all_inner_texts() == ["B", "C", "C"]
    change, run = (
        page.locator(f".is-{kind}").first.bounding_box() for kind in ("changeover", "run")
    )
    assert run["width"] == pytest.approx(10 * change["width"], rel=0.05)


def test_the_example_workbook_is_the_sauce_plant(tmp_path):
    assert main(["example", str(tmp_path), "--plant", "sauces-lines"]) == 0
    problem = ls.load(tmp_path / "plant.xlsx")
    assert problem == ls.load(tmp_path / "plant.json")
    assert problem.extensions >= {"changeovers", "shelf-life", "byproducts"}
