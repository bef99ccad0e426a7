"""Fix-and-optimize (Helber and Sahling, 2010)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lsframework import FREE, Budget, Context, Heuristic, Node, Scheduling
from lsframework.arrays import Flags2, Floats2
from lsframework_submip import neighbourhoods
from lsframework_submip.work import seconds_counted

_KINDS = (
    neighbourhoods.related_items,
    neighbourhoods.one_resource,
    neighbourhoods.span_of_periods,
    neighbourhoods.disputed,
)
_LEAST_GAIN = 1e-9
"""A smaller share of the cost is rounding."""
_MOST_SPANS = 6
_ALL_QUANTITIES_UP_TO = 2_000


class FixAndOptimize(Heuristic):
    """Improves the best plan: frees a few related setups, and solves that small MIP."""

    name = "fix-and-optimize"
    scheduling = Scheduling("improve", max_setups=100_000)

    def __init__(self, setups: int = 60, seconds: float = 2.0, node_limit: int = 200) -> None:
        if setups < 1 or node_limit < 1 or not 0 < seconds < math.inf:
            raise ValueError("setups, seconds and node_limit must be positive")
        self.setups, self.seconds, self.node_limit = setups, seconds, node_limit

    def start(self, context: Context) -> None:
        self._sizes = np.full(len(_KINDS), float(self.setups))
        self._merits = np.ones(len(_KINDS))
        self._cost_when_left = math.inf
        self._seen: Sequence[Floats2] = ()

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2]:
        unscheduled = budget.seconds == math.inf
        if context.best is None or (unscheduled and context.best_cost >= self._cost_when_left):
            return
        work, failures = 0.0, 0
        # Another good plan is often the better one in part, so its setups are tried first.
        rivals = [
            plan for plan in context.recent_plans if not any(plan is old for old in self._seen)
        ]
        for plan in sorted(rivals, key=context.price):
            for freed in neighbourhoods.differences(context, plan, self.setups)[:_MOST_SPANS]:
                if budget.progress(work, self.seconds) < 0.8:
                    quantities, spent, finished = self._solve(context, freed, budget)
                    work += spent
                    yield from () if quantities is None else (quantities,)
        # A small problem has few neighbourhoods, and they are soon all tried.
        patience = 3 + context.root.free.sum() // 4
        while budget.progress(work, self.seconds) < 1 and failures < patience:
            kind = context.rng.choice(len(_KINDS), p=self._merits / self._merits.sum())
            freed = _KINDS[kind](context, int(self._sizes[kind])) & (context.data.max_lot > 0)
            before = context.best_cost
            quantities, spent, finished = self._solve(context, freed, budget)
            if quantities is not None:
                yield quantities
            gained = context.best_cost < before * (1 - 1e-7)
            work, failures = work + spent, 0 if gained else failures + 1
            self._merits[kind] = 0.8 * self._merits[kind] + (1.0 if gained else 0.1)
            if not gained:
                self._sizes[kind] *= 1.1 if finished and spent < 0.4 else 0.85
                self._sizes[kind] = np.clip(self._sizes[kind], 10, freed.size + 10)
        self._cost_when_left, self._seen = context.best_cost, context.recent_plans

    def _solve(
        self, context: Context, freed: Flags2, budget: Budget
    ) -> tuple[Floats2 | None, float, bool]:
        """A better plan if there is one, the work that it took, and whether the search ended."""
        from lsframework.lp import MipRequest

        data, lp, best = context.data, context.lp, context.best
        assert best is not None
        layout, values = lp.formulation, lp.formulation.values(best)
        # What the root has fixed cannot be otherwise in any better plan.
        freed = freed & (context.root.fixings != (best > 0))
        model = lp.model(np.where(freed, FREE, best > 0).astype(np.int8))
        moving = freed.any(axis=1) | (best.size <= _ALL_QUANTITIES_UP_TO)
        stocked = moving.copy()
        stocked[data.arc_component[moving[data.arc_parent]]] = True
        used = np.isin(np.arange(data.n_resources), data.route_resource[moving[data.route_item]])
        keep = np.zeros(len(values) + 1, dtype=bool)  # the last entry takes column -1
        keep[layout.setup_column[freed]] = keep[layout.stock_column[stocked]] = True
        keep[layout.quantity_column[moving[:, None] & (freed | (best > 0))]] = True
        keep[layout.overtime_column[used]] = True
        keep = keep[:-1]
        small = model.restricted(keep, values)
        if not freed.any():
            return None, 0.001, True
        request = MipRequest(
            seconds=budget.hard_limit,
            gap=1e-5,
            node_limit=self.node_limit,
            seed=context.settings.seed,
            start=values[keep],
            effort="quick",
        )
        solution = lp.solve_mip(small, request)
        quantities = None
        least_gain = _LEAST_GAIN * context.best_cost
        if (
            solution.values is not None
            and small.cost @ (values[keep] - solution.values) > least_gain
        ):
            values[keep] = solution.values
            quantities = lp.settle(values, lambda table: context.price(table) < math.inf)
        return quantities, seconds_counted(small, solution), solution.finished
