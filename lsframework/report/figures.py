"""The tables that the workbook and the page both show, in the problem's own order."""

from __future__ import annotations

from collections import defaultdict

import attrs
import numpy as np

from lsframework.model.checker import Table
from lsframework.report.outcome import Outcome

_USERS_NAMED = 3


@attrs.frozen(kw_only=True)
class Release:
    """A lot to act on in the first period, and what it is for."""

    item: str
    start: str
    arrival: str
    quantity: float
    purpose: str
    starts_now: bool
    """Otherwise it starts later, but is the first that the item's window allows."""


def mrp(outcome: Outcome) -> dict[str, Table]:
    """The lines of each item's grid. Stock is the period before's, plus supply, less needs."""
    checker, lots = outcome.checker, outcome.lots
    made = lots + checker.firm
    drawn = np.zeros(lots.shape)
    np.add.at(drawn, checker.component, checker.per_parent[:, None] * made[checker.parent])
    demand = np.zeros(lots.shape)
    receipts = np.zeros(lots.shape)
    for row, item in enumerate(outcome.problem.items):
        demand[row], receipts[row] = item.demand, item.receipts
    return {
        "demand": demand,
        "used by parents": drawn,
        "requirements": demand + drawn,
        "receipts": receipts,
        "lots arriving": _arriving(outcome, made),
        "stock": _cleaned(outcome.verdict.stock),
        "safety stock": checker.floor,
        "lots starting": lots,
        "firm lots": checker.firm,
    }


def loads(outcome: Outcome) -> dict[str, Table]:
    """The lines of each resource's grid. An unlimited `overtime limit` is `inf`."""
    checker, verdict = outcome.checker, outcome.verdict
    setups = np.zeros(verdict.load.shape)
    running = (outcome.lots + checker.firm)[checker.routed] > 0
    np.add.at(setups, checker.routed_to, checker.setup_time * running)
    return {
        "setup time": setups,
        "run time": _cleaned(verdict.load - setups),
        "load": verdict.load,
        "capacity": checker.capacity,
        "overtime": _cleaned(verdict.overtime),
        "overtime limit": checker.overtime_limit,
    }


def costs(outcome: Outcome) -> dict[str, Table]:
    """Each part of the cost by [item, period], but overtime by [resource, period]."""
    checker, verdict = outcome.checker, outcome.verdict
    return {
        "setup": checker.setup_cost * (outcome.lots > 0),
        "unit": checker.unit_cost * outcome.lots,
        "holding": checker.holding_cost * np.maximum(verdict.stock, 0),
        "overtime": checker.overtime_cost * verdict.overtime,
    }


def releases(outcome: Outcome, grid: dict[str, Table]) -> list[Release]:
    """Firm lots that start now, and each item's lot in the first period of its window."""
    checker, problem, lots = outcome.checker, outcome.problem, outcome.lots
    labels, made = problem.labels, lots + checker.firm
    lacking = checker.floor - outcome.verdict.stock + np.cumsum(_arriving(outcome, lots), axis=1)
    needed = np.maximum.accumulate(np.maximum(lacking * checker.checked, 0), axis=1)
    found = []
    for row, item in enumerate(problem.items):
        first = int(checker.first[row]) - 1
        due = [(0, checker.firm[row, 0], "Already firm.")] if checker.firm[row, 0] else []
        if first < checker.last[row] and (amount := lots[row, first]):
            # Stock is used in the order of its arrival, so the first lot meets the first needs.
            covered = np.diff(np.minimum(needed[row], amount), prepend=0) > 1e-6 * amount
            users: dict[str, float] = defaultdict(float)
            users["demand"] = grid["demand"][row] @ covered
            users["safety stock"] = np.diff(checker.floor[row], prepend=0) @ covered
            for parent, each in checker.uses[row]:
                users[problem.items[parent].id] += each * made[parent] @ covered
            due.append(
                (first, amount, _purpose([labels[t] for t in np.flatnonzero(covered)], users))
            )
        found += [
            Release(
                item=item.id,
                start=labels[start],
                arrival="".join(labels[start + item.lead_time :][:1]),
                quantity=float(quantity),
                purpose=purpose,
                starts_now=start == 0,
            )
            for start, quantity, purpose in due
        ]
    return found


def _purpose(periods: list[str], users: dict[str, float]) -> str:
    if not periods:
        return "Nothing in the calendar needs it."
    names = [name for name in sorted(users, key=lambda name: -users[name]) if users[name] > 0]
    if len(names) > _USERS_NAMED + 1:
        names[_USERS_NAMED:] = [f"{len(names) - _USERS_NAMED} more"]
    listed = " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
    when = f"period {periods[0]}" if len(periods) == 1 else f"periods {periods[0]} to {periods[-1]}"
    return f"For {listed or 'stock'} in {when}."


def _arriving(outcome: Outcome, started: Table) -> Table:
    checker = outcome.checker
    return np.take_along_axis(started, checker.started, axis=1) * checker.arrives


def _cleaned(table: Table) -> Table:
    """Without the rounding error that would show as -0.000001."""
    return np.where(np.abs(table) > 2e-6, table, 0.0)
