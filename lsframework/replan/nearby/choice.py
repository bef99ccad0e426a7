"""Keeps the plans that matter for steadiness, and chooses among them."""

from __future__ import annotations

import math
from collections.abc import Callable

from lsframework.model.tolerances import COST
from lsframework.replan.allowance import Allowance
from lsframework.replan.nearby.programme import Checked, Programme, Version

SAME_CHURN = 1e-7


class Choice:
    """The checked plans that are known, and the one to hand over."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance = allowance
        self.on_choice: Callable[[], object] = lambda: None
        self._known: list[Checked] = []
        self.cheapest_cost = math.inf
        self.proved = False
        """Whether no plan within the allowance has less churn."""

    @property
    def most_cost(self) -> float:
        return self._allowance.most_cost(self.cheapest_cost) * (1 + COST)

    @property
    def cheapest(self) -> Checked:
        return min(self._known, key=lambda one: one.verdict.cost)

    @property
    def best(self) -> Checked:
        """Of plans that are equal in churn and cost, the one that was known first."""
        within = [one for one in self._known if one.verdict.cost <= self.most_cost]
        best = within[0]
        for one in within:
            if _is_better(one.version.churn, one.verdict.cost, best):
                best = one
        return best

    def add(self, found: Checked) -> None:
        before = self.best if self._known else None
        cost, churn = found.verdict.cost, found.version.churn
        # A dearer plan with more churn can never be chosen, whatever the cheapest cost becomes.
        self._known = [
            one
            for one in self._known
            if one.verdict.cost * (1 - COST) <= cost or one.version.churn < churn - SAME_CHURN
        ]
        self._known.append(found)
        self.cheapest_cost = min(self.cheapest_cost, cost)
        if self.best is not before:
            self.on_choice()

    def offer(self, programme: Programme, version: Version | None) -> bool:
        """Have the version checked and kept if it matters. True if it did."""
        if version is None or version.cost > self.most_cost:
            return False
        cheaper = version.cost < self.cheapest_cost * (1 - COST)
        matters = cheaper or _is_better(version.churn, version.cost, self.best)
        if found := programme.checked(version) if matters else None:
            self.add(found)
        return found is not None


def _is_better(churn: float, cost: float, than: Checked) -> bool:
    if abs(churn - than.version.churn) > SAME_CHURN:
        return churn < than.version.churn
    return cost < than.verdict.cost * (1 - COST)
