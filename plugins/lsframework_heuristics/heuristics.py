"""Lot-for-lot, sequential Wagner-Whitin, and the passes that shift its lots to fit capacity."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from lsframework import ANY_RULE, Budget, Context, Heuristic, Node, Scheduling
from lsframework.arrays import Floats2

_MOVES_PER_CALL = 200


class LotForLot(Heuristic):
    """Makes each requirement just in time, in allowed lot sizes, as a plain MRP run does."""

    name = "lot-for-lot"
    extensions = ANY_RULE
    scheduling = Scheduling("construct")

    def start(self, context: Context) -> None:
        self._tried = False

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2]:
        tried, self._tried = self._tried, True
        if not tried and context.price(context.data.lot_for_lot) < math.inf:
            yield context.data.lot_for_lot


class SequentialWagnerWhitin(Heuristic):
    """Sizes each item's lots by Wagner-Whitin, parents first, without regard to capacity."""

    name = "sequential-ww"
    scheduling = Scheduling("construct")
    passes: ClassVar[tuple[int, ...]] = ()
    """The direction in time of each shifting pass."""

    def prepare(self) -> None:
        importlib.import_module("lsframework_heuristics.sequential")
        if self.passes:
            importlib.import_module("lsframework_heuristics.shifting")

    def start(self, context: Context) -> None:
        from lsframework_heuristics.plant import Plant

        self._plant = Plant.of(context.data)

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2]:
        from lsframework_heuristics.plant import Draft
        from lsframework_heuristics.sequential import size_lots

        plant, draft = self._plant, Draft.empty(context.data, node.fixings)
        if not size_lots(plant, draft, *np.zeros((3, context.data.n_periods + 1))):
            return
        # Where overtime is allowed, the plan before a pass may be the cheaper one.
        yield from self._if_it_fits(context, draft.lots, draft.load_dust)
        for direction in self.passes:
            from lsframework_heuristics.shifting import relieve

            if not (draft.load > plant.capacity + draft.load_dust).any():
                return
            for period in range(context.data.n_periods)[::direction]:
                while budget.hard_limit > 0:
                    if relieve(plant, draft, period, direction, _MOVES_PER_CALL):
                        break
            yield from self._if_it_fits(context, draft.lots, draft.load_dust)

    @staticmethod
    def _if_it_fits(context: Context, lots: Floats2, dust: Floats2) -> Iterator[Floats2]:
        data = context.data
        routed = lots[data.route_item]
        room = data.capacity + data.overtime_limit + dust
        load = data.setup_time * (routed > 0) + data.unit_time * routed
        np.subtract.at(room, data.route_resource, load)
        if (room >= 0).all():
            yield lots.copy()


class BackwardShift(SequentialWagnerWhitin):
    """Clears overloads from the last period back, by moving production earlier."""

    name = "backward-shift"
    passes = (-1,)


class ForwardShift(SequentialWagnerWhitin):
    """Clears overloads from the first period on, by moving production later."""

    name = "forward-shift"
    passes = (1,)


class BackwardForward(SequentialWagnerWhitin):
    """The backward pass, then the forward pass on its result."""

    name = "backward-forward"
    passes = (-1, 1)
