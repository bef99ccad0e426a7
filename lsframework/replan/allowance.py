"""What a planner will pay for a calmer plan."""

from __future__ import annotations

import math

import attrs

from lsframework.basics.errors import InputError, brief


@attrs.frozen
class Allowance:
    """An amount of money, or a share of the cheapest plan's cost."""

    amount: float
    is_share: bool = False

    @classmethod
    def parse(cls, given: str | float | Allowance) -> Allowance:
        """From `500` or `"1%"`."""
        if isinstance(given, Allowance):
            return given
        text = str(given).strip()
        try:
            amount = float(text.removesuffix("%"))
        except ValueError:
            amount = math.nan
        if not amount >= 0:
            raise InputError(
                f"steady: must be money, as in 500, or a share, as in 1%, not {brief(given)}"
            )
        return cls(amount / 100, is_share=True) if text.endswith("%") else cls(amount)

    def most_cost(self, cheapest: float) -> float:
        in_money = not self.is_share or self.amount == math.inf
        return cheapest + (self.amount if in_money else self.amount * cheapest)
