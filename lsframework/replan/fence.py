"""Holds the first periods of an earlier plan, and lets the fewest lots go where that must be."""

from __future__ import annotations

from collections.abc import Collection

import attrs
import numpy as np

from lsframework.files.matching import Matched
from lsframework.model import caps
from lsframework.model.checker import Checker
from lsframework.model.churn import differ
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem

_LOT_SIZE_RULES = ("min_lot", "max_lot", "multiple")


@attrs.frozen(eq=False)
class Fence:
    """What an earlier plan holds in today's problem."""

    own: Problem
    """With the problem's own pins, and the lots that are ticked in the plan."""
    previous: Matched
    lots: tuple[Lot, ...]
    """The fence's pins. One of 0 holds the lack of a lot."""

    @classmethod
    def of(cls, problem: Problem, previous: Matched, periods: int) -> Fence:
        own = problem.with_pins(previous.plan.pins)
        taken = {(pin.item, pin.period) for pin in own.pins}
        sizes = {(lot.item, lot.period): lot.quantity for lot in previous.plan.lots}
        cells = np.argwhere(previous.covered[:, :periods]).tolist()
        keys = ((problem.items[row].id, column + 1) for row, column in cells)
        lots = tuple(Lot(*key, sizes.get(key, 0.0)) for key in keys if key not in taken)
        return cls(own, previous, lots)

    @property
    def cells(self) -> set[tuple[str, int]]:
        return {(lot.item, lot.period) for lot in self.lots}

    def problem(self) -> Problem:
        """The problem to solve: with every pin, and with caps that allow the earlier plan."""
        return caps.allowing(self.own.with_pins(self.lots), self.previous.plan)

    def without(self, lots: Collection[Lot]) -> Fence:
        gone = set(lots)
        return attrs.evolve(self, lots=tuple(lot for lot in self.lots if lot not in gone))

    def broken_by(self, plan: Plan) -> tuple[Lot, ...]:
        """The fenced lots that `plan` does not keep."""
        sizes = {(lot.item, lot.period): lot.quantity for lot in plan.lots}
        now = np.array([sizes.get((lot.item, lot.period), 0.0) for lot in self.lots])
        changed = differ(np.array([lot.quantity for lot in self.lots]), now)
        return tuple(lot for lot, gave in zip(self.lots, changed.tolist(), strict=True) if gave)

    def lifted(self, *, keep_odd_sizes: bool) -> Problem:
        """The problem without the fence, but with room in its caps for any plan that has it.

        A fenced lot need not keep the lot sizes. With `keep_odd_sizes`, such lots stay pinned.
        """
        odd = self.odd_sizes() if keep_odd_sizes else ()
        data, lifted = self.problem().data, self.without(odd).lots
        started = dict(zip(data.item_ids, data.max_total.tolist(), strict=True))
        output = dict(zip(data.item_ids, data.max_output.tolist(), strict=True))
        items = {item.id: item for item in self.own.items}
        for lot in lifted:
            way = items[lot.item]
            started[way.id] += lot.quantity
            output[way.makes or way.id] += lot.quantity * (1 - way.scrap)
        return caps.at_least(self.own.with_pins(odd), started, output)

    def odd_sizes(self) -> list[Lot]:
        checker = Checker(self.own)
        found = checker.check(checker.table(Plan(self.lots)), strict=True).violations
        odd = {(one.subject, one.period) for one in found if one.rule in _LOT_SIZE_RULES}
        return [lot for lot in self.lots if (lot.item, lot.period) in odd]
