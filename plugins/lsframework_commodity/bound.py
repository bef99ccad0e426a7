"""Follows each requirement down the bill of materials, and shares every setup's cost among them."""

from __future__ import annotations

import importlib
import math
import weakref
from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework import Bound, Budget, Context, Node, Relaxation, Scheduling

if TYPE_CHECKING:
    from lsframework_commodity.state import Prices

_SECONDS_PER_PRICE = 1.3e-9
_SECONDS_PER_CELL = 4e-8
_BUILD_SECONDS_PER_CELL = 3e-6
_SECONDS_PER_CALL = 0.02
_KEPT_BYTES = 400e6
_REFINING = 10
"""How many times `root_steps` a return to the root may take, if it is granted the time."""


@attrs.frozen(eq=False)
class _Saved:
    prices: Prices


class Commodity(Bound):
    """The multi-commodity relaxation, by pricing: strong, and cheap at thousands of items."""

    name = "commodity"
    scheduling = Scheduling("tree")

    def __init__(
        self,
        root_steps: int = 1000,
        node_steps: int = 45,
        band: int | None = None,
        max_prices: int = 40_000_000,
        fixing: bool = True,
    ) -> None:
        if min(root_steps, node_steps, max_prices, 1 if band is None else band) < 1:
            raise ValueError("root_steps, node_steps, band and max_prices must be at least 1")
        self.root_steps, self.node_steps = root_steps, node_steps
        self.band, self.max_prices, self.fixing = band, max_prices, fixing

    def prepare(self) -> None:
        importlib.import_module("lsframework_commodity.ascent")

    def start(self, context: Context) -> None:
        self._ready = False
        self._saved: weakref.WeakSet[_Saved] = weakref.WeakSet()

    def _build(self, context: Context) -> None:
        """Left until the first call, so that a first plan need not wait for it."""
        from lsframework_commodity import ascent, forest, state

        data = context.data
        trees, supplies = forest.unfold(data, self.band, self.max_prices)
        costs = state.Costs.of(data, supplies)
        self._opening = state.Prices.opening(data, trees, supplies, costs)
        self._dual = ascent.Dual(
            trees,
            supplies,
            costs,
            state.empty_board(data),
            state.workspace(trees),
            state.Tally.empty(data, self._opening),
        )
        ascent.add_up_shares(self._dual, self._opening, True)
        self._step_seconds = (
            _SECONDS_PER_PRICE * self._opening.shares.size + _SECONDS_PER_CELL * data.spare.size
        )
        self._ready = True

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        from lsframework_commodity.ascent import add_up_shares, ascend, weigh
        from lsframework_commodity.steps import Pace

        if not self._ready:
            if _BUILD_SECONDS_PER_CELL * node.fixings.size > context.clock.remaining:
                return None
            self._build(context)
        dual, inherited = self._dual, node.states.get(self.name)
        prices = (inherited.prices if inherited else self._opening).copy()
        fixings = node.fixings.copy()
        add_up_shares(dual, prices, False)
        steps = self.node_steps if node.depth else self.root_steps
        if inherited and not node.depth and budget.seconds < math.inf:
            steps *= _REFINING
        steps = max(1, round(min(steps, budget.seconds / self._step_seconds)))
        batch = max(1, min(steps, int(_SECONDS_PER_CALL / self._step_seconds)))
        # A child has few steps in which to move far. A return to the root only refines.
        rate = 1.3 if node.depth else 0.25 if inherited else min(1.0, 12 / steps**0.5)
        best, done, progress = -math.inf, 0, 0.0
        while progress < 1 and best < context.cutoff:
            ahead = min(1.0, progress + batch / steps)
            pace = Pace(
                steps=batch,
                first_rate=rate * (1 - progress),
                last_rate=rate * (1 - ahead),
                capacity=2.5 if node.depth else 1.0,
                floor=1e-5 if node.depth else 1e-7,
                averaging=min(0.5, 5 / steps),
            )
            best = max(best, ascend(dual, prices, fixings, pace, context.cutoff))
            done += batch
            context.report_bound(node, best)
            progress = max(done / steps, budget.progress(done * self._step_seconds))
        if best >= context.cutoff or context.clock.remaining <= 0:
            return Relaxation(node.bound)
        if_closed, if_open = np.empty((2, *fixings.shape))
        best = max(best, weigh(dual, prices, fixings, if_closed, if_open))
        saved = None
        # Past the limit, children start from an ancestor's prices instead.
        if not self._saved or len(self._saved) * prices.shares.nbytes < _KEPT_BYTES:
            self._saved.add(saved := _Saved(prices))
        return Relaxation(
            best,
            setups=np.where(fixings < 0, np.minimum(dual.tally.setups, 1), fixings),
            capacity_prices=prices.capacity,
            if_closed=if_closed if self.fixing else None,
            if_open=if_open if self.fixing else None,
            state=saved,
        )
