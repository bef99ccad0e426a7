"""Every registered built-in keeps the contract that outsiders are held to."""

import attrs
import pytest

from lsframework import Family, testing
from lsframework.extend.registry import installed

CHECKS = {
    "bound": testing.check_bound,
    "heuristic": testing.check_heuristic,
    "branching": testing.check_branching,
    "search": testing.check_node_selection,
}
BUILT_IN = sorted(
    key for key, entry in installed().entries.items() if entry.package == "lsframework"
)
VARIANTS = [
    {"name": "lp", "fixing": True},
    {"name": "v1", "form": "gross", "pace": "one"},
    {"name": "v1", "node_rounds": 2, "fixing": True},
    {"name": "v3", "sets": "shared", "node_rounds": 1},
]


def only_families_pay(problem):
    items = [attrs.evolve(item, setup_cost=0, family="F") for item in problem.items]
    routing = [attrs.evolve(route, setup_time=0) for route in problem.routing]
    return attrs.evolve(
        problem, items=items, routing=routing, families=[Family("F", setup_cost=30)]
    )


# These have nothing to say on most problems.
SUITED = {"family-search": testing.problems().map(only_families_pay)}


@pytest.mark.parametrize(("kind", "name"), [key for key in BUILT_IN if key[0] in CHECKS])
@pytest.mark.slow
def test_a_strategy_keeps_its_contract(kind, name):
    if name.startswith("line-"):
        rules = ["shelf-life" if kind == "bound" else "changeovers"]
        CHECKS[kind]({"name": name, "tiny": 0}, examples=3, problems=testing.problems(rules=rules))
        return
    problems = {"problems": SUITED[name]} if name in SUITED else {}
    CHECKS[kind](name, examples=20 if kind in ("bound", "heuristic") else 8, **problems)


@pytest.mark.parametrize("bound", VARIANTS, ids=lambda table: "-".join(map(str, table.values())))
@pytest.mark.slow
def test_a_bound_keeps_its_contract_with_other_options(bound):
    testing.check_bound(bound, examples=12, seed=1)


@pytest.mark.slow
@pytest.mark.parametrize("preset", [name for kind, name in BUILT_IN if kind == "preset"])
def test_a_preset_proves_the_optimum(preset):
    testing.check_solve(preset=preset, examples=40 if preset == "default" else 6, seed=2)
