"""The files in `stored/` are version 1 of each format. Add to them, but never edit them."""

import json
from pathlib import Path

import pytest

from lsframework import check, load, load_plan, solve
from lsframework.testing import optimum

STORED = Path(__file__).parent / "stored"
RESULT = json.loads((STORED / "result-1.json").read_text())
COST = pytest.approx(RESULT["cost"])


@pytest.fixture(scope="module")
def problem():
    return load(STORED / "instance-1.json")


def test_a_stored_instance_keeps_its_meaning(problem):
    assert optimum(problem) == COST


@pytest.mark.parametrize("name", ["plan-1.json", "result-1.json"])
def test_a_stored_plan_keeps_its_cost(problem, name):
    verdict = check(problem, load_plan(STORED / name, problem))
    assert verdict.feasible and verdict.cost == COST


def test_a_stored_config_runs_and_its_result_keeps_every_field(problem):
    today = solve(problem, config=STORED / "config-1.toml").to_dict()
    assert today["cost"] == COST
    for field, value in RESULT.items():
        assert type(today[field]) is type(value), field
    assert today["format"] == RESULT["format"]
    assert today["costs"].keys() >= RESULT["costs"].keys()
    for table in ("lots", "trace"):
        assert today[table][0].keys() >= RESULT[table][0].keys()


def test_the_strategy_in_a_stored_result_runs_again(problem):
    assert solve(problem, config=RESULT["strategy"]).cost == COST
