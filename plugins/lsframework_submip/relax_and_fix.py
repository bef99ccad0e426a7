"""Relax-and-fix (Stadtler, 2003; Akartunali and Miller, 2009)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework import ANY_RULE, Budget, Context, Heuristic, Node, Plan, Scheduling
from lsframework.arrays import Floats2, Ints1
from lsframework_submip.choices import as_plan, implied

if TYPE_CHECKING:
    from lsframework.lp import Formulation


class RelaxAndFix(Heuristic):
    """Builds a plan a few periods at a time, with the later setups left fractional."""

    name = "relax-and-fix"
    scheduling = Scheduling("rescue")
    extensions = ANY_RULE

    def __init__(self, setups: int = 60, node_limit: int = 50, gap: float = 0.01) -> None:
        if setups < 1 or node_limit < 1 or not 0 <= gap < 1:
            raise ValueError("setups and node_limit must be at least 1, and gap from 0 up to 1")
        self.setups, self.node_limit, self.gap = setups, node_limit, gap

    def start(self, context: Context) -> None:
        self._tried = False

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2 | Plan]:
        from lsframework.lp import MipRequest

        if self._tried and budget.seconds == math.inf:
            return
        self._tried = True
        lp = context.lp
        model, relaxed = lp.model(node.fixings), implied(lp.formulation)
        choices = model.integer & ~relaxed & (model.lower < model.upper)
        position = _positions(lp.formulation)
        last = position[choices].max(initial=0)
        in_a_period = choices.sum() / max(len(np.unique(position[choices])), 1)
        stride = max(1, int(self.setups / max(in_a_period, 1)))
        decided, reach, chosen = 0, stride, model.lower
        while budget.hard_limit > 0:
            fixed = choices & (position < decided)
            stage = attrs.evolve(
                model,
                lower=np.where(fixed, chosen, model.lower),
                upper=np.where(fixed, chosen, model.upper),
                integer=choices & (position < reach),
            )
            stages_left = max(math.ceil((last + 1 - decided) / stride), 1)
            request = MipRequest(
                seconds=2 * budget.hard_limit / (stages_left + 1),
                gap=self.gap,
                node_limit=self.node_limit,
                seed=context.settings.seed,
            )
            values = lp.solve_mip(stage, request).values
            if values is None:
                if decided == 0:
                    return
                # The earlier choices may have left no room, so the latest are made again.
                decided = max(0, decided - stride)
            elif reach > last:
                plan = as_plan(context, values, relaxed)
                yield from () if plan is None else (plan,)
                return
            else:
                decided, reach, chosen = reach, reach + stride, np.rint(values)


def _positions(layout: Formulation) -> Ints1:
    """When each column is decided. Packs wait for all setups, as do columns with no period."""
    data = layout.data
    position = np.full(len(layout.model.cost), data.n_periods)
    for name, block in layout.columns.items():
        if name != "packs" and block.index.shape[1] == data.n_periods:
            row, period = np.nonzero(block.index >= 0)
            shift = data.first[row] if block.table == "items" and data.synchronised else 0
            position[block.index[row, period]] = np.maximum(period - shift, 0)
    return position
