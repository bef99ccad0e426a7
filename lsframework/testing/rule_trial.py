"""One rule on one problem: the solvers' side and the checker's side, each judged by the other."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NoReturn

import attrs
import numpy as np

from lsframework.arrays import Floats2
from lsframework.engine.checking import Order
from lsframework.model import caps
from lsframework.model.checker import Check, Checker
from lsframework.model.data import Data
from lsframework.model.declaration import cap_holds
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule
from lsframework.testing import sampling
from lsframework.testing.drawn_rules import knowing
from lsframework.testing.reference.solver import Solved
from lsframework.testing.rows import Rows
from lsframework.testing.rule_probes import probe_advance, probe_cap
from lsframework.testing.sampling import Sample
from lsframework.testing.truth import TOLERANCE, exceeds

_CORNERS, _EDITS = 2, 8
"""How many random solutions of each model, and edits of accepted plans, a problem gets."""
_ROUNDING = 1e-9
"""A lot may move by this share to fit the rows, and a miss below this may be only rounding."""


class RuleTrial:
    def __init__(self, rule: Rule, problem: Problem, seed: int) -> None:
        # Where the cap may not hold, a solve widens it, so the rule must be right past it too.
        self._stated = problem
        problem = problem if cap_holds(rule) else caps.wider(problem)
        self._rule, self._data, self._rng = rule, problem.data, np.random.default_rng(seed)
        self._checker, self._rows = Checker(problem), Rows(problem.data)
        self._order = Order(self._checker)
        self._without = Checker(knowing(problem, [_switched_off(rule)]))
        self.accepted: list[Sample] = []
        self.rule_mattered = False
        """Whether the rule changed the verdict on any plan, or its cost."""

    def run(self) -> None:
        rows, rng = self._rows, self._rng
        solutions = [rows.solver.solve({}), *(sampling.corner(rows, rng) for _ in range(_CORNERS))]
        for solution in filter(None, solutions):
            self._require_accepted(solution)
            self._compare(Sample.of(rows, solution[1]))
        roomy = Rows(self._without_shortcuts())
        for source in (roomy, Rows(self._without.problem.data)):
            best = source.solver.solve({})
            costs = sorted(found[0] if found else math.inf for found in (best, solutions[0]))
            self.rule_mattered |= source is not roomy and self._exceeds(costs[1], costs[0])
            for solution in filter(None, (best, sampling.corner(source, rng))):
                self._compare(Sample.of(source, solution[1]))
        for sample in sampling.past_limits(roomy, self._rule.name, rng):
            self._compare(sample)
        for _ in range(_EDITS if self.accepted else 0):
            self._compare(sampling.edited(self.accepted[rng.integers(len(self.accepted))], rng))
        if cap_holds(self._rule) and self._rule.keeps_cap != "imposed":
            probe_cap(self._rule, self._stated)
        probe_advance(self._rule, self._stated, rng)

    def _without_shortcuts(self) -> Data:
        """The data with the checker's cap on production as the only limit that is derived."""
        data, most = self._data, self._order.moved(self._checker.most, "items")
        allowed = data.in_window & (most[:, None] > 0) & ~data.has_pin
        return attrs.evolve(
            data,
            max_total=most,
            max_output=np.maximum(data.max_output, data.good * most),
            max_lot=allowed * most[:, None],
            may_set_up=allowed | data.may_set_up,
        )

    def _verdict(self, sample: Sample, checker: Checker, *, strict: bool) -> Check:
        decisions = self._order.decisions_for_checker(sample.decisions)
        known = {name: table for name, table in decisions.items() if name in checker.owners}
        verdict = checker.check(self._order.for_checker(sample.lots), known, strict=strict)
        if math.isnan(verdict.cost) and verdict.feasible:
            self._fail("has a check whose cost is not a number", sample)
        return verdict

    def _require_accepted(self, solution: Solved) -> None:
        """From the rows to the check."""
        cost, sample = solution[0], Sample.of(self._rows, solution[1])
        verdict = self._verdict(sample, self._checker, strict=False)
        for found in (*verdict.violations, *verdict.warnings)[:1]:
            hint = "\nIf that is rounding, give `require` a `scale`" * (found.amount < _ROUNDING)
            self._fail(f"has rows that allow what the check refuses: {found.message}{hint}", sample)
        if self._exceeds(verdict.cost, cost):
            self._fail_in_cost(cost, verdict, sample)

    def _compare(self, sample: Sample) -> None:
        """From the check to the rows, for any plan."""
        sample = sample._replace(lots=sample.lots * ~self._data.has_pin)
        verdict = self._verdict(sample, self._checker, strict=True)
        base = self._verdict(sample, self._without, strict=False)
        if _keeps_all(verdict) or _keeps_all(base):
            costs = sorted((verdict.cost, base.cost))
            same = _keeps_all(verdict) == _keeps_all(base) and not self._exceeds(costs[1], costs[0])
            self.rule_mattered |= not same
        if not _keeps_all(verdict):
            return
        self.accepted.append(sample)
        if self._rule.restricts:
            self._require_restricting(sample, verdict, base)
        for promise in _broken_promises(self._data, sample.lots, verdict.cost):
            self._fail(f"needs a `derive` that keeps every plan: {promise}", sample)
        exact = self._rows.holding(sample.lots)
        solution = exact or self._rows.holding(sample.lots, _ROUNDING)
        if solution is None:
            cause = "has rows, or a `derive`, that cut off a plan which the check accepts"
            self._fail(cause, sample)
        if self._exceeds(solution[0], verdict.cost):
            self._fail_in_cost(solution[0], verdict, sample)
        if exact:
            self._require_accepted(exact)

    def _require_restricting(self, sample: Sample, verdict: Check, base: Check) -> None:
        claim = "says that it restricts, but"
        for found in (*base.violations, *base.warnings)[:1]:
            self._fail(f"{claim} allows a plan in which, without it, {found.message}", sample)
        if self._exceeds(base.cost, verdict.cost):
            self._fail(f"{claim} lowers a cost of {base.cost:.10g} to {verdict.cost:.10g}", sample)
        if not np.allclose(self._checker.most, self._without.most, rtol=TOLERANCE, atol=0):
            self._fail(f"{claim} changes the cap on production", sample)

    def _exceeds(self, value: float, limit: float) -> bool:
        return exceeds(value, limit, self._rows.noise)

    def _fail_in_cost(self, cost: float, verdict: Check, sample: Sample) -> NoReturn:
        parts = ", ".join(
            f"{name} {part:.6g}" for name, part in verdict.costs.parts.items() if part
        )
        cause = f"has rows that charge {cost:.10g} where the check charges {verdict.cost:.10g}"
        self._fail(f"{cause} ({parts or 'nothing'})", sample)

    def _fail(self, cause: str, sample: Sample) -> NoReturn:
        plan = self._data.plan(sample.lots, **sample.decisions)
        raise AssertionError(f"the rule {self._rule.name!r} {cause}\n{sampling.listed(plan)}")


def _keeps_all(verdict: Check) -> bool:
    return verdict.feasible and not verdict.warnings and verdict.cost < math.inf


def _broken_promises(data: Data, lots: Floats2, cost: float) -> Iterator[str]:
    """What `Data` says of every plan, and is false of this one."""
    made, needed = np.cumsum(lots, axis=1), np.cumsum(data.net_requirement, axis=1)
    slack = TOLERANCE * np.maximum(made[:, -1:], needed[:, -1:])
    promises = {
        "a shortage that no plan can avoid": data.shortage > 0,
        "a lot above its big-M": lots > data.max_lot + slack,
        "a lot under its smallest size": (lots > 0) & (lots < data.min_lot - slack),
        "more than its cap on production": made > data.max_total[:, None] + slack,
        "less than its net requirement": made < needed - slack,
    }
    for claim, broken in promises.items():
        for item, period in np.argwhere(broken).tolist():
            yield f"by the derived data, {data.item_ids[item]} has {claim} in period {period + 1}"
    for resource, _ in np.argwhere(data.capacity + data.overtime_limit + data.capacity_relief < 0):
        yield f"by the derived data, firm lots overload {data.resource_ids[resource]}"
    if cost < data.unavoidable_cost * (1 - TOLERANCE):
        yield f"by the derived data, no plan costs under {data.unavoidable_cost:.10g}"


def _switched_off(rule: Rule) -> Rule:
    """A namesake that accepts the rule's data, and is never in force."""
    members = {
        name: getattr(rule, name) for name in ("name", "fields", "tables", "repeats", "file_format")
    }
    members |= dict.fromkeys(("used_by", "formulate", "check"), lambda *_: False)
    return type("SwitchedOff", (Rule,), members)()
