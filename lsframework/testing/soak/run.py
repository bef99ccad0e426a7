"""The soak's loop, its counts, and the files that it leaves for each fault."""

from __future__ import annotations

import itertools
import json
import shlex
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lsframework import files
from lsframework.api.solver import solve
from lsframework.basics.text import read_toml, write_text
from lsframework.extend.config import Settings
from lsframework.model import caps
from lsframework.model.problem import Problem
from lsframework.testing.chooser import Chooser
from lsframework.testing.reference.solver import NoAnswer
from lsframework.testing.soak.cases import draw_case
from lsframework.testing.soak.combinations import Combinations, Options
from lsframework.testing.truth import Truth

COMMAND = "python -m lsframework.testing.soak"
_SECONDS_A_SOLVE, _NODES_A_SOLVE = 5, 300
"""A weak combination may need more. It then counts as stopped, and its claims are still judged."""
_PROBLEM, _CONFIG, _CAPS = "problem.json", "config.toml", "caps.json"


class Soak:
    def __init__(self, seed: int, out: Path, without: frozenset[str], options: Options) -> None:
        self._seed, self._out = seed, out
        self._combinations = Combinations(Chooser.seeded(str(seed)), without, options)
        self.problems = 0
        self.traits: Counter[str] = Counter()
        self.outcomes: Counter[str] = Counter()

    def run(self, seconds: float, most_problems: float) -> None:
        end = time.monotonic() + seconds
        while self.problems < most_problems and time.monotonic() < end:
            self._try_one()

    def counts(self) -> str:
        def listed(counts: Mapping[str, int]) -> str:
            return ", ".join(f"{name} {count:,}" for name, count in sorted(counts.items()))

        lines = [
            f"{self.problems:,} problems: {listed(self.traits)}",
            f"{self.outcomes.total():,} solves: {listed(self.outcomes)}",
            f"tried: {self._combinations.coverage}",
        ]
        if left_out := self._combinations.left_out:
            lines.append(f"left out: {', '.join(sorted(left_out))}")
        return "\n".join([*lines, f"faults: {self.outcomes['faulty']:,}"])

    def _try_one(self) -> None:
        self.problems += 1
        choose = Chooser.seeded(f"{self._seed} {self.problems}")
        try:
            case = draw_case(choose)
            truth = Truth(case.problem)
            truth.answer()
        except NoAnswer:
            self.traits["skipped, with no reference optimum"] += 1
            return
        self.traits.update(case.traits)
        for strategies in self._combinations.next_for(case.problem):
            settings = strategies | {
                "backend": choose.one_of(("highs", "highs", "highs", "cbc")),
                "threads": choose.one_of((1, 1, 1, 2)),
                "seed": choose.one_of(range(100)),
                "gap": 0,
                "time_limit": _SECONDS_A_SOLVE,
                "node_limit": _NODES_A_SOLVE,
            }
            outcome, report = judge(truth, settings)
            self.outcomes[outcome] += 1
            if report:
                folder = self._keep(case.problem, settings)
                print(
                    f"problem {self.problems}, {' '.join(map(str, strategies.values()))}: {report}"
                )
                print(f"  {COMMAND} --replay {shlex.quote(str(folder))}", flush=True)

    def _keep(self, problem: Problem, settings: Mapping[str, Any]) -> Path:
        name = f"seed-{self._seed}-problem-{self.problems}"
        folders = (self._out / f"{name}-{number}" for number in itertools.count(1))
        folder = next(folder for folder in folders if not folder.exists())
        folder.mkdir(parents=True)
        files.save(problem, folder / _PROBLEM)
        write_text(folder / _CONFIG, "\n".join(_as_toml(settings)) + "\n")
        if (least := problem._least_caps).started:
            write_text(folder / _CAPS, json.dumps([dict(least.started), dict(least.output)]))
        return folder


def _as_toml(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        inline = isinstance(value, Mapping)
        yield f"{key} = " + (f"{{{', '.join(_as_toml(value))}}}" if inline else json.dumps(value))


def replay(folder: Path) -> tuple[str, str]:
    """Judge a kept fault again. Its files may be edited, to find what it depends on."""
    problem = files.load(folder / _PROBLEM)
    if (folder / _CAPS).exists():
        problem = caps.at_least(problem, *json.loads((folder / _CAPS).read_text("utf-8")))
    return judge(Truth(problem), read_toml(folder / _CONFIG))


def judge(truth: Truth, settings: Mapping[str, Any]) -> tuple[str, str]:
    """How one solve ended, and what is wrong with it, if anything."""
    best = truth.answer().cost
    try:
        result = solve(truth.problem, config=settings)
        faults = list(truth.faults(result, settings.get("gap", Settings().gap)))
    except Exception as error:
        faults = [f"{type(error).__name__}: {error}"]
    if faults:
        return "faulty", f"{'; '.join(faults)} (the optimum is {best:.10g})"
    if result.reason == "interrupted":
        raise KeyboardInterrupt
    return (result.status if result.reason == "proved" else "stopped at a limit"), ""
