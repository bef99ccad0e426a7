"""Relax-and-fix (Stadtler, 2003; Akartunali and Miller, 2009)."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np

from lsframework import FREE, Budget, Context, Heuristic, Node, Scheduling
from lsframework.arrays import Floats2


class RelaxAndFix(Heuristic):
    """Builds a plan a few periods at a time, with the later setups left fractional."""

    name = "relax-and-fix"
    scheduling = Scheduling("rescue")

    def __init__(self, setups: int = 60, node_limit: int = 50, gap: float = 0.01) -> None:
        if setups < 1 or node_limit < 1 or not 0 <= gap < 1:
            raise ValueError("setups and node_limit must be at least 1, and gap from 0 up to 1")
        self.setups, self.node_limit, self.gap = setups, node_limit, gap

    def start(self, context: Context) -> None:
        self._tried = False

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2]:
        from lsframework.lp import MipRequest

        if self._tried and budget.seconds == math.inf:
            return
        self._tried = True
        data, lp = context.data, context.lp
        fixings = node.fixings.copy()
        periods = np.arange(data.n_periods)
        position = periods - data.first[:, None] * data.synchronised
        stride = max(1, self.setups // data.n_items)
        decided, reach = 0, stride
        while budget.hard_limit > 0:
            whole = (fixings == FREE) & (position < reach)
            integer = np.zeros(len(lp.formulation.model.cost), dtype=bool)
            integer[lp.formulation.setup_column[whole]] = True
            stages_left = math.ceil((position[node.free].max(initial=0) + 1 - decided) / stride)
            request = MipRequest(
                seconds=2 * budget.hard_limit / (max(stages_left, 1) + 1),
                gap=self.gap,
                node_limit=self.node_limit,
                seed=context.settings.seed,
            )
            values = lp.solve_mip(attrs.evolve(lp.model(fixings), integer=integer), request).values
            if values is None:
                if decided == 0:
                    return
                # The earlier choices may have left no room, so the latest are made again.
                decided = max(0, decided - stride)
                np.copyto(fixings, node.fixings, where=position >= decided)
                continue
            fixings[whole] = lp.formulation.setups(values)[whole] > 0.5
            if not (fixings == FREE).any():
                quantities = lp.settle(values, lambda table: context.price(table) < math.inf)
                yield from () if quantities is None else (quantities,)
                return
            decided, reach = reach, reach + stride
