"""Conversions lose nothing, and plans read back."""

import csv
import datetime
import json

import attrs
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from lsframework import BomLine, InputError, Item, Lot, Problem, load, load_plan, save, solve
from lsframework.cli import main
from lsframework.files.cells import csv_text, workbook
from lsframework.files.example import plant

ODD = ["=SUM(A1)", "{=A1}", "'=1", "007", "7", " a ", "a", " ", "Total", "item", "period", "-1"]
ODD += ["<r>x</r>", 'a;b,"c"\r\n', "e\u0301", "_x0041_", "1.234", "03/04/2027", "W1", "\x00"]
TEXTS = st.lists(st.sampled_from(ODD) | st.text(min_size=1), min_size=1, max_size=4, unique=True)
NUMBERS = st.sampled_from([1.234, 0.1 + 0.2]) | st.floats(0, 1e30)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plant.json", "plant.xlsx", "plant"])
@settings(max_examples=50)
@given(ids=TEXTS, labels=TEXTS, number=NUMBERS)
@example(ids=ODD, labels=ODD, number=1.234)
@example(ids=["a"], labels=["1", "2"], number=0)
@example(ids=["a"], labels=["2027-01-18", "2027-01-04"], number=0)
def test_any_ids_labels_and_numbers_survive(tmp_path_factory, name, ids, labels, number):
    problem = Problem(
        name=ids[0],
        periods=labels,
        items=[Item(id, setup_cost=number, demand=[number] * len(labels)) for id in ids],
        bom=[BomLine(ids[0], id, number) for id in ids[1:]],
    )
    path = tmp_path_factory.mktemp("out") / name
    save(problem, path)
    assert load(path, notify=pytest.fail) == problem


@pytest.mark.slow
def test_every_field_survives(shared_cases, tmp_path):
    # One folder serves them all, so tables of an earlier instance must not linger.
    for case in shared_cases("mixed/")[::4]:
        for path in (tmp_path / "plant.xlsx", tmp_path / "plant"):
            save(case.problem, path)
            assert load(path, notify=print) == case.problem, case.name


def test_csv_text_cannot_run_as_a_formula():
    rows = list(csv.reader(csv_text([["=1+1", " @x", "-a", "a-b", -2, 1.234, None]]).splitlines()))
    assert rows == [["'=1+1", "' @x", "'-a", "a-b", "-2", "1.2340", ""]]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_another_solver_finds_the_optimum_in_a_model_file(edge_cases, tmp_path, suffix):
    scip = pytest.importorskip("pyscipopt")
    for case in edge_cases:
        path = tmp_path / f"model{suffix}"
        save(case.problem, path)
        model = scip.Model()
        model.hideOutput()
        model.readProblem(str(path))
        model.optimize()
        assert model.getStatus() == case.status, case.name
        if case.status == "optimal":
            assert model.getObjVal() == pytest.approx(case.cost, rel=1e-6), case.name


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_model_file_has_every_digit(tmp_path, suffix):
    path = tmp_path / f"model{suffix}"
    save(Problem(periods=1, items=[Item("A", setup_cost=0.1 + 0.2, demand=1)]), path)
    assert "0.30000000000000004" in path.read_text()


def test_convert_never_overwrites_its_input(tmp_path, capsys):
    save(plant(), tmp_path / "plant")
    save(plant(), tmp_path / "plant.json")
    (tmp_path / "link.json").symlink_to(tmp_path / "plant/items.csv")
    for source, target in [
        ("plant", "plant"),
        ("plant.json", "plant.json"),
        ("plant", "link.json"),
    ]:
        assert main(["convert", str(tmp_path / source), str(tmp_path / target)]) == 2
        assert "overwrite the input" in capsys.readouterr().err
    assert main(["convert", str(tmp_path / "plant"), str(tmp_path / "plant.pdf")]) == 2
    assert load(tmp_path / "plant") == plant()


def test_the_example_loads_quietly_solves_and_keeps_edits(tmp_path, capsys):
    assert main(["example", str(tmp_path)]) == 0
    problem = load(tmp_path / "plant.xlsx", notify=pytest.fail)
    assert problem == load(tmp_path / "plant.json") == plant()
    assert solve(problem, config=tmp_path / "strategy.toml", node_limit=1).plan
    (tmp_path / "plant.json").write_text("mine")
    assert main(["example", str(tmp_path)]) == 0
    assert (tmp_path / "plant.json").read_text() == "mine"
    assert "Kept" in capsys.readouterr().out
    assert main(["example", str(tmp_path), "--force"]) == 0
    assert load(tmp_path / "plant.json") == plant()


@pytest.mark.parametrize(
    "text",
    [
        "item,start,arrival,quantity\nFrame,2027-03-08,2027-03-15,1234.5\n",
        "Plan\n\nQuantity;Item;Start\n1.234,5;Frame ;08/03/2027\n1.234,5;Total;\n",
        "item,period,quantity\nFrame,2,1234.5\n",
        "item,start,quantity\nFrame,3/8/27,1234.5\n",
    ],
)
def test_an_edited_plan_reads_back(tmp_path, text):
    (tmp_path / "plan.csv").write_text(text)
    assert load_plan(tmp_path / "plan.csv", plant(), notify=print).lots == (
        Lot("Frame", 2, 1234.5),
    )


@pytest.mark.parametrize(
    "periods", [("2027-02-01", "2027-03-01"), ("2027-02", "2027-03"), ("22/02/2027", "01/03/2027")]
)
def test_a_label_that_a_spreadsheet_made_a_date_still_matches(tmp_path, periods):
    with workbook(tmp_path / "plan.xlsx") as book:
        book.add_worksheet("summary")
        sheet = book.add_worksheet("Lots")
        sheet.write_row(0, 0, ["item", "quantity", "start"])
        sheet.write_row(1, 0, [1001, 5])
        sheet.write(1, 2, datetime.date(2027, 3, 1), book.add_format({"num_format": "d mmm"}))
    problem = Problem(periods=periods, items=[Item("1001")])
    assert load_plan(tmp_path / "plan.xlsx", problem).lots == (Lot("1001", 2, 5),)


def test_odd_ids_and_labels_in_a_plan_read_back(tmp_path):
    problem = Problem(periods=ODD, items=[Item(id) for id in ODD])
    rows = [["item", "start", "quantity"], *([text, text, 1.234] for text in ODD)]
    (tmp_path / "plan.csv").write_bytes(csv_text(rows).encode())
    with workbook(tmp_path / "plan.xlsx") as book:
        sheet = book.add_worksheet("lots")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    expected = tuple(Lot(text, period, 1.234) for period, text in enumerate(ODD, start=1))
    for name in ("plan.csv", "plan.xlsx"):
        assert load_plan(tmp_path / name, problem, notify=pytest.fail).lots == expected


def test_a_plans_errors_name_their_places(tmp_path):
    (tmp_path / "plan.csv").write_text("item,start,quantity\nFram,2027-03-09,-1\nRim,1,\n")
    with pytest.raises(InputError, match=r"plan.csv: 4 errors") as caught:
        load_plan(tmp_path / "plan.csv", plant())
    for place in ("row 2, column A", "row 2, column B", "row 2, column C", "row 3, column C"):
        assert place in str(caught.value)
    (tmp_path / "plan.json").write_text(json.dumps({"lots": [attrs.asdict(Lot("Fram", 1, 1))]}))
    with pytest.raises(InputError, match=r"plan.json: .*Fram"):
        load_plan(tmp_path / "plan.json", plant())
