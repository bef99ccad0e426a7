"""Cases whose answers two other models agree on, through the command line."""

import csv
import json
from pathlib import Path

import pytest

from lsframework.cli import main

OWN = Path(__file__).parents[1] / "cases" / "replan"


def answers(folder):
    with open(folder / "expected.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_answered(folder, answer, capsys, *strategy):
    path, flags = folder / answer["file"], answer["flags"].split()
    command = "promise" if "--item" in flags else "solve"
    plan = str(path.with_suffix(".plan.json"))
    code = main([command, str(path), "--previous", plan, *flags, "--gap=1e-7", "--json", *strategy])
    found = json.loads(capsys.readouterr().out)
    fields = ("period", "extra_cost") if command == "promise" else ("cost",)
    for name in fields + (("churn", "cheapest_cost") if "--steady" in flags else ()):
        expected = pytest.approx(float(answer[name]), rel=1e-6, abs=1e-5) if answer[name] else None
        assert found[name] == expected, (answer["file"], name)
    assert code == (3 if command == "solve" and not answer["cost"] else 0)
    assert "--fence" in flags or found["proved" if command == "promise" else "churn_proved"]


@pytest.mark.slow
@pytest.mark.parametrize("answer", answers(OWN), ids=lambda answer: answer["file"])
def test_a_case_has_its_known_answer(answer, capsys):
    assert_answered(OWN, answer, capsys)


@pytest.mark.slow
def test_every_shared_case_has_its_known_answer(shared, capsys):
    for answer in answers(folder := shared / "cases" / "replan"):
        assert_answered(folder, answer, capsys)
