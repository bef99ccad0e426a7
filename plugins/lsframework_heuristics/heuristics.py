"""Lot-for-lot, sequential Wagner-Whitin, and the passes that shift its lots to fit capacity."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from lsframework import (
    ANY_RULE,
    STANDARD_EFFECTS,
    Budget,
    Context,
    Effect,
    Heuristic,
    Node,
    Problem,
    Scheduling,
)
from lsframework.arrays import Floats2
from lsframework_heuristics.plant import Draft, Plant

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
    extensions = ANY_RULE
    passes: ClassVar[tuple[int, ...]] = ()
    """The direction in time of each shifting pass."""

    def decline(self, problem: Problem) -> str | None:
        unknown = sorted(problem.data.effects & STANDARD_EFFECTS)
        return f"it was not written for a rule that {unknown[0]}" if unknown else None

    def prepare(self) -> None:
        importlib.import_module("lsframework_heuristics.shifting")

    def start(self, context: Context) -> None:
        self._data = context.problem.data_for([Effect.PINS])
        self._plant = Plant.of(self._data)

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2]:
        from lsframework_heuristics.sequential import size_lots
        from lsframework_heuristics.shifting import relieve

        data, plant = self._data, self._plant
        if data is not context.data and context.nodes & (context.nodes - 1):
            return  # each plan may cost an LP, so only nodes 1, 2, 4, 8 and so on get one
        draft, size = Draft.empty(data, node.fixings), data.n_periods + 1
        if not size_lots(plant, draft, np.zeros(size), np.zeros(size), np.zeros(size, np.int64)):
            return
        # Where overtime is allowed, the plan before a pass may be the cheaper one.
        yield from self._if_it_fits(draft)
        for direction in self.passes:
            if not (draft.load > plant.capacity + draft.load_dust).any():
                return
            for period in range(data.n_periods)[::direction]:
                while budget.hard_limit > 0:
                    if relieve(plant, draft, period, direction, _MOVES_PER_CALL):
                        break
            yield from self._if_it_fits(draft)

    def _if_it_fits(self, draft: Draft) -> Iterator[Floats2]:
        data, routed = self._data, draft.lots[self._data.route_item]
        room = data.capacity + data.overtime_limit + draft.load_dust
        load = data.setup_time * (routed > 0) + data.unit_time * routed
        np.subtract.at(room, data.route_resource, load)
        if (room >= 0).all():
            yield draft.lots.copy()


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
