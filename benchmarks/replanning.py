"""Measures how steady a replan is, how quickly an order is promised, and a large plant's repair.

    python benchmarks/replanning.py ../shared/cases

It runs on one thread for under six minutes, and prints Markdown tables.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import Any

import attrs
import numpy as np

import lsframework as ls
from lsframework.model.churn import churn

ORDERS = (("Mayo 500", 900, 1), ("Ketchup 1L", 900, 3), ("Satay 250", 6000, 2))
"""For the sauce plant: an item, a quantity and a period."""


def with_more_demand(problem: ls.Problem, share: float, period: int, items: int) -> ls.Problem:
    """The `items` best sellers get `share` of their mean demand on top, in one period."""
    sellers = sorted(problem.items, key=lambda item: -np.sum(item.demand))[:items]
    added = share * (np.arange(problem.horizon) == period)
    changed = {
        item.id: attrs.evolve(item, demand=np.rint(item.demand + added * np.mean(item.demand)))
        for item in sellers
        if np.any(item.demand)
    }
    return attrs.evolve(problem, items=[changed.get(item.id, item) for item in problem.items])


def late_demand(problem: ls.Problem, plan: ls.Plan) -> ls.Problem:
    return with_more_demand(problem, 0.2, problem.horizon - 1, len(problem.items))


def rush_order(problem: ls.Problem, plan: ls.Plan) -> ls.Problem:
    return with_more_demand(problem, 1.0, 2, 1)


def breakdown(problem: ls.Problem, plan: ls.Plan) -> ls.Problem:
    """The resource that is fullest in period 4 loses half of that period."""
    verdict, resources = ls.check(problem, plan), list(problem.resources)
    row = int((verdict.load / verdict.capacity)[:, 3].argmax())
    left = verdict.capacity[row] * np.where(np.arange(problem.horizon) == 3, 0.5, 1)
    resources[row] = attrs.evolve(resources[row], capacity=left)
    return attrs.evolve(problem, resources=resources)


def short_delivery(problem: ls.Problem, plan: ls.Plan) -> ls.Problem:
    """The component that most items use has half of its opening stock."""
    components = [line.component for line in problem.bom]
    hit = max(dict.fromkeys(components), key=components.count)
    items = [
        attrs.evolve(item, initial_stock=item.initial_stock // 2) if item.id == hit else item
        for item in problem.items
    ]
    return attrs.evolve(problem, items=items)


Change = Callable[[ls.Problem, ls.Plan], ls.Problem]


def command(*arguments: object) -> tuple[dict[str, Any], float, float]:
    """The JSON that a command prints, its wall seconds, and its peak memory in GiB."""
    began = time.perf_counter()
    line = [sys.executable, "-m", "lsframework", *map(str, arguments), "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        printed = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
        process.returncode = 0
    return json.loads(printed), time.perf_counter() - began, usage.ru_maxrss / 2**20


def table(*headings: str) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def small_cases(cases: Path) -> None:
    with open(cases / "replan/expected.csv", encoding="utf-8") as file:
        answers = list(csv.DictReader(file))
    exact = 0
    for answer in answers:
        path, flags = cases / "replan" / answer["file"], answer["flags"].split()
        given = dict(zip((flag[2:] for flag in flags[::2]), flags[1::2], strict=True))
        options = {name: int(text) if text.isdigit() else text for name, text in given.items()}
        run = ls.promise if "item" in options else ls.solve
        found = run(path, previous=path.with_suffix(".plan.json"), gap=1e-7, **options).to_dict()
        fields = ("period", "extra_cost") if "item" in options else ("cost",)
        fields += ("churn", "cheapest_cost") if "steady" in options else ()
        exact += all(
            math.isclose(found[name], float(answer[name]), rel_tol=1e-6, abs_tol=1e-5)
            if answer[name] and found[name] is not None
            else found[name] is None and not answer[name]
            for name in fields
        )
    print(f"Small cases with the known answer: {exact} of {len(answers)}")


def steadiness(cases: Path, folder: Path, seconds: float) -> None:
    table("Plant", "Change", "Fresh churn", "Steady churn", "Ratio", "Cost above fresh")
    ratios, extras = [], []
    for name in ("replan/sauces", "plants/willems-09-rules"):
        problem = ls.load(cases / f"{name}.json")
        last = ls.solve(problem, time_limit=seconds)
        assert last.plan
        ls.save_plan(last, folder / f"{problem.name}.json", problem)
        for change in (late_demand, rush_order, breakdown):
            today = change(problem, last.plan)
            fresh = ls.solve(today, time_limit=seconds)
            steady = ls.solve(today, previous=last, steady="1%", time_limit=seconds)
            assert fresh.plan and fresh.cost and steady.cost and steady.churn is not None
            nervous = churn(last.plan, fresh.plan)
            ratios.append((steady.churn, nervous))
            extras.append(steady.cost / fresh.cost - 1)
            figures = f"{nervous:.2f}", f"{steady.churn:.2f}", f"{steady.churn / nervous:.3f}"
            row(problem.name, change.__name__.replace("_", " "), *figures, f"{extras[-1]:.2%}")
        same = ls.solve(problem, previous=last, steady="1%", time_limit=seconds, seed=1)
        row(problem.name, "no new data", "", f"{same.churn:.2f}", "", "")
    steady_mean, fresh_mean = map(fmean, zip(*ratios, strict=True))
    figures = f"{fresh_mean:.2f}", f"{steady_mean:.2f}", f"{steady_mean / fresh_mean:.3f}"
    row("both", "mean of the changes", *figures, f"at most {max(extras):.2%}")


def promises(cases: Path, folder: Path) -> None:
    table("Order", "Fence", "Period", "Proved", "Extra cost", "Seconds", "With start-up")
    for (item, quantity, by), fence in zip(ORDERS * 2, (0, 0, 0, 2, 2, 2), strict=True):
        order = "--item", item, "--quantity", quantity, "--by", by, "--fence", fence
        plan = "--previous", folder / "sauces.json"
        found, wall, _ = command("promise", cases / "replan/sauces.json", *plan, *order)
        extra = "" if found["extra_cost"] is None else f"{found['extra_cost']:,.0f}"
        said = found["period"], found["proved"], extra, f"{found['seconds']:.2f}", f"{wall:.2f}"
        row(f"{quantity} of {item} by period {by}", fence, *said)


def repairs(cases: Path, folder: Path, seconds: float) -> None:
    problem = ls.load(cases / "plants/willems-38-rules.json")
    last = ls.solve(problem, time_limit=seconds / 2)
    assert last.plan
    ls.save_plan(last, plan := folder / "large-plan.json", problem)
    table("Change to willems-38-rules", "Seconds to the repaired plan", "Its churn")
    for change in (rush_order, breakdown, short_delivery):
        first = first_plan(today := change(problem, last.plan), last)
        row(change.__name__.replace("_", " "), f"{first.seconds:.2f}", f"{first.churn:.2f}")
    ls.save(today, path := folder / "large.json")
    found, wall, memory = command("solve", path, "--previous", plan, "--time-limit", 5)
    print(
        f"\nThe command with a limit of 5 s, after the last change: {found['status']}, in "
        f"{found['seconds']:.1f} s ({wall:.1f} s with reading and writing), and {memory:.2f} GiB."
    )


def first_plan(problem: ls.Problem, previous: ls.Result) -> ls.Result:
    plans = []

    def keep(found: ls.Result) -> None:
        plans.append(found)
        solver.stop()

    solver = ls.Solver(problem, previous=previous, on_plan=keep)
    solver.run()
    return plans[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("cases", type=Path, help="the folder that holds replan/ and plants/")
    parser.add_argument("--seconds", type=float, default=20, help="for each solve (default 20)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        small_cases(arguments.cases)
        steadiness(arguments.cases, Path(folder), arguments.seconds)
        promises(arguments.cases, Path(folder))
        repairs(arguments.cases, Path(folder), arguments.seconds)


if __name__ == "__main__":
    main()
