"""Follows each requirement down the bill of materials, and shares every setup's cost among them."""

from __future__ import annotations

import importlib
import math
import threading
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework import STANDARD_EFFECTS, Bound, Budget, Context, Node, Relaxation, Scheduling

if TYPE_CHECKING:
    from lsframework_commodity.kernels.records import Dual, Pace, Prices

_SECONDS_PER_PRICE, _SECONDS_PER_CELL = 1.3e-9, 4e-8
"""The counted work of a step, for each price and for each item and period."""
_BUILD_SECONDS_PER_CELL = 1e-6
"""With less time left than this for each item and period, the trees are not begun."""
_UNSTOPPABLE_STEPS = 10
"""Opening the prices, or weighing the setups, may take as long as this many steps."""
_SECONDS_PER_CALL = 0.02
"""A kernel cannot see the clock, so it returns this often."""
_KEPT_BYTES = 400e6
"""The most memory for the prices that open nodes keep for their children."""
_GRANTED = 10
"""How many times its usual steps a child or a return to the root may take, if granted the time."""


@attrs.frozen(eq=False)
class _Saved:
    prices: Prices


@attrs.frozen
class _Tuning:
    """The fields of `Pace` for one kind of call."""

    rate: float
    joint: float
    floor: float


_CHILD = _Tuning(rate=1.7, joint=0.5, floor=1e-6)
"""A child has few steps in which to move far."""
_ROOT = _Tuning(rate=0.25, joint=2.0, floor=1e-7)
"""This rate is for a return to the root, which only refines."""
_FULL_RATE_STEPS = 144
"""A first call has the rate 1 up to this many steps. Beyond, it falls with their square root."""
_AVERAGED_SHARE = 0.2
"""The fractional setups are averaged over about this last share of the steps."""


class Commodity(Bound):
    """The multi-commodity relaxation, by pricing: strong, and cheap at thousands of items."""

    name = "commodity"
    scheduling = Scheduling("tree", parallel=True)
    extensions = STANDARD_EFFECTS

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
        importlib.import_module("lsframework_commodity.kernels.ascent")
        importlib.import_module("lsframework_commodity.building")

    def start(self, context: Context) -> None:
        from lsframework_commodity.building import Layout

        self._layout = Layout(context.data, self.band, self.max_prices, context.clock.limit)
        self._stages: Iterator[None] | None = self._layout.stages()
        self._saved: weakref.WeakSet[_Saved] = weakref.WeakSet()
        self._idle: list[Dual] = []
        self._lock = threading.Lock()

    def _built(self, context: Context) -> bool:
        """Build at the first call, so that a first plan need not wait. False if time ran out."""
        with self._lock:
            if self._stages is None:
                return True
            cells = context.data.spare.size
            if _BUILD_SECONDS_PER_CELL * cells > context.clock.remaining:
                return False
            if any(context.clock.remaining <= 0 for _ in self._stages):
                return False
            self._step_seconds = _SECONDS_PER_PRICE * self._layout.n_prices
            self._step_seconds += _SECONDS_PER_CELL * cells
            self._stages = None
            return True

    def _has_time(self, context: Context) -> bool:
        return _UNSTOPPABLE_STEPS * self._step_seconds <= context.clock.remaining

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        from lsframework_commodity.kernels.ascent import add_up_shares

        if not self._built(context):
            return None
        inherited = node.states.get(self.name)
        if not inherited and not self._has_time(context):
            return None
        prices = inherited.prices.copy() if inherited else self._layout.opening_prices()
        with self._lock:
            dual = self._idle.pop() if self._idle else self._layout.new_dual(prices)
        add_up_shares(dual.forest, dual.board, prices.shares, dual.units.demand_rate, not inherited)
        relaxation = self._relax(context, node, budget, dual, prices)
        self._idle.append(dual)
        return relaxation

    def _paces(self, node: Node, budget: Budget) -> Iterator[Pace]:
        """The call's steps, in batches. The rate falls to 0 as the steps or the time run out."""
        from lsframework_commodity.kernels.records import Pace

        returning, affordable = self.name in node.states, budget.seconds / self._step_seconds
        usual = self.node_steps if node.depth else self.root_steps
        most = usual * _GRANTED if (node.depth or returning) and affordable < math.inf else usual
        steps = max(usual if node.depth else 1, round(min(most, affordable)))
        batch = max(1, min(steps, int(_SECONDS_PER_CALL / self._step_seconds)))
        tuning = _CHILD if node.depth else _ROOT
        rate = tuning.rate if node.depth or returning else min(1, (_FULL_RATE_STEPS / steps) ** 0.5)
        averaging = min(0.5, 1 / (_AVERAGED_SHARE * steps))
        done, progress = 0, 0.0
        while progress < 1:
            ahead = min(1.0, progress + batch / steps)
            rates = rate * (1 - progress), rate * (1 - ahead)
            yield Pace(batch, *rates, tuning.joint, tuning.floor, averaging)
            done += batch
            progress = max(done / steps, budget.progress(done * self._step_seconds))

    def _relax(
        self, context: Context, node: Node, budget: Budget, dual: Dual, prices: Prices
    ) -> Relaxation:
        from lsframework_commodity.kernels.ascent import ascend, weigh

        fixings, ceiling, best = node.fixings.copy(), self._layout.ceiling, -math.inf
        for pace in self._paces(node, budget):
            best = max(best, ascend(dual, prices, fixings, pace, min(context.cutoff, ceiling)))
            context.report_bound(node, math.inf if best >= ceiling else best)
            if node.bound >= context.cutoff:
                return Relaxation(node.bound)
        if context.clock.remaining <= 0:
            return Relaxation(node.bound)
        if_closed = if_open = None
        if self.fixing and self._layout.can_weigh and self._has_time(context):
            if_closed, if_open = sides = np.empty((2, *fixings.shape))
            best = max(best, weigh(dual, prices, fixings, if_closed, if_open))
            sides[sides >= ceiling] = math.inf
        saved = None
        with self._lock:
            # Past the limit, children start from an ancestor's prices instead.
            if not self._saved or len(self._saved) * prices.shares.nbytes < _KEPT_BYTES:
                self._saved.add(saved := _Saved(prices))
        return Relaxation(
            math.inf if best >= ceiling else best,
            setups=np.where(fixings < 0, np.clip(dual.tally.setups, 0, 1), fixings),
            capacity_prices=prices.capacity,
            if_closed=if_closed,
            if_open=if_open,
            state=saved,
        )
