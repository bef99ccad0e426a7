"""What each resource works on in each period, and for how long."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lsframework.basics.wording import quantity
from lsframework.model.checker import Checker
from lsframework.report.flows import Flows


class Run(NamedTuple):
    """A lot on one resource. With no quantity it is a setup alone, of an item or a family."""

    resource: str
    period: int
    item: str
    quantity: float
    firm: bool
    setup_hours: float
    run_hours: float
    changeover_hours: float = 0.0

    @property
    def hours(self) -> float:
        return self.changeover_hours + self.setup_hours + self.run_hours


class Slot(NamedTuple):
    """One period of one resource. Its runs are in order where a line or carry-over sets one."""

    resource: str
    period: int
    load: float
    capacity: float
    runs: list[Run]


class Schedule:
    """Periods count from 0, and an hour is one unit of the resource's capacity."""

    def __init__(self, checker: Checker, flows: Flows) -> None:
        in_slot: dict[tuple[str, int], list[Run]] = defaultdict(list)
        self._of_lot: dict[tuple[str, int, bool], list[Run]] = defaultdict(list)
        for run in (*_of_families(checker, flows), *_of_items(checker, flows)):
            in_slot[run.resource, run.period].append(run)
            self._of_lot[run.item, run.period, run.firm].append(run)
        carried = np.pad(flows.carried, ((0, 0), (0, 1))).astype(int)
        turns = np.diff(carried).tolist()

        def turn(run: Run) -> float:
            if run.item not in flows.row:
                return 0
            row = flows.row[run.item]
            return flows.turn[row, run.period] or turns[row][run.period]

        self.slots = [
            Slot(resource.id, period, load, capacity, sorted(runs, key=turn))
            for resource, loads, capacities in zip(
                flows.problem.resources, flows.load.tolist(), flows.capacity.tolist(), strict=True
            )
            for period, (load, capacity) in enumerate(zip(loads, capacities, strict=True))
            if (runs := in_slot.get((resource.id, period), [])) or load
        ]
        """By resource and then by period, without the idle ones."""

    def of_lot(self, item: str, start: int, *, firm: bool = False) -> list[Run]:
        """A run for each resource that the lot uses."""
        return self._of_lot.get((item, start, firm), [])


def in_hours(hours: float) -> str:
    return quantity(round(hours, 1) if hours >= 1 else hours)


def _of_items(checker: Checker, flows: Flows) -> list[Run]:
    items, resources = checker.ids("items"), checker.ids("resources")
    ways = checker.routed
    has_firm = flows.firm[ways] > 0
    on_line = np.isin(resources, list(flows.lines))[checker.routed_to, None]
    changing = flows.figure("changeover_time")[ways] * on_line
    runs = []
    # A new lot shares the setup of a firm one in the same period.
    for firm, lots in ((True, flows.firm[ways]), (False, flows.lots[ways])):
        set_up = flows.set_up[ways] & (has_firm == firm)
        lines, periods = where = ((lots > 0) | set_up).nonzero()
        columns = (
            *(checker.routed_to[lines], periods, ways[lines], lots[where]),
            *((checker.setup_time * set_up)[where], (checker.unit_time * lots)[where]),
            (changing * set_up)[where],
        )
        runs += [
            Run(resources[resource], period, items[way], amount, firm, *hours)
            for resource, period, way, amount, *hours in zip(
                *(column.tolist() for column in columns), strict=True
            )
        ]
    return runs


def _of_families(checker: Checker, flows: Flows) -> list[Run]:
    if "family_setup" not in flows.verdict.figures:
        return []
    taken = flows.verdict.figures["family_setup"].values
    families = checker.references("routing", "item", "families").tolist()
    times = checker.series("routing", "setup_time")
    return [
        Run(route.resource, period, route.item, 0.0, False, float(hours[period]), 0.0)
        for route, family, hours in zip(flows.problem.routing, families, times, strict=True)
        if family >= 0
        for period in np.flatnonzero(taken[family]).tolist()
    ]
