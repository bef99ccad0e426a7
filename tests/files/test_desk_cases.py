"""Tiny folders, as planning systems export them, give the right plan."""

import csv
from pathlib import Path

import pytest

from lsframework import InputError, files, solve

FOLDERS = [Path(__file__).parents[1] / "cases" / name for name in ("desk", "exports")]
CASES = [
    case | {"path": folder / case["file"]}
    for folder in FOLDERS
    for case in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines())
]
ASKING = ("unknown-quantity-heading", "dash-for-zero")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_case_is_read_or_asked_about(case):
    if case["file"] in ASKING:
        with pytest.raises(InputError, match=case["may_refuse_naming"]):
            files.read(case["path"])
        return
    reading = files.read(case["path"], strict=True)
    result = solve(reading.problem, preset="plain")
    assert result.cost == pytest.approx(float(case["cost"]))
    for item, total in (pair.split("=") for pair in case["made"].split("|")):
        made = sum(lot.quantity for lot in result.lots if lot.item == item)
        assert made == pytest.approx(float(total))
    assert case["notes_name"] in "\n".join(reading.notes)


@pytest.mark.parametrize(
    ("name", "table", "field", "value"),
    [
        ("format-days", "items", "lead_time", 1),
        ("format-g", "bom", "quantity", 0.25),
        ("format-min", "routing", "unit_time", 0.1),
        ("frac-seconds", "routing", "unit_time", 2.5 / 3600),
        ("sub-second", "routing", "unit_time", 0.8 / 3600),
    ],
)
def test_a_cells_format_gives_its_unit(name, table, field, value):
    problem = files.read(FOLDERS[1] / "workbooks" / f"{name}.xlsx", strict=True).problem
    assert getattr(problem.rows(table)[0], field) == pytest.approx(value)
