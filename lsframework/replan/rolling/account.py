"""The account of a run: what was carried out, and what it truly cost."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from lsframework.engine.misses import Misses, rounded
from lsframework.model.checker import Check, Checker, Costs, Table
from lsframework.model.problem import Problem
from lsframework.replan.service import on_time_share


@attrs.frozen(eq=False)
class Done:
    """Tables on the original calendar."""

    lots: Table
    """Those that have been made firm."""
    decisions: dict[str, Table] = attrs.field(factory=dict)
    """What the rules decided in the elapsed periods."""
    lost_sales: tuple[float, ...] = ()
    """What each elapsed period's losses cost, at the prices of the periods that they came from."""

    @property
    def elapsed(self) -> int:
        return len(self.lost_sales)

    def and_then(self, released: Table, view: Checker, verdict: Check, lost_sales: float) -> Done:
        """With one more period, which is the first of `verdict`."""
        margins = (0, 0), (self.elapsed, self.lots.shape[1] - self.elapsed - 1)
        decisions = dict(self.decisions)
        for name in view.owners:
            now = np.pad(verdict.figures[name].values[:, :1], margins)
            decisions[name] = decisions.get(name, 0) + now
        return Done(self.lots + released, decisions, (*self.lost_sales, lost_sales))


class Account:
    """Prices on the original data, with the real demand."""

    def __init__(self, problem: Problem, *, may_miss: bool) -> None:
        strict = Checker(problem)
        self._misses = Misses(problem) if may_miss else None
        self._checker = Checker(self._misses.relaxed()) if self._misses else strict
        idle = strict.check(0 * strict.firm, limit=0)
        self._parts = [part for part in idle.charges if part not in idle.steering]

    def cost_of_last_period(self, done: Done) -> float:
        return self._costs(done, self._verdict(done), slice(done.elapsed - 1, done.elapsed)).total

    def totals(self, done: Done) -> dict[str, Any]:
        """The fields of `Rollout` that sum up the elapsed periods."""
        verdict, elapsed = self._verdict(done), done.elapsed
        plan = self._checker.plan(done.lots, verdict)
        lots = sorted(plan.lots, key=lambda lot: lot.period)
        on_time = on_time_share(self._checker, verdict, elapsed)
        return {
            "costs": self._costs(done, verdict, slice(elapsed)),
            "decisions": plan.decisions,
            "missed": rounded(self._misses.count(verdict, elapsed)) if self._misses else None,
            "lots": tuple(lot for lot in lots if lot.period <= elapsed),
            "committed": tuple(lot for lot in lots if lot.period > elapsed),
            "fill_rate": on_time,
        }

    def _verdict(self, done: Done) -> Check:
        return self._checker.check(done.lots, done.decisions, limit=0)

    def _costs(self, done: Done, verdict: Check, periods: slice) -> Costs:
        """All stock pays for its holding, as it does in the warehouse."""
        charges = {part: verdict.charges[part].values for part in self._parts}
        holding_cost = self._checker.series("items", "holding_cost")
        charges["holding"] = holding_cost * np.maximum(verdict.stock, 0)
        if "lost_sales" in charges:
            charges["lost_sales"] = np.array([done.lost_sales])
        return Costs.of({part: float(charges[part][:, periods].sum()) for part in charges})
