"""A short part of the soak, and proof that it sees each kind of fault."""

import shlex

import attrs
import pytest

from lsframework import Plan, solve
from lsframework.basics.text import read_toml
from lsframework.extend.registry import installed
from lsframework.testing.chooser import Chooser
from lsframework.testing.soak import run
from lsframework.testing.soak.__main__ import main
from lsframework.testing.soak.combinations import Combinations
from lsframework.testing.truth import Truth


@pytest.mark.slow
def test_a_short_soak_finds_no_fault(tmp_path, capsys):
    code = main(["--problems", "12", "--minutes", "30", "--out", str(tmp_path)])
    printed = capsys.readouterr().out
    assert code == 0, printed
    assert "12 problems" in printed and "60 solves" in printed and not list(tmp_path.iterdir())


def test_every_built_in_gets_a_turn(workshop):
    combinations = Combinations(Chooser.seeded("0"))
    used = {
        part for _ in range(40) for one in combinations.next_for(workshop) for part in one.items()
    }
    expected = {
        (kind, name)
        for (kind, name), entry in installed().entries.items()
        if entry.package == "lsframework" and kind not in ("rule", "observer")
        # These decline a problem that has no lines.
        if not name.startswith("line-")
    }
    assert {name for _, name in expected - used} == combinations.left_out <= {"scip"}


def test_a_fault_is_kept_with_a_command_that_shows_it_again(tmp_path, capsys, monkeypatch):
    def with_a_false_bound(problem, config):
        result = solve(problem, preset="plain")
        return attrs.evolve(result, status="optimal", bound=2 * (result.cost or 0) + 1e30)

    monkeypatch.setattr(run, "solve", with_a_false_bound)
    options = ["--option", "pseudocost.reliability=2"]
    assert main(["--problems", "3", "--out", str(tmp_path / "my faults"), *options]) == 1
    configs = [read_toml(path) for path in tmp_path.glob("*/*/config.toml")]
    assert {"name": "pseudocost", "reliability": 2} in [one.get("branching") for one in configs]
    command = next(line for line in capsys.readouterr().out.splitlines() if "--replay" in line)
    arguments = shlex.split(command.strip().removeprefix(run.COMMAND))
    assert main(arguments) == 1
    assert "is too high" in capsys.readouterr().out
    monkeypatch.undo()
    assert main(arguments) == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda result: {"root_bound": result.cost * 1.00001}, "too high"),
        (lambda result: {"cost": result.cost * 0.99999}, "too low"),
        (lambda result: {"cost": result.cost * 1.00001}, "status optimal is false"),
        (lambda _: {"status": "infeasible", "cost": None}, "status infeasible is false"),
        (lambda _: {"status": "feasible", "reason": "exhausted"}, "at no limit"),
        (lambda _: {"rejected_plans": {"careless": 1}}, "rejected plans of careless"),
        (lambda result: {"plan": Plan(result.lots[1:])}, "by its lots alone"),
    ],
)
def test_each_false_claim_is_a_fault(workshop, change, message):
    truth, result = Truth(workshop), solve(workshop, bound="highs", preset="plain", gap=0)
    assert not list(truth.faults(result))
    assert message in "; ".join(truth.faults(attrs.evolve(result, **change(result))))


def test_bad_usage_is_an_error(tmp_path, capsys):
    assert main(["--without", "comodity"]) == 2
    assert "commodity" in capsys.readouterr().err
    assert main(["--replay", str(tmp_path)]) == 2
    assert "problem.json" in capsys.readouterr().err


def test_a_problem_with_no_reference_optimum_is_counted_and_skipped(tmp_path, monkeypatch):
    from lsframework.testing.reference.solver import NoAnswer, Solver
    from lsframework.testing.soak.run import Soak

    def fail(*_, **__):
        raise NoAnswer

    monkeypatch.setattr(Solver, "solve", fail)
    soak = Soak(0, tmp_path, frozenset(), {})
    soak.run(60, 2)
    assert "no reference optimum 2" in soak.counts() and not soak.outcomes
