"""Follows the planner's guide word for word: its commands, edits, files and quoted outputs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import lsframework as ls

GUIDE = (Path(__file__).parents[1] / "docs" / "planner-guide.md").read_text("utf-8")
TOUR, RULES = GUIDE.split("## Your plant's rules")
EDIT = r"In `(\S+)`, on the sheet `([^`]+)`, set (.*?), and save"
CODES = {
    "check plant.xlsx plan1.xlsx": 1,
    "solve week3.xlsx --previous plan2b.xlsx --fence 1 --steady 1% --time-limit 5": 3,
}
"""The commands that the guide shows failing."""


def edit(path, sheet, changes):
    book = openpyxl.load_workbook(path)
    for cell, text in re.findall(r"([A-Z]\d+) to `([^`]+)`", changes):
        book[sheet][cell] = int(text) if text.isdecimal() else text
    book.save(path)


def is_quoted_from(line, output):
    pattern = ".*".join(re.escape(part) for part in " ".join(line.split()).split("…"))
    return any(re.fullmatch(pattern, " ".join(shown.split())) for shown in output.splitlines())


@pytest.mark.slow
@pytest.mark.skipif(sys.prefix == sys.base_prefix or os.name == "nt", reason="needs bash, a venv")
def test_three_weeks_in_a_fresh_shell(tmp_path):
    (tmp_path / ".venv").symlink_to(sys.prefix)
    demo, setup, output, quotes, plans = tmp_path / "demo", [], "", 0, {}
    # As in a new terminal, only activating the environment finds the command.
    fresh = {**os.environ, "PATH": os.defpath}
    for prose, kind, block in re.findall(r"(.*?)```(\w+)\n(.*?)```", TOUR, re.DOTALL):
        words = " ".join(prose.split())
        for name, sheet, changes in re.findall(EDIT, words):
            edit(demo / name, sheet, changes)
        if kind == "csv":
            path = demo / re.findall(r"this as `([^`]+)`", words)[-1]
            path.parent.mkdir(exist_ok=True)
            path.write_text(block)
        elif kind == "text":
            for line in block.splitlines():
                assert is_quoted_from(line, output), f"{line}\nis not in\n{output}"
                quotes += 1
        else:
            script = "\n".join([*setup, block])
            done = subprocess.run(
                ["bash", "-ec", script], cwd=tmp_path, env=fresh, capture_output=True, text=True
            )
            output = done.stderr + done.stdout
            command = block.strip().removeprefix("lsframework ")
            assert done.returncode == CODES.get(command, 0), output
            setup += re.findall(r"^(?:source|cd) .*", block, re.MULTILINE)
            if rolled := re.search(r"--plan (\S+)", block):
                plans[rolled[1]] = (demo / rolled[1]).read_bytes()
    assert quotes > 10
    assert len(plans) == 3
    assert all((demo / name).read_bytes() == content for name, content in plans.items())

    weeks = [ls.load(demo / f"{name}.xlsx") for name in ("plant", "week2", "week3", "week4")]
    assert [(week.labels[0], week.horizon) for week in weeks] == [
        (label, 10) for label in weeks[0].labels[:4]
    ]
    assert weeks[3].items[0].demand == (90, 20, 45, 50, 30, 40, 35, 40, 35, 0)
    closing = ls.check(weeks[0], ls.load_plan(demo / "plan1.xlsx", weeks[0], notify=print)).stock
    assert [item.initial_stock for item in weeks[1].items] == pytest.approx(closing[:, 0])
    assert "guide" in openpyxl.load_workbook(demo / "week4.xlsx").sheetnames


def table_rows(text):
    lines = re.findall(r"^\| (.*) \|$", text, re.MULTILINE)
    return [line.split(" | ") for line in lines]


ITEMS, STOOL, PERIODS, DEMAND, _, *EXAMPLES = table_rows(RULES)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example[1][:30])
def test_a_rule_does_what_the_guide_says(example):
    _, filling, started, cost, _ = example
    tables = {
        "items": [dict(zip(ITEMS, STOOL, strict=True))],
        "demand": [dict(zip(PERIODS, DEMAND, strict=True))],
    }
    for sentence in filling.split(". "):
        place, _, cells = sentence.rpartition(":")
        values = dict(re.findall(r"`(\w+)` ([^,]+)", cells))
        if place:
            tables.setdefault(place.split("`")[1], []).append(values)
        else:
            tables["items"][0].update(values)
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    result = ls.solve(ls.from_frames(frames, notify=print), preset="plain", gap=0)
    stools = {lot.period: lot.quantity for lot in result.lots if lot.item == "Stool"}
    assert [stools.get(week, 0) for week in (1, 2, 3)] == pytest.approx(
        [float(quantity) for quantity in started.split(", ")]
    )
    assert result.cost == pytest.approx(float(cost))
