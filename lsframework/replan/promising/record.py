"""What `promise` returns."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.basics.cause import Limit
from lsframework.basics.question import Question
from lsframework.basics.wording import counted, money, quantity
from lsframework.model.plan import Lot, Plan

FORMAT = "lsframework-promise/1"


@attrs.frozen(kw_only=True)
class Promise:
    """When `quantity` more of `item` can be shipped whole. Periods count from 1."""

    item: str
    quantity: float
    by: int
    period: int | None
    """None if no period of the horizon will do, or none was found to."""
    proved: bool
    """Whether the periods from `by` to before `period` are proved impossible."""
    extra_cost: float | None = None
    """Against the cheapest plan found without the order, under the same conditions."""
    cost: float | None = attrs.field(default=None, repr=False)
    """Of the plan with the order."""
    limits: tuple[Limit, ...] = attrs.field(default=(), repr=False)
    """What rules out `by`."""
    plan: Plan | None = attrs.field(default=None, repr=False)
    """A checked plan that ships the order."""
    changed_lots: int = attrs.field(default=0, repr=False)
    """In how many places it differs from the previous plan."""
    periods: tuple[str, ...] = attrs.field(repr=False)
    """The labels."""
    seconds: float = attrs.field(default=0.0, repr=False)
    notes: tuple[str, ...] = attrs.field(default=(), repr=False)
    questions: tuple[Question, ...] = attrs.field(default=(), repr=False)

    @property
    def on_time(self) -> bool:
        return self.period == self.by

    @property
    def lots(self) -> tuple[Lot, ...]:
        return self.plan.lots if self.plan else ()

    def to_dict(self) -> dict[str, Any]:
        """The promise as plain values, as `--json` prints it. It can be read back as a plan."""
        plan = self.plan or Plan()
        return {
            "format": FORMAT,
            "item": self.item,
            "quantity": self.quantity,
            "by": self.by,
            "on_time": self.on_time,
            "period": self.period,
            "label": self.period and self.periods[self.period - 1],
            "proved": self.proved,
            "extra_cost": self.extra_cost,
            "cost": self.cost,
            "limits": [limit.to_dict() for limit in self.limits],
            "changed_lots": self.changed_lots,
            "seconds": self.seconds,
            "periods": list(self.periods),
            "lots": [attrs.asdict(lot) for lot in plan.lots],
            "decisions": [attrs.asdict(decision) for decision in plan.decisions],
            "pins": [attrs.asdict(pin) for pin in plan.pins],
            "questions": [question.to_dict() for question in self.questions],
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        lines = [self._answer()]
        if self.limits:
            lines.append(f"What stands in the way of period {self.periods[self.by - 1]}:")
            lines += [f"  {limit.message}" for limit in self.limits]
        if self.extra_cost is not None:
            verb = "adds {} to" if self.extra_cost >= 0 else "takes {} off"
            lines.append(
                f"The order {verb.format(money(abs(self.extra_cost)))} the plan's cost, and the "
                f"plan changes in {counted(self.changed_lots, 'lot')}. No other order is served "
                "any worse."
            )
        return "\n".join(lines)

    def _answer(self) -> str:
        order, by = f"{quantity(self.quantity)} more of {self.item}", self.periods[self.by - 1]
        if self.on_time:
            return f"Yes: {order} can be shipped in period {by}."
        if self.period is None and self.proved:
            return f"No: it is proved that {order} cannot be shipped in any period from {by} on."
        if self.period is None:
            return f"No way to ship {order} was found within the limits, but there may be one."
        proof = "It is proved that no earlier period will do."
        if not self.proved:
            proof = "An earlier period is not ruled out: a longer time limit may find one."
        when = self.periods[self.period - 1]
        return f"Not in period {by}, but {order} can be shipped in period {when}. {proof}"
