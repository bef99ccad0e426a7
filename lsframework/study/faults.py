"""Finds runs that contradict a plan. Every plan was checked, so it is the claim that is wrong."""

from __future__ import annotations

import math
from collections.abc import Mapping

from lsframework.study.best_known import Known
from lsframework.study.design import Run
from lsframework.study.store import Record

_TOLERANCE = 1e-6
MISSES = ("lost", "late", "below_safety_stock")
"""What `allow_late` lets a plan miss, the gravest first."""


def missed(record: Record) -> tuple[float, ...]:
    return tuple((record.get("missed") or {}).get(kind) or 0.0 for kind in MISSES)


def misses_more(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    for own, rival in zip(one, other, strict=True):
        if not math.isclose(own, rival, rel_tol=_TOLERANCE):
            return own > rival
    return False


def find_faults(records: Mapping[Run, Record], best_known: Mapping[str, Known]) -> dict[Run, str]:
    """What is wrong with each run whose bound, or proof that no plan exists, is disproved."""
    # Going by hash, an instance that is in two groups is still one instance.
    ceilings: dict[str, tuple[float, str]] = {}
    for run, record in records.items():
        evidence = []
        if (cost := record.get("cost")) is not None and not any(missed(record)):
            source = f"{run.strategy!r} (seed {run.seed}) has a checked plan that costs"
            evidence.append((cost, f"{source} {cost:.10g}"))
        if known := best_known.get(run.instance.name):
            source = f"{known.source} has a plan that costs"
            evidence.append((known.cost + known.rounding, f"{source} {known.cost:.10g}"))
        for entry in evidence:
            ceilings[run.instance.hash] = min(entry, ceilings.get(run.instance.hash, entry))
    faults = {}
    for run, record in records.items():
        if run.instance.hash not in ceilings:
            continue
        cost, witness = ceilings[run.instance.hash]
        bound = max(record.get("bound") or 0, record.get("root_bound") or 0)
        who = f"{run.instance.name}: {run.strategy!r} (seed {run.seed})"
        if any(missed(record)):
            # Its bound is for plans that miss as much, so only its proof can be wrong.
            if record["status"] == "optimal":
                faults[run] = f"{who} claims that every plan misses something, but {witness}"
        elif record["status"] == "infeasible":
            faults[run] = f"{who} claims that no plan exists, but {witness}"
        elif bound > cost + _TOLERANCE * max(1.0, cost):
            faults[run] = f"{who} claims a bound of {bound:.10g}, but {witness}"
        elif record["status"] == "failed" and " is wrong: it reported " in record["error"]:
            # The search itself caught this one, and withdrew the bound.
            faults[run] = f"{who}: {record['error']}"
    return faults
