import re
import shlex
from pathlib import Path

import pytest

import lsframework as ls
from lsframework.cli import main

GUIDE = Path(__file__).parents[1] / "docs" / "planner-guide.md"


def test_the_guides_commands_work_in_order(tmp_path, monkeypatch):
    openpyxl = pytest.importorskip("openpyxl")

    def edit(path, sheet, cell, change):
        book = openpyxl.load_workbook(path)
        book[sheet][cell] = change(book[sheet][cell].value)
        book.save(path)

    lines = re.findall(r"^lsframework (.*)$", GUIDE.read_text(), re.MULTILINE)
    example, solve, check, roll = map(shlex.split, lines)
    monkeypatch.chdir(tmp_path)
    assert main(example) == 0
    monkeypatch.chdir("demo")
    edit("plant.xlsx", "demand", "E2", lambda _: 90)
    assert main([*solve, "--preset", "highs", "--gap", "0.05"]) == 0
    edit("plan.xlsx", "lots", "D2", lambda quantity: quantity + 1000)
    assert main(check) == 1
    edit("plan.xlsx", "lots", "D2", lambda quantity: quantity - 1000)
    assert main(check) == 0
    assert main(roll) == 0

    plant, following = ls.load("plant.xlsx"), ls.load("week2.xlsx")
    closing = ls.check(plant, ls.load_plan("plan.xlsx", plant)).stock[:, 0]
    assert [item.initial_stock for item in following.items] == pytest.approx(closing)
    assert (following.labels, following.items[0].demand[2]) == (plant.labels[1:], 90)
