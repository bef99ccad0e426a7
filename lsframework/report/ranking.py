"""Puts exceptions in order of harm and nearness, and folds the small ones together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, get_args

import attrs
import numpy as np

from lsframework.arrays import Floats2
from lsframework.model.checker import Checker
from lsframework.report.flows import Flows
from lsframework.report.purposes import listed, span

Kind = Literal[
    "lost", "late", "overdue", "expedite", "below safety stock", "overtime", "defer", "written off"
]

_UNSEEN_WEIGHT = 0.2
"""What harm counts for where no customer sees it."""
_SEEN_BY_CUSTOMERS = ("lost", "late", "overdue")
_SHOWN_SINGLY = {"below safety stock": 3, "defer": 3, "overtime": 5, "written off": 10}
"""Of these kinds, only the worst few get a line of their own."""
_TRIFLE = 0.02
"""Missed demand is small below this share of the item's demand in a usual period."""
_PLURALS = {
    "lost": "small amounts are never shipped",
    "late": "small amounts are late",
    "below safety stock": "lesser dips below safety stock",
    "overtime": "lesser spells of overtime",
    "written off": "lesser write-offs",
    "defer": "more receipts could come later",
}


@attrs.frozen(kw_only=True)
class Alert:
    """`subject` is an item or a resource, and periods count from 0."""

    kind: Kind
    subject: str
    order: str = ""
    quantity: float | None
    """None where several are folded together."""
    period: int
    until: int | None = None
    """When late demand is shipped, a receipt is needed, or a dip in stock has its last period."""
    message: str
    customer: str = ""
    cause: str = ""
    """What limits an order that is late or lost."""
    harm: float = 0.0
    """In money, by the `Prices`."""
    small: bool = False


class Prices:
    """By [item, period], for a unit that is lost, is a period late, or is below safety stock.

    Where the problem states none, a usual multiple of the holding cost stands in. That only ranks.
    """

    def __init__(self, checker: Checker) -> None:
        holding = checker.series("items", "holding_cost")
        value = np.where(holding > 0, holding, holding[holding > 0].mean() if holding.any() else 1)

        def price(field: str, times_holding: float) -> Floats2:
            rows = (getattr(item, field) for item in checker.problem.items)
            stated = np.array([np.zeros(holding.shape[1]) + (row or 0) for row in rows])
            return np.where(stated > 0, stated, times_holding * value)

        self.lost = price("lost_sale_cost", times_holding=200)
        self.late = price("backlog_cost", times_holding=20)
        self.low = price("safety_stock_cost", times_holding=4)


def ranked(alerts: Iterable[Alert], flows: Flows) -> list[Alert]:
    """The most pressing first, with the small ones marked. Harm in period t counts 1/t."""

    def rank(alert: Alert) -> tuple[float, int, int]:
        weight = 1 if alert.kind in _SEEN_BY_CUSTOMERS else _UNSEEN_WEIGHT
        first = min(alert.period, alert.period if alert.until is None else alert.until)
        return -weight * alert.harm / (first + 1), get_args(Kind).index(alert.kind), first

    usual = flows.demand.sum(axis=1) / np.maximum(np.count_nonzero(flows.demand, axis=1), 1)
    in_order, seen = sorted(alerts, key=rank), Counter[str]()
    small = []
    for alert in in_order:
        seen[alert.kind] += 1
        if alert.kind in ("lost", "late"):
            # However little an order lacks, its customer has to be told.
            named = alert.order or alert.customer
            small.append(not named and alert.quantity < _TRIFLE * usual[flows.row[alert.subject]])
        else:
            small.append(seen[alert.kind] > _SHOWN_SINGLY.get(alert.kind, len(in_order)))
    folds = Counter(alert.kind for alert, is_small in zip(in_order, small, strict=True) if is_small)
    return [
        attrs.evolve(alert, small=True) if is_small and folds[alert.kind] > 1 else alert
        for alert, is_small in zip(in_order, small, strict=True)
    ]


def folded(alerts: list[Alert], flows: Flows) -> list[Alert]:
    """The ranked `alerts` that stand alone, and then one for the small ones of each kind."""
    groups: dict[Kind, list[Alert]] = defaultdict(list)
    for alert in alerts:
        if alert.small:
            groups[alert.kind].append(alert)
    alone = [alert for alert in alerts if not alert.small]
    return alone + [_fold(kind, group, flows) for kind, group in groups.items()]


def _fold(kind: Kind, group: list[Alert], flows: Flows) -> Alert:
    subjects = list(dict.fromkeys(alert.subject for alert in group))
    first, last = min(alert.period for alert in group), max(alert.period for alert in group)
    return Alert(
        kind=kind,
        subject=subjects[0] if len(subjects) == 1 else "several",
        quantity=None,
        period=first,
        message=f"{len(group):,} {_PLURALS[kind]}: {listed(subjects)}, "
        f"in {span(flows, first, last)}.",
        small=True,
    )
