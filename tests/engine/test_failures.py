"""What a solve does when a plugin declines, lies or raises, or the user interrupts."""

import json
import math
import signal

import attrs
import numpy as np
import pytest

from lsframework import (
    Bound,
    Branching,
    Heuristic,
    InputError,
    Lot,
    NodeSelection,
    Observer,
    Plan,
    PluginError,
    Relaxation,
    Schedule,
    check,
    load_plan,
    save,
    solve,
)
from lsframework.cli import main
from lsframework.extend.registry import installed


def made(kind, **members):
    """A strategy named `mine`."""
    return type("Mine", (kind,), {"name": "mine", **members})()


def crash(*_):
    raise ZeroDivisionError("on purpose")


def nothing(*_):
    return None


FAULTY = {
    "bound raises": made(Bound, evaluate=crash),
    "bound is nan": made(Bound, evaluate=lambda *_: Relaxation(math.nan)),
    "bound is a bare number": made(Bound, evaluate=lambda *_: 1.0),
    "setups are misshapen": made(Bound, evaluate=lambda *_: Relaxation(0, setups=np.ones(3))),
    "branching raises": made(Branching, choose=crash),
    "branching picks a closed setup": made(Branching, choose=lambda *_: (1, 4)),
    "selection raises": made(NodeSelection, push=crash, pop=nothing),
    "selection loses its nodes": made(NodeSelection, push=nothing, pop=nothing),
    "observer raises": made(Observer, finish=crash),
}


@pytest.mark.parametrize("strategy", FAULTY.values(), ids=FAULTY)
def test_a_failing_plugin_is_named_and_the_best_plan_is_kept(workshop, workshop_optimum, strategy):
    with pytest.raises(PluginError, match=f"{strategy.kind} 'mine'") as caught:
        solve(workshop, preset="plain", **{strategy.kind: strategy})
    result = caught.value.result
    assert check(workshop, result.plan).cost == result.cost
    assert result.bound <= workshop_optimum.expected + 1e-6


@pytest.mark.parametrize(
    "strategy",
    [
        made(Heuristic, propose=crash),
        made(Heuristic, propose=nothing),
        made(Heuristic, propose=lambda *_: (), prepare=crash),
        made(Heuristic, propose=lambda *_: (), start=crash),
        made(Heuristic, propose=lambda *_: (), decline=crash),
        made(Schedule, steps=lambda *_: ["lp"]),
    ],
)
def test_a_failure_before_any_plan_is_named_too(workshop, strategy):
    with pytest.raises(PluginError, match=f"{strategy.kind} 'mine'"):
        solve(workshop, preset="plain", **{strategy.kind: strategy})


@pytest.mark.parametrize("heuristic", ["lot-for-lot", "none"])
@pytest.mark.parametrize("value", [1e4, math.inf])
def test_a_root_bound_above_a_plan_is_caught(workshop, heuristic, value):
    liar = made(Bound, evaluate=lambda *_: Relaxation(value))
    with pytest.raises(PluginError, match="'mine' is wrong") as caught:
        solve(workshop, bound=liar, heuristic=heuristic)
    result = caught.value.result
    assert (result.bound, result.root_bound, result.reason) == (None, None, "failure")
    assert result.status == ("unknown" if heuristic == "none" else "feasible")


def test_the_command_exits_5_and_still_writes_the_plan(install_plugin, workshop, tmp_path, capfd):
    install_plugin(
        "acme-crash",
        """
        from lsframework import Bound, hookimpl

        class Crash(Bound):
            def evaluate(self, context, node, budget):
                return 1 / 0

        @hookimpl
        def lsframework_strategies():
            return [Crash]
        """,
    )
    instance, output = tmp_path / "workshop.json", tmp_path / "plan.json"
    save(workshop, instance)
    assert (
        main(["solve", str(instance), "--bound", "Crash", "--json", "--output", str(output)]) == 5
    )
    printed = capfd.readouterr()
    assert "'Crash'" in printed.err and "Traceback" not in printed.err
    assert check(workshop, load_plan(output, workshop)).cost == json.loads(printed.out)["cost"]


def test_invalid_plans_are_rejected_and_counted(workshop, workshop_optimum):
    fine = workshop.data.net_requirement
    needless = fine + np.array([[0] * 5, [0, 0, 0, 1, 0]])
    bad = [
        fine * 0.99,
        needless,
        -fine,
        fine * math.nan,
        fine.T,
        "lots",
        Plan([Lot("ghost", 1, 1)]),
    ]
    careless = made(Heuristic, propose=lambda _, context, *__: bad if context.nodes == 2 else ())
    result = solve(workshop, bound="lp", heuristic=careless, search="depth-first")
    assert result.rejected_plans == {"mine": len(bad)}
    assert result.cost == workshop_optimum


def test_a_strategy_that_declines_is_left_out_with_its_reason(workshop, workshop_optimum):
    shy = made(Bound, evaluate=crash, decline=lambda *_: "too many bikes")
    result = solve(workshop, bound=[shy, "lp"])
    assert result.cost == workshop_optimum and result.declined == {"mine": "too many bikes"}
    with pytest.raises(InputError, match="'mine' declines this problem: too many bikes"):
        solve(workshop, bound=shy)


def test_a_bound_or_heuristic_runs_only_under_the_rules_that_it_names(workshop):
    items = [attrs.evolve(item, backlog_cost=1) for item in workshop.items]
    problem = attrs.evolve(workshop, items=items)
    silent = made(Bound, evaluate=lambda *_: None)
    with pytest.raises(InputError, match=r"'mine' declines .* not written for lateness"):
        solve(problem, bound=silent)

    aware = made(installed().find("bound", "lp").target, extensions=frozenset({"lateness"}))
    result = solve(problem, bound=aware, heuristic=made(Heuristic, propose=crash))
    assert result.status == "optimal"
    assert result.declined == {"mine": "it was not written for lateness"}


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_ends_with_the_best_plan_and_a_valid_bound(workshop, workshop_optimum, presses):
    def press(_, context, node, budget):
        for _ in range(presses if context.nodes == 2 else 0):
            signal.raise_signal(signal.SIGINT)

    handler = signal.getsignal(signal.SIGINT)
    result = solve(workshop, bound=[made(Bound, evaluate=press), "lp"])
    assert (result.status, result.reason, result.nodes) == ("feasible", "interrupted", 2)
    assert result.root_bound <= result.bound < workshop_optimum.expected
    assert check(workshop, result.plan).cost == result.cost
    assert signal.getsignal(signal.SIGINT) is handler
