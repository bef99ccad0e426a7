"""Drives the kernels of the base model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lsframework.arrays import Flags2, Floats2
from lsframework_localsearch.base.anneal import adopt, anneal, impose
from lsframework_localsearch.base.state import Plant, Walk, describe
from lsframework_localsearch.shared.books import Climate, Shop
from lsframework_localsearch.tuning import Tuning
from lsframework_localsearch.walker import Walker


class BaseWalker(Walker):
    walk_type = Walk

    def describe(self, tuning: Tuning, *, polish: bool) -> tuple[Plant, Shop]:
        return describe(self.data, tuning)

    def set_out(self, setups: Flags2 | None) -> None:
        adopt(self.plant, self.walk, np.array(self.data.net_requirement))
        if setups is None and self.context.best is not None:
            setups = self.context.best > 0
        if setups is not None:
            setups = np.ascontiguousarray(setups)
            for items in self.in_batches(self.plant.movable):
                impose(self.plant, self.walk, items, setups)
            self.refresh()

    def resume(self) -> None:
        adopt(self.plant, self.walk, np.array(self.context.best))

    def refresh(self) -> None:
        adopt(self.plant, self.walk, self.walk.lots(self.walk.cells))

    def move(self, climate: Climate, work: float) -> None:
        anneal(self.plant, self.walk, climate, work)

    def best_plan(self) -> Floats2:
        return self.walk.lots(self.walk.best)

    def polished(self) -> Iterator[Floats2]:
        lots = self.walk.lots(self.walk.best if self.has_plan else self.walk.cells)
        quantities = self.context.lp.best_quantities(lots > 0)
        yield from () if quantities is None else (quantities,)
