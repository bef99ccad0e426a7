"""What the cooling needs of a walk, whichever kernels make its moves."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Self

from lsframework import Budget, Context, Data, Plan, tolerances
from lsframework.arrays import Flags2, Floats2, Ints1
from lsframework_localsearch.shared.books import Climate, EitherPlant, EitherWalk, Shop
from lsframework_localsearch.shared.scales import pinned_setups
from lsframework_localsearch.shortfall import Overload
from lsframework_localsearch.tuning import Tuning


class Walker(ABC):
    """One walk. Each has tables of its own, so that several can run side by side."""

    walk_type: EitherWalk
    walk: EitherWalk
    budget: Budget
    least_overload: Overload | None = None
    """Kept only while the solve has no plan."""
    earlier_work = 0.0
    """What earlier budgets paid for."""
    _refreshed_at = 0.0
    slowness = 1.0
    """How much longer its work takes than the base model's."""

    def __init__(self, context: Context, data: Data, tuning: Tuning, *, polish: bool) -> None:
        """Build the arrays that the walks of a solve share. Each walk then comes from `fresh`."""
        self.context, self.data = context, data
        self.plant, self._shop = self.describe(tuning, polish=polish)
        self._constant = data.constant_cost + float(data.setup_cost[pinned_setups(data)].sum())

    def fresh(self, budget: Budget) -> Self:
        walker = copy.copy(self)
        walker.walk = self.walk_type.empty(self.plant, self._shop, self.context.rng.integers(2**62))
        walker.budget = budget
        return walker

    @property
    def tuning(self) -> Tuning:
        return self.plant.tuning

    @property
    def work(self) -> float:
        return float(self.walk.totals.work) * self.slowness

    @property
    def best_cost(self) -> float:
        """`inf` until the walk has met a plan that breaks no rule."""
        return float(self.walk.totals.best) + self._constant

    @property
    def has_plan(self) -> bool:
        return self.best_cost < math.inf

    @property
    def lacks_stock(self) -> bool:
        """Whether some item is short of what it must have, as the plan stands."""
        return bool(self.walk.totals.unmet > tolerances.COST)

    def anneal(self, climate: Climate, work: float) -> None:
        if self.work - self._refreshed_at > self.tuning.refresh_after * len(self.walk.best):
            self._refreshed_at = self.work
            self.refresh()
        self.move(climate, work / self.slowness)
        if self.context.best is None and not self.lacks_stock:
            overload = Overload.of(self.walk.shop)
            if self.least_overload is None or overload.share < self.least_overload.share:
                self.least_overload = overload

    def retune(self, tuning: Tuning) -> None:
        self.plant = self.plant._replace(tuning=tuning)

    def carry_on(self, budget: Budget) -> None:
        self.budget, self.earlier_work = budget, self.work

    def in_batches(self, items: Ints1, *, needed: bool = False) -> Iterator[Ints1]:
        """A few items at a time, until the budget is over or, if they are `needed`, the solve."""
        for begin in range(0, len(items), self.tuning.items_per_call):
            if (self.context.clock.remaining if needed else self.budget.hard_limit) <= 0:
                return
            yield items[begin : begin + self.tuning.items_per_call]

    def first_plans(self) -> Iterator[Floats2 | Plan]:
        """Plans that take no search."""
        return iter(())

    def warmth(self) -> float:
        """How much hotter than usual the plan as it stands should be searched."""
        return 1.0

    @abstractmethod
    def describe(self, tuning: Tuning, *, polish: bool) -> tuple[EitherPlant, Shop]:
        """The problem as its kernels read it, with the tuning that suits it."""

    @abstractmethod
    def set_out(self, setups: Flags2 | None) -> None:
        """Start from lot-for-lot, brought as near as it can be to `setups` or to its own guess."""

    @abstractmethod
    def resume(self) -> None:
        """Start from the best plan of the solve."""

    @abstractmethod
    def refresh(self) -> None:
        """Compute all that follows from the lots afresh."""

    @abstractmethod
    def move(self, climate: Climate, work: float) -> None:
        """Call the kernel."""

    @abstractmethod
    def best_plan(self) -> Floats2 | Plan:
        """The best plan met, with all its decisions."""

    @abstractmethod
    def polished(self) -> Iterator[Floats2 | Plan]:
        """The LP's quantities for the setups of the best plan, or with none those of the last."""
