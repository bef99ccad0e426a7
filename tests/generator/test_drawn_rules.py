import hashlib
import json

import attrs
import pytest

from lsframework import InputError, check, generate, load
from lsframework.cli import main
from lsframework.files.json_format import problem_to_document
from lsframework.generator import draw_with_plan
from lsframework.generator.recipe import RULES, STRUCTURES, Recipe
from lsframework.model import checker

IN_FORCE = dict.fromkeys(("min-lot", "max-lot", "multiple"), "lot-sizes")
IN_FORCE |= dict.fromkeys(("backlog", "lost-sales"), "lateness")


@pytest.mark.parametrize("capacity", ["none", "tight"])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_is_drawn_alone_and_leaves_a_plan(rule, capacity):
    for seed, structure in enumerate(STRUCTURES):
        recipe = Recipe(6, structure, "low", capacity, 6, seed % 2, True, seed, rule)
        problem, plan = draw_with_plan(recipe)
        assert problem.extensions == {IN_FORCE.get(rule, rule)}
        assert not checker.check(problem, plan).violations, problem.name


@pytest.mark.parametrize("seed", range(10))
def test_all_rules_together_leave_a_plan(seed):
    capacity = ("none", "tight")[seed % 2]
    recipe = Recipe(10, STRUCTURES[seed % 5], "high", capacity, 8, 0, True, seed, "all")
    problem, plan = draw_with_plan(recipe)
    assert len(problem.extensions) == 7 and check(problem, plan).feasible


def test_a_rule_is_added_to_the_same_draw():
    choices = {"capacity": "tight", "feasible": True, "seed": 3}
    base, late = generate(**choices), generate(**choices, rules="backlog")
    items = [attrs.evolve(item, backlog_cost=None) for item in late.items]
    assert attrs.evolve(late, items=items, name=base.name) == base
    assert late.name == base.name.replace("tight", "tight-backlog")


def test_a_seed_always_gives_the_same_rules():
    problem = generate(capacity="tight", feasible=True, rules="all", seed=1)
    text = json.dumps(problem_to_document(problem), sort_keys=True)
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == "9d01820d1abe"


def test_the_command_takes_rules_in_any_spelling(tmp_path):
    path = tmp_path / "drawn.json"
    assert main(["generate", str(path), "--rule", "ways", "--rules", "scrap,min_lot"]) == 0
    assert load(path) == generate(rules="min-lot+scrap+ways")
    with pytest.raises(InputError, match="did you mean 'backlog'"):
        generate(rules=["baklog"])
