"""Prices the components' stock and the capacity, which leaves one problem for each item."""

from __future__ import annotations

import importlib
import math

from lsframework import Bound, Budget, Context, Effect, Node, Relaxation, Scheduling

_SECONDS_PER_CELL_AND_PERIOD = 3e-9
_SECONDS_PER_CALL = 0.05
"""A kernel cannot see the clock, so it returns this often."""


class Lagrangian(Bound):
    """Wagner-Whitin for each item, with stock and capacity priced by subgradient steps."""

    name = "lagrangian"
    scheduling = Scheduling("tree")
    extensions = frozenset({Effect.PINS})

    def __init__(
        self,
        root_steps: int = 500,
        node_steps: int = 50,
        deflection: float = 1.5,
        patience: int = 20,
    ) -> None:
        if min(root_steps, node_steps, patience) < 1:
            raise ValueError("root_steps, node_steps and patience must be at least 1")
        if not 0 <= deflection <= 2:
            raise ValueError("deflection must be from 0 to 2")
        self.root_steps, self.node_steps = root_steps, node_steps
        self.deflection, self.patience = deflection, patience

    def prepare(self) -> None:
        importlib.import_module("lsframework_lagrangian.subgradient")

    def start(self, context: Context) -> None:
        from lsframework_lagrangian.rows import Rows

        self._rows = Rows.of(context.data)

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        from lsframework_lagrangian.subgradient import BEST, Ascent, climb

        data = context.data
        ascent = Ascent.begin(data, node.fixings, node.states.get(self.name))
        steps = self.node_steps if node.depth else self.root_steps
        step_seconds = _SECONDS_PER_CELL_AND_PERIOD * node.fixings.size * data.n_periods
        batch, ceiling = max(1, int(_SECONDS_PER_CALL / step_seconds)), self._rows.ceiling
        for done in range(0, steps, batch):
            count = min(batch, steps - done)
            cutoff = min(context.cutoff, ceiling)
            ended = climb(self._rows, ascent, count, cutoff, self.deflection, self.patience)
            if ascent.status[BEST] >= ceiling:
                return Relaxation(math.inf)
            context.report_bound(node, ascent.status[BEST])
            if ended or budget.progress((done + count) * step_seconds) >= 1:
                break
        return Relaxation(
            float(ascent.status[BEST]),
            setups=ascent.mean_setups,
            capacity_prices=ascent.best_prices[data.n_items :],
            state=ascent.best_prices,
        )
