import hashlib

import pytest

import lsframework
from lsframework import InputError, check, generate
from lsframework.cli import main
from lsframework.generator.plant import draw_plant
from lsframework.generator.recipe import STRUCTURES, Recipe
from lsframework.generator.witness import find_plan


def arcs(problem):
    return sorted((line.parent, line.component) for line in problem.bom)


def lot_for_lot(problem):
    return problem.data.plan(problem.data.net_requirement)


@pytest.mark.parametrize(
    ("flags", "digest"),
    [
        ("--seed 1", "3b88527ee0a3"),
        ("--items 40 --capacity tight --feasible --seed 2", "6edd23ba0f23"),
        (
            "--items 77 --structure random --setup-cost low --capacity 1.2 --window 5",
            "a2f2dd83e97c",
        ),
    ],
)
def test_a_seed_gives_the_file_that_it_always_gave(tmp_path, flags, digest):
    assert main(["generate", str(tmp_path / "a.json"), *flags.split()]) == 0
    assert hashlib.sha256((tmp_path / "a.json").read_bytes()).hexdigest()[:12] == digest


def test_seeds_differ():
    assert generate(seed=1).items != generate(seed=2).items


@pytest.mark.parametrize("case", ["thesis/n10-general-low-cap-1", "large/n40-general-high-cap-1"])
def test_the_general_structures_are_the_thesis_ones(shared, case):
    expected = lsframework.load(shared / "cases" / f"{case}.json")
    assert arcs(generate(items=len(expected.items))) == arcs(expected)


def test_the_simple_structures():
    def parents(structure):
        return [line.parent for line in generate(items=5, structure=structure).bom]

    assert parents("flat") == ["P1"] * 4
    assert parents("serial") == ["P1", "P2", "P3", "P4"]
    assert parents("assembly") == ["P1", "P1", "P2", "P2"]


def test_only_the_random_structure_changes_with_the_seed():
    for structure in STRUCTURES:
        one, other = (arcs(generate(items=30, structure=structure, seed=s)) for s in (1, 2))
        assert (one != other) == (structure == "random")


def test_values_fill_the_ranges_of_the_recipe():
    problem = generate(structure="flat", setup_cost="medium", capacity="tight", spare_periods=99)
    end, *components = problem.items
    for series, low, high in [
        (end.demand, 0, 180),
        (components[0].demand, 0, 18),
        (components[0].holding_cost, 0.2, 0.4),
        (end.setup_cost, 50, 250),
        (end.unit_cost, 1.5, 2),
        (problem.resources[0].capacity, 4550, 5000),
        (problem.resources[1].capacity, 6500, 7500),
        (problem.routing[0].setup_time, 150, 250),
        (problem.routing[1].unit_time, 2, 3),
    ]:
        near = 0.1 * (high - low)
        assert low <= min(series) < low + near and high - near < max(series) <= high
    for period in range(end.lead_time, problem.horizon):
        below = sum(item.holding_cost[period - end.lead_time] for item in components)
        assert 0.2 - 1e-9 <= end.holding_cost[period] - below <= 0.4 + 1e-9


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize(("items", "window"), [(1, 1), (2, 3), (10, 12), (300, 4)])
def test_without_capacity_there_is_always_a_plan(structure, items, window):
    problem = generate(items=items, structure=structure, window=window, seed=items)
    assert (len(problem.items), problem.window) == (items, window)
    assert problem.horizon < 60
    assert check(problem, lot_for_lot(problem)).feasible


def test_spare_periods_extend_the_same_instance():
    short, long = generate(seed=3), generate(seed=3, spare_periods=6)
    assert long.horizon == short.horizon + 6
    for before, after in zip(short.items, long.items, strict=True):
        assert after.demand[: short.horizon] == before.demand
        assert after.initial_stock == before.initial_stock


def test_firm_lots_never_overload_a_period():
    problem = generate(items=40, capacity=0.3)
    assert problem.data.firm.any() and problem.data.capacity.min() > -1e-9
    assert not problem.data.shortage.any()


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_plan_of_the_witness_passes_the_checker(structure):
    plants = [draw_plant(Recipe(10, structure, "low", "tight", seed=s), 1) for s in range(8)]
    verdicts = [check(p.problem(), plan) for p in plants if (plan := find_plan(p))]
    assert verdicts and all(verdict.feasible and not verdict.warnings for verdict in verdicts)


@pytest.mark.slow
def test_feasible_draws_again_or_says_that_it_cannot():
    def status(**choices):
        problem = generate(items=4, window=4, setup_cost="low", capacity=0.7, **choices)
        return lsframework.solve(problem, preset="highs").status

    assert "infeasible" in [status(seed=seed) for seed in range(5)]
    assert [status(seed=seed, feasible=True) for seed in range(5)] == ["optimal"] * 5
    with pytest.raises(InputError, match="give it more capacity"):
        generate(items=1, capacity=0.01, feasible=True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--items 0", "items: must be"),
        ("--items 999999999", "over the limit"),
        ("--structure genral", "did you mean 'general'"),
        ("--setup-cost huge", "low, medium, high"),
        ("--capacity nan", "capacity: must be"),
        ("--window 0", "window: must be"),
        ("--seed -1", "seed: must be"),
    ],
)
def test_bad_choices_are_refused(tmp_path, capsys, flags, words):
    assert main(["generate", str(tmp_path / "a.json"), *flags.split()]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "a.json").exists()
