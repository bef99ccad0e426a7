"""Finds what is needed before any new lot can arrive, and traces it back to its demand."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from lsframework.basics.wording import at_least, quantity
from lsframework.diagnosis.findings import Link, Shortage, Source
from lsframework.model.derived import derive
from lsframework.model.problem import Problem

# Chains can be as long as the bill is deep, so tracing them all could take quadratic time.
_CHAINS = 200


def why_no_lot(labels: Sequence[str], first: int, lead_time: int) -> str:
    """In words, for an item whose window opens in period `first`, counted from 0."""
    causes = [f"its lead time is {lead_time}"] if lead_time else []
    if first:
        frozen = labels[min(first, len(labels)) - 1]
        causes.append(f"no new lot may start until after period {frozen}")
    arrival = first + lead_time
    if arrival >= len(labels):
        return f"{' and '.join(causes)}, so no new lot can arrive within the calendar"
    return f"{' and '.join(causes)}, so none can arrive before period {labels[arrival]}"


class LeadTimes:
    """Lot-for-lot, with each shortage supplied from outside.

    `Data.shortage` makes a shortage up late instead, which passes it on to components that
    are not at fault.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._labels = problem, problem.labels
        self._items = {item.id: item for item in problem.items}
        self._data = data = problem.data
        self._lots, self._missing = data.net_requirement, data.shortage
        if data.shortage.any():
            needs = derive(problem, supplied=True)
            self._lots, self._missing = needs.net_requirement, needs.shortage

    def mended(self) -> Problem:
        """The problem with each shortage as a receipt."""
        missing = dict(zip(self._data.item_ids, self._missing, strict=True))
        items = [
            attrs.evolve(item, receipts=missing[item.id] + item.receipts)
            if missing[item.id].any()
            else item
            for item in self._problem.items
        ]
        return attrs.evolve(self._problem, items=items) if self._missing.any() else self._problem

    def shortages(self) -> list[Shortage]:
        """The earliest first."""
        found = []
        for index, (period, item) in enumerate(np.argwhere(self._missing.T).tolist()):
            name, amount = self._data.item_ids[item], float(self._missing[item, period])
            message = (
                f"{name} is {at_least(amount)} short in period {self._labels[period]}: "
                f"{self._obstacle(item)}."
            )
            found.append(
                Shortage(
                    kind="lead-time",
                    subject=name,
                    period=period + 1,
                    amount=amount,
                    message=message,
                    chain=self._chain(item, period) if index < _CHAINS else (),
                )
            )
        return found

    def _uses(self, item: int) -> np.ndarray:
        data = self._data
        return data.use_arc[data.use_start[item] : data.use_start[item + 1]]

    def _obstacle(self, item: int) -> str:
        data = self._data
        ways = np.flatnonzero(data.makes == item)
        quickest = ways[(data.first + data.lead_time)[ways].argmin()]
        first, lead_time = int(data.first[quickest]), self._items[data.item_ids[quickest]].lead_time
        return why_no_lot(self._labels, first, lead_time)

    def _chain(self, item: int, period: int) -> tuple[Link, ...]:
        """Follow the largest need in each period upwards, until it is not a parent's new lot."""
        data, links = self._data, []
        while True:
            amount, source, parent = max(self._needs(item, period), key=lambda need: need[0])
            name, when = data.item_ids[item], f"in period {self._labels[period]}"
            needed = f"{quantity(amount)} of {name}"
            if source == "demand":
                message = f"There is demand for {needed} {when}."
            elif source == "safety-stock":
                message = f"Safety stock calls for {needed} {when}."
            elif source == "firm-lot":
                message = f"A firm lot of {data.item_ids[parent]} takes {needed} {when}."
            else:
                lot = f"{quantity(self._lots[parent, period])} of {data.item_ids[parent]}"
                message = f"So {lot} must start by period {self._labels[period]}, using {needed}."
            links.append(
                Link(item=name, period=period + 1, quantity=amount, source=source, message=message)
            )
            if source != "lot":
                return tuple(reversed(links))
            item, period = parent, period + int(data.lead_time[parent])

    def _needs(self, item: int, period: int) -> list[tuple[float, Source, int]]:
        data = self._data
        safety = data.required[item]
        needs: list[tuple[float, Source, int]] = [
            (float(data.demand[item, period]), "demand", item),
            (float(np.diff(safety, prepend=0)[period]), "safety-stock", item),
        ]
        for arc in self._uses(item):
            parent, each = int(data.arc_parent[arc]), data.arc_quantity[arc]
            needs.append((float(each * self._lots[parent, period]), "lot", parent))
            needs.append((float(each * data.firm[parent, period]), "firm-lot", parent))
        return needs
