"""The files in `stored/` are samples of each version of each format. Never edit one."""

import json
from pathlib import Path

import pytest

from lsframework import check, load, load_plan, solve
from lsframework.files.json_format import problem_to_document
from lsframework.testing import optimum

STORED = Path(__file__).parent / "stored"
RESULT = json.loads((STORED / "result-1.json").read_text())
RESULT_WITH_RULES = json.loads((STORED / "result-2.json").read_text(encoding="utf-8"))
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


@pytest.mark.parametrize("name", ["instance-2.json", "instance-2.xlsx", "instance-2"])
def test_a_stored_instance_with_rules_keeps_its_meaning(name):
    problem = load(STORED / name, notify=lambda note: None)
    stored = json.loads((STORED / "instance-2.json").read_text(encoding="utf-8"))
    assert problem_to_document(problem) == stored and len(stored["rules"]) == 8


def test_a_stored_result_under_rules_keeps_its_optimum_and_fields():
    today = solve(STORED / "instance-2.json", config=RESULT_WITH_RULES["strategy"]).to_dict()
    for field in ("cost", "costs"):
        assert today[field] == pytest.approx(RESULT_WITH_RULES[field])
    assert today["decisions"][0].keys() >= RESULT_WITH_RULES["decisions"][0].keys()


@pytest.mark.parametrize("name", ["result-2.json", "plan-2.xlsx", "plan-2.csv"])
def test_a_stored_plan_under_rules_keeps_each_part_of_its_cost(name):
    problem = load(STORED / "instance-2.json")
    verdict = check(problem, load_plan(STORED / name, problem))
    assert verdict.feasible and verdict.costs.parts == pytest.approx(RESULT_WITH_RULES["costs"])
