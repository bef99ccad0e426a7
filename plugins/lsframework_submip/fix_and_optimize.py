"""Fix-and-optimize (Helber and Sahling, 2010)."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from lsframework import ANY_RULE, Budget, Context, Heuristic, Node, Plan, Scheduling, tolerances
from lsframework.arrays import Flags2, Floats2
from lsframework_submip import neighbourhoods, subproblem
from lsframework_submip.choices import as_plan, implied

_KINDS = (
    neighbourhoods.related_items,
    neighbourhoods.one_resource,
    neighbourhoods.span_of_periods,
    neighbourhoods.disputed,
)
_MOST_SPANS = 6
"""Of the differences from one rival plan."""
_RIVALS_SHARE = 0.8
"""The most of a budget that goes to rival plans."""
_MEMORY, _WIN, _LOSS = 0.8, 1.0, 0.1
"""A kind is drawn by its merit, which keeps this part of itself and adds one for each outcome."""
_QUICK_SECONDS, _GROWTH, _SHRINKAGE = 0.4, 1.1, 0.85
"""After a failure a kind grows if its MIP ended within these counted seconds, or else shrinks."""
_FEWEST_SETUPS = 10
_SUBPROBLEM_GAP = 1e-5


class FixAndOptimize(Heuristic):
    """Improves the best plan: frees a few related setups, and solves that small MIP."""

    name = "fix-and-optimize"
    scheduling = Scheduling("improve", max_setups=100_000)
    extensions = ANY_RULE

    def __init__(self, setups: int = 60, seconds: float = 2.0, node_limit: int = 200) -> None:
        if setups < 1 or node_limit < 1 or not 0 < seconds < math.inf:
            raise ValueError("setups, seconds and node_limit must be positive")
        self.setups, self.seconds, self.node_limit = setups, seconds, node_limit

    def start(self, context: Context) -> None:
        self._sizes = np.full(len(_KINDS), float(self.setups))
        self._merits = np.ones(len(_KINDS))
        self._cost_when_left = math.inf
        self._seen: Sequence[Floats2] = ()

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2 | Plan]:
        unscheduled = budget.seconds == math.inf
        if context.best is None or (unscheduled and context.best_cost >= self._cost_when_left):
            return
        work, failures = 0.0, 0
        # Another good plan is often the better one in part, so its setups are tried first.
        rivals = [
            plan for plan in context.recent_plans if not any(plan is old for old in self._seen)
        ]
        # Pricing bare lots takes a solve where rules have decisions, so the latest go first there.
        decided = any(rule.decisions for rule in context.data.rules)
        for plan in rivals[::-1] if decided else sorted(rivals, key=context.price):
            for freed in neighbourhoods.differences(context, plan, self.setups)[:_MOST_SPANS]:
                if budget.progress(work, self.seconds) < _RIVALS_SHARE:
                    spent, _ = yield from self._solve(context, freed, budget)
                    work += spent
        # A small problem has few neighbourhoods, and they are soon all tried.
        patience = 3 + context.root.free.sum() // 4
        while budget.progress(work, self.seconds) < 1 and failures < patience:
            kind = context.rng.choice(len(_KINDS), p=self._merits / self._merits.sum())
            freed = _KINDS[kind](context, int(self._sizes[kind]))
            before = context.best_cost
            spent, finished = yield from self._solve(context, freed, budget)
            gained = context.best_cost < before * (1 - tolerances.SMALLEST_GAP)
            work, failures = work + spent, 0 if gained else failures + 1
            self._merits[kind] = _MEMORY * self._merits[kind] + (_WIN if gained else _LOSS)
            if not gained:
                quick = finished and spent < _QUICK_SECONDS
                size = self._sizes[kind] * (_GROWTH if quick else _SHRINKAGE)
                self._sizes[kind] = np.clip(size, _FEWEST_SETUPS, freed.size + _FEWEST_SETUPS)
        self._cost_when_left, self._seen = context.best_cost, context.recent_plans

    def _solve(
        self, context: Context, freed: Flags2, budget: Budget
    ) -> Generator[Floats2 | Plan, None, tuple[float, bool]]:
        """Yields any better plan. Returns its counted seconds, and whether the search ended."""
        from lsframework.lp import MipRequest

        lp, values = context.lp, context.best_values
        if values is not None:
            # What the root has fixed cannot be otherwise in any better plan.
            settled = context.root.fixings == (lp.formulation.setups(values) > 0.5)
            freed = freed & context.data.may_set_up & ~settled
        if values is None or not freed.any():
            return 0.001, True
        relaxed = implied(lp.formulation)
        small, kept = subproblem.around(context, values, freed, relaxed)
        request = MipRequest(
            seconds=budget.hard_limit,
            gap=_SUBPROBLEM_GAP,
            node_limit=self.node_limit,
            seed=context.settings.seed,
            start=values[kept],
            effort="quick",
        )
        solution = lp.solve_mip(small, request)
        if solution.values is not None:
            saving = small.cost @ (values[kept] - solution.values)
            values[kept] = solution.values
            if saving > tolerances.COST * context.best_cost:
                plan = as_plan(context, values, relaxed)
                yield from () if plan is None else (plan,)
        size, steps = len(small.cost), solution.iterations
        return 0.01 + size * (2e-5 + 4e-8 * steps) + 1e-4 * steps, solution.finished
