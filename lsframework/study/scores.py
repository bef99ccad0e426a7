"""Scores each run. `RULES` says how, in the words that the reports print."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import attrs

from lsframework.study.best_known import Known
from lsframework.study.design import Run
from lsframework.study.faults import MISSES, find_faults, missed, misses_more
from lsframework.study.job import FAILURES
from lsframework.study.store import Record

TIE = 1e-4
RULES = {
    "Failed": "The run crashed, hung, ran out of memory, raised an error, declined the instance or "
    "was contradicted. It stays in every figure, as a run with no plan and no bound.",
    "Proved": "The run ended optimal, within its gap setting, or infeasible.",
    "Time": "Geometric mean of seconds, shifted by 1 s. A run without a proof counts as its whole "
    "time limit. With no limit it counts as its own time, and a failure as the instance's longest.",
    "Gap": "Mean of (cost - bound) / cost. A run that lacks a plan or a bound counts as 100%, and "
    "a proof of infeasibility as 0.",
    "Cheapest": "Share of instances on which the plan is within 0.01% of the cheapest that any "
    "strategy found with that seed. No plan is a miss; a proof of infeasibility is a hit.",
    "Above best": "Mean of (cost - best) / cost, where best is the least cost of any run or "
    "best-known file. No plan counts as 100%.",
    "Primal integral": "Mean of the area, in seconds, under the distance above best, up to the "
    "instance's time limit (with none, its longest run). The distance is 100% until a first plan.",
    "GP1, GP2, GP3": "Mean of cost / bound - 1, for the root plan over the root bound, the root "
    "plan over the last bound, and the best plan over the last bound. They have no value without "
    "both numbers, so where runs lack one the count that remains is shown in brackets.",
}


@attrs.frozen(kw_only=True)
class Score:
    """A run as the summaries count it."""

    run: Run
    record: Record
    fault: str | None
    best: float | None
    """The least cost of any run or best-known file."""
    cheapest_rival: float | None
    """The least cost of any run with this seed."""
    horizon: float
    """The instance's longest time limit, where a run with none gives its own time."""
    outranked: bool = False
    """Another run's plan misses less demand, so this one's cost says nothing."""

    @property
    def failed(self) -> bool:
        return self.record["status"] in FAILURES or self.fault is not None

    def value(self, field: str) -> Any:
        """A field of the result, of which a failed or outranked run has none."""
        return None if self.failed or self.outranked else self.record.get(field)

    @property
    def infeasible(self) -> bool:
        return self.value("status") == "infeasible"

    @property
    def proved(self) -> bool:
        return self.infeasible or self.value("status") == "optimal"

    @property
    def time(self) -> float:
        if self.proved:
            return self.record["seconds"]
        return _span(self.run, self.horizon if self.failed else self.record["seconds"])

    @property
    def gap(self) -> float:
        gap = self.value("gap")
        return float(not self.infeasible) if gap is None else min(1.0, gap)

    @property
    def cheapest(self) -> bool:
        cost = self.value("cost")
        if cost is None or self.cheapest_rival is None:
            return self.infeasible
        return cost <= self.cheapest_rival * (1 + TIE) + 1e-9

    @property
    def above_best(self) -> float:
        return 0.0 if self.infeasible else self._above(self.value("cost"))

    @property
    def first_plan(self) -> float | None:
        points = self.value("trace") or ()
        return next((point["seconds"] for point in points if point["cost"] is not None), None)

    @property
    def primal_integral(self) -> float:
        steps = self.steps()
        ends = [*(moment for moment, _, _ in steps[1:]), math.inf]
        return sum(
            above * (min(end, self.horizon) - min(moment, self.horizon))
            for (moment, above, _), end in zip(steps, ends, strict=True)
        )

    def steps(self) -> list[tuple[float, float, float]]:
        """From each moment on, how far the cost is above the best and the bound below it."""
        if self.infeasible:
            return [(0.0, 1.0, 1.0), (self.record["seconds"], 0.0, 0.0)]
        return [(0.0, 1.0, 1.0)] + [
            (point["seconds"], self._above(point["cost"]), self._below(point["bound"]))
            for point in self.value("trace") or ()
        ]

    def guarantee(self, number: int) -> float | None:
        """GP1, GP2 or GP3."""
        cost = self.value("cost" if number == 3 else "root_cost")
        bound = self.value("root_bound" if number == 1 else "bound")
        if cost is None or bound is None:
            return None
        if cost <= bound:
            return 0.0
        return cost / bound - 1 if bound > 0 else None

    def row(self) -> dict[str, Any]:
        """A line of runs.csv. It has what the run reported, with `None` for what it did not."""
        run, record = self.run, self.record
        reported = {} if record["status"] in FAILURES else record
        return {
            "instance": run.instance.name,
            "strategy": run.strategy,
            "seed": run.seed,
            "status": record["status"],
            **{field: reported.get(field) for field in ("cost", "bound", "gap", "nodes")},
            "seconds": record["seconds"],
            "group": run.instance.group,
            **{field: reported.get(field) for field in ("reason", "root_cost", "root_bound")},
            **{f"gp{number}": self.guarantee(number) for number in (1, 2, 3)},
            "best_cost": self.best,
            "primal_integral": self.primal_integral,
            "first_plan_seconds": self.first_plan,
            "peak_memory_mib": record["peak_memory_mib"],
            "time_limit": float(run.description["time_limit"]),
            "found_by": reported.get("found_by"),
            "error": record.get("error"),
            "fault": self.fault,
            "host": record["machine"]["host"],
            "instance_hash": run.instance.hash,
            "key": run.key,
            **{kind: (reported.get("missed") or {}).get(kind) for kind in MISSES},
        }

    def _above(self, cost: float | None) -> float:
        if cost is None or self.best is None:
            return 1.0
        return max(0.0, 1 - self.best / cost) if cost > 0 else 0.0

    def _below(self, bound: float | None) -> float:
        if bound is None or self.best is None:
            return 1.0
        return min(1.0, max(0.0, 1 - bound / self.best)) if self.best > 0 else 0.0


def score(records: Mapping[Run, Record], best_known: Mapping[str, Known]) -> list[Score]:
    faults = find_faults(records, best_known)
    best = {name: known.cost for name, known in best_known.items()}
    outranked = _outranked(records)
    by_seed: dict[tuple[str, int], float] = {}
    horizons: defaultdict[str, float] = defaultdict(float)
    for run, record in records.items():
        name = run.instance.name
        horizons[name] = max(horizons[name], _span(run, record["seconds"]))
        if record.get("cost") is not None and run not in outranked:
            cost = float(record["cost"])
            best[name] = min(cost, best.get(name, cost))
            if record["status"] not in FAILURES and run not in faults:
                by_seed[name, run.seed] = min(cost, by_seed.get((name, run.seed), cost))
    return [
        Score(
            run=run,
            record=record,
            fault=faults.get(run),
            best=best.get(run.instance.name),
            cheapest_rival=by_seed.get((run.instance.name, run.seed)),
            horizon=horizons[run.instance.name],
            outranked=run in outranked,
        )
        for run, record in records.items()
    ]


def _outranked(records: Mapping[Run, Record]) -> set[Run]:
    """The runs whose plans miss more than another's, and may be cheaper only for that."""
    plans = {run: missed(one) for run, one in records.items() if one.get("cost") is not None}
    least: dict[str, tuple[float, ...]] = {}
    for run, misses in plans.items():
        if misses_more(least.setdefault(run.instance.name, misses), misses):
            least[run.instance.name] = misses
    return {run for run, misses in plans.items() if misses_more(misses, least[run.instance.name])}


def _span(run: Run, without_limit: float) -> float:
    limit = float(run.description["time_limit"])
    return limit if limit < math.inf else without_limit
