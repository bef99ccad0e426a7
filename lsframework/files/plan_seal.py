"""Tells whether a stored plan's decisions were made for the lots and data that it now has."""

from __future__ import annotations

import hashlib

import attrs
import numpy as np

from lsframework.basics.errors import InputError
from lsframework.model.checker import Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

_UNSETTLED = "none"


def seal_of(plan: Plan, checker: Checker) -> str | None:
    """What a file stores beside the decisions, or None if the problem has none to make."""
    if not (checker.owners or plan.decisions):
        return None
    return _UNSETTLED if plan.settled is False else _digest(plan, checker)


def verified(plan: Plan, seal: object, problem: Problem) -> Plan:
    """The plan with `settled` as its seal shows. Decisions for another problem are dropped."""
    if seal is None and not plan.decisions:
        return plan
    try:
        digest = _digest(plan, Checker(problem))
    except InputError:
        return attrs.evolve(plan, decisions=())
    return attrs.evolve(plan, settled=None if seal is None else seal == digest)


def _digest(plan: Plan, checker: Checker) -> str:
    """To seven digits, which outlast being saved by a spreadsheet."""
    lots = checker.table(plan)
    cost = checker.check(lots, checker.decisions(plan), limit=0).cost
    numbers = np.concatenate([[cost], lots.ravel(), checker.given.ravel()])
    mantissas, exponents = np.frexp(numbers + 0.0)
    return hashlib.sha256(mantissas.astype("<f4").tobytes() + exponents.tobytes()).hexdigest()[:16]
