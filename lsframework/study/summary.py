"""Sums scores up by group and strategy, and compares strategies in pairs."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from statistics import fmean, stdev
from typing import Any

from lsframework.study.design import ALL
from lsframework.study.scores import TIE, Score

Group = dict[str, list[Score]]
"""Scores by strategy. Every strategy has the same instances and seeds, in the same order."""
Interval = tuple[float, float | None, float | None]
"""An estimate, with the ends of its 95% confidence interval where there is one."""

SHIFT = 1.0
_MOST_FOR_ALL_PAIRS = 8
PAIR_RULE = (
    "Each instance is one observation, with its seeds averaged. Brackets hold 95% intervals from "
    "Student's t, with no correction for the number of pairs. The time ratio is the geometric "
    "mean of (A + 1 s) / (B + 1 s); differences are A - B in percentage points. A ratio under 1 "
    "or a difference under 0 favours A. Plans within 0.01% tie. With more than "
    f"{_MOST_FOR_ALL_PAIRS} strategies, A is always the first."
)


def grouped(scores: list[Score]) -> dict[str, Group]:
    """Each group of instances, after the whole study where there are several."""
    groups: defaultdict[str, Group] = defaultdict(lambda: defaultdict(list))
    for score in scores:
        for name in (ALL, score.run.instance.group):
            groups[name][score.run.strategy].append(score)
    if len(groups) == 2:
        del groups[ALL]
    return dict(groups)


def summarise(groups: dict[str, Group]) -> list[dict[str, Any]]:
    """The lines of summary.csv."""
    return [
        {"group": name, "strategy": strategy, **_measures(scores)}
        for name, group in groups.items()
        for strategy, scores in group.items()
    ]


def _measures(scores: list[Score]) -> dict[str, Any]:
    row: dict[str, Any] = {
        "runs": len(scores),
        "proved": sum(score.proved for score in scores),
        "with_plan": sum(score.value("cost") is not None for score in scores),
        "failed": sum(score.failed for score in scores),
        "time": math.exp(fmean(map(_log_time, scores))) - SHIFT,
        "gap": fmean(score.gap for score in scores),
        "worst_gap": max(score.gap for score in scores),
        "cheapest": fmean(score.cheapest for score in scores),
        "above_best": fmean(score.above_best for score in scores),
        "primal_integral": fmean(score.primal_integral for score in scores),
    }
    for number in (1, 2, 3):
        values = [value for score in scores if (value := score.guarantee(number)) is not None]
        row[f"gp{number}"] = fmean(values) if values else None
        row[f"gp{number}_runs"] = len(values)
    firsts = [score.first_plan for score in scores if score.first_plan is not None]
    row["slowest_first_plan"] = max(firsts, default=None)
    row["peak_memory_mib"] = max(score.record["peak_memory_mib"] for score in scores)
    return row


def pairs(group: Group) -> list[dict[str, Any]]:
    names = list(group)
    chosen = list(itertools.combinations(names, 2))
    if len(names) > _MOST_FOR_ALL_PAIRS:
        chosen = chosen[: len(names) - 1]
    return [{"a": a, "b": b, **_pair(group[a], group[b])} for a, b in chosen]


def _pair(first: list[Score], second: list[Score]) -> dict[str, Any]:
    def differences(measure: Callable[[Score], float]) -> list[float]:
        by_instance = defaultdict(list)
        for one, other in zip(first, second, strict=True):
            by_instance[one.run.instance.name].append(measure(one) - measure(other))
        return [fmean(values) for values in by_instance.values()]

    costs = differences(lambda score: score.above_best)
    wins, losses = sum(value < -TIE for value in costs), sum(value > TIE for value in costs)
    logs = interval(differences(_log_time))
    return {
        "time_ratio": tuple(None if value is None else math.exp(value) for value in logs),
        "gap": interval(differences(lambda score: score.gap)),
        "above_best": interval(costs),
        "plans": (wins, len(costs) - wins - losses, losses),
    }


def interval(values: list[float]) -> Interval:
    """The mean. One observation gives no interval."""
    from scipy.special import stdtrit

    mean, count = fmean(values), len(values)
    if count < 2:
        return mean, None, None
    half = float(stdtrit(count - 1, 0.975)) * stdev(values) / math.sqrt(count)
    return mean, mean - half, mean + half


def plugin_seconds(scores: Iterable[Score]) -> dict[str, float]:
    """The seconds of all runs by plugin, the longest first."""
    totals: defaultdict[str, float] = defaultdict(float)
    for score in scores:
        spent = score.record.get("plugin_seconds", {})
        for name, seconds in spent.items():
            totals[name] += seconds
        rest = "(search core)" if "plugin_seconds" in score.record else "(failed runs)"
        totals[rest] += max(0.0, score.record["seconds"] - sum(spent.values()))
    return dict(sorted(totals.items(), key=lambda entry: -entry[1]))


def _log_time(score: Score) -> float:
    return math.log(score.time + SHIFT)
