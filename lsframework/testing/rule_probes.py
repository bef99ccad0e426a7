"""Tries what a rule says of the cap on production, and of moving on by a period.

Each probe first takes out of the problem whatever else could explain a difference.
"""

from __future__ import annotations

import contextlib
import math
from typing import Any, NoReturn

import attrs
import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.errors import InputError
from lsframework.linear.doubts import doubts
from lsframework.model import caps
from lsframework.model.checker import Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule
from lsframework.replan.rolling.calendar import advance
from lsframework.testing import sampling
from lsframework.testing.rows import Rows
from lsframework.testing.truth import exceeds

_PLAYS = (0, 1e-9, 1e-7)
"""A lot may move by these shares in turn, to fit the rows."""


def probe_cap(rule: Rule, problem: Problem) -> None:
    """With no bill there are no components to use up, so a plan past the cap must gain nothing."""
    plain = _plain(rule, problem, bom=())
    if plain is None:
        return
    within, past = Rows(plain.data), Rows(caps.wider(plain).data)
    capped, free = within.solve({}), past.solve({})
    if free.plan is not None and exceeds(capped.cost, free.cost, past.noise):
        best = "there is none" if capped.plan is None else f"the best costs {capped.cost:.10g}"
        cause = f"says that the cap on production holds, but a plan past it costs {free.cost:.10g}"
        _fail(rule, f"{cause}, and within it {best}", free.plan, "no bill, ")


def probe_advance(rule: Rule, problem: Problem, rng: np.random.Generator) -> None:
    """After one period, the later problem must allow the same ways to go on, at the same cost."""
    plain = _plain(rule, problem) if problem.horizon > 1 else None
    if plain is None:
        return
    plain = caps.wider(plain)
    rows, checker = Rows(plain.data), Checker(plain)
    plan = rows.solve({}).plan
    if plan is None:
        return
    lots = checker.table(plan)
    verdict = checker.check(lots, checker.decisions(plan))
    later = advance(checker, checker, lots, verdict)
    assert later is not None
    later_rows, table = Rows(caps.wider(later).data), plain.data.quantities(plan)
    paid = sum(float(charge.values[:, 0].sum()) for charge in verdict.charges.values())
    noise = rows.noise + later_rows.noise

    def cost_of(judge: Rows, quantities: Floats2) -> float:
        tries = (judge.holding(quantities, play) for play in _PLAYS)
        return next((found[0] for found in tries if found), math.inf)

    if exceeds(paid + cost_of(later_rows, table[:, 1:]), verdict.cost, noise):
        cause = "needs an `advance`: one period later, the rest of a plan is refused or dearer"
        _fail(rule, cause, plan)
    # `roll` warns of these, so a rule that only forgets what went before is not silently wrong.
    if any(doubts(checker, lots, verdict, later)):
        return
    for found in filter(None, (later_rows.solver.solve({}), sampling.corner(later_rows, rng))):
        whole = np.column_stack([table[:, 0], later_rows.lots(found[1])])
        in_reach = (whole.sum(axis=1) <= plain.data.max_total).all()
        if in_reach and exceeds(cost_of(rows, whole), paid + found[0], noise):
            cause = "needs an `advance`: one period later, it allows more or charges less"
            _fail(rule, cause, plain.data.plan(whole))


def _plain(rule: Rule, problem: Problem, **changes: Any) -> Problem | None:
    """The problem on a plain fixed horizon, if it has this rule and no other."""
    items = [attrs.evolve(item, frozen=0, firm=0, safety_stock=0) for item in problem.items]
    with contextlib.suppress(InputError):
        plain = attrs.evolve(problem, items=items, window=None, **changes)
        return plain if plain.extensions == {rule.name} else None
    return None


def _fail(rule: Rule, cause: str, plan: Plan, also: str = "") -> NoReturn:
    setting = f"with {also}no window, and no frozen periods, firm lots or safety stock"
    raise AssertionError(f"the rule {rule.name!r} {cause}\n{setting}, {sampling.listed(plan)}")
