"""Tiny folders, as planning systems export them, give the right plan."""

import csv
from pathlib import Path

import pytest

from lsframework import InputError, files, solve

FOLDER = Path(__file__).parents[1] / "cases/desk"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines()))
ASKING = ("unknown-quantity-heading", "dash-for-zero")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_case_is_read_or_asked_about(case):
    if case["file"] in ASKING:
        with pytest.raises(InputError, match=case["may_refuse_naming"]):
            files.read(FOLDER / case["file"])
        return
    reading = files.read(FOLDER / case["file"])
    result = solve(reading.problem, preset="plain")
    assert result.cost == pytest.approx(float(case["cost"]))
    for item, total in (pair.split("=") for pair in case["made"].split("|")):
        made = sum(lot.quantity for lot in result.lots if lot.item == item)
        assert made == pytest.approx(float(total))
    assert case["notes_name"] in "\n".join(reading.notes)
