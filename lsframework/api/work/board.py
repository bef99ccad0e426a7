"""The board as lanes of equal height, so that a page can ask for only the part that is in view."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lsframework.basics.wording import quantity
from lsframework.report.outcome import Outcome
from lsframework.report.schedule import Run, Slot, in_hours

_MOST_LANES, _MOST_PERIODS = 120, 60
"""In one view."""


class Lane(NamedTuple):
    """A resource's `load`, its `run` in one place of the order, a `title`, or an `item`."""

    kind: str
    name: str
    place: int = 0


class Board:
    """With `by_item`, each item has a lane. Otherwise only those that use no resource do."""

    def __init__(self, outcome: Outcome, search: str, *, by_item: bool) -> None:
        self._outcome, self._flows = outcome, outcome.flows
        problem, wanted = outcome.problem, search.strip().casefold()
        descriptions = outcome.reading.descriptions

        def matches(name: str) -> bool:
            return wanted in f"{name} {descriptions.get(name, '')}".casefold()

        self._resources = {resource.id: row for row, resource in enumerate(problem.resources)}
        self._broken = {(found.subject, found.period) for found in outcome.verdict.violations}
        self._runs: dict[tuple[str, int], list[Run]] = {}
        self._changing: dict[tuple[str, int], float] = {}
        self.lanes = [] if by_item else self._resource_lanes(outcome.schedule.slots, matches)
        routed = set() if by_item else {route.item for route in problem.routing}
        items = [item.id for item in problem.items if item.id not in routed and matches(item.id)]
        self.lanes += [Lane("title", "Bought, or made on no resource")] * bool(items and routed)
        self.lanes += [Lane("item", item) for item in items]

    def _resource_lanes(self, slots: list[Slot], matches: Callable[[str], bool]) -> list[Lane]:
        depth: dict[str, int] = defaultdict(int)
        matches = functools.cache(matches)
        for slot in slots:
            whole = matches(slot.resource)
            runs = slot.runs if whole else [run for run in slot.runs if matches(run.item)]
            self._runs[slot.resource, slot.period] = runs
            self._changing[slot.resource, slot.period] = sum(r.changeover_hours for r in slot.runs)
            depth[slot.resource] = max(depth[slot.resource], len(runs))
        lanes = []
        for name in self._resources:
            if depth[name] or matches(name):
                lanes += [
                    Lane("load", name),
                    *(Lane("run", name, at) for at in range(depth[name] or 1)),
                ]
        return lanes

    def view(self, lanes: range, periods: range) -> dict[str, Any]:
        """Lanes and `periods` count from 0, but a cell's own `period` from 1."""
        labels = self._outcome.problem.labels
        shown = range(len(labels))[periods.start : periods.stop][:_MOST_PERIODS]
        rows = range(len(self.lanes))[lanes.start : lanes.stop][:_MOST_LANES]
        return {
            "lane_count": len(self.lanes),
            "labels": labels,
            "lanes": [
                {
                    "index": at,
                    **self.lanes[at]._asdict(),
                    "cells": self._cells(self.lanes[at], shown),
                }
                for at in rows
            ],
        }

    def lane_of(self, name: str, period: int | None) -> int | None:
        """Where a resource, or an item's lot in a period counted from 1, is shown."""
        for at, lane in enumerate(self.lanes):
            runs = self._runs.get((lane.name, (period or 0) - 1), []) if lane.kind == "run" else []
            if lane.name == name or any(run.item == name for run in runs[lane.place :][:1]):
                return at
        return None

    def _cells(self, lane: Lane, periods: range) -> list[dict[str, Any]]:
        draw = {"load": self._load, "run": self._run, "item": self._item}.get(lane.kind)
        cells = ((period, draw(lane, period)) for period in periods) if draw else ()
        return [{"period": period + 1, **cell} for period, cell in cells if cell]

    def _load(self, lane: Lane, period: int) -> dict[str, Any]:
        flows, cell = self._flows, (self._resources[lane.name], period)
        load, capacity = float(flows.load[cell]), float(flows.capacity[cell])
        broken = (lane.name, period + 1) in self._broken
        changing = self._changing.get((lane.name, period))
        return {
            "text": f"{in_hours(load)} of {in_hours(capacity)} h",
            "remark": f"{in_hours(changing)} h changeover" if changing else "",
            "share": min(load / capacity, 1.0) if capacity > 0 else float(load > 0),
            "state": "overloaded" if broken else "overtime" if flows.overtime[cell] else "",
        }

    def _run(self, lane: Lane, period: int) -> dict[str, Any] | None:
        runs = self._runs.get((lane.name, period), [])
        if lane.place >= len(runs):
            return None
        run = runs[lane.place]
        size = quantity(round(run.quantity, 1) or run.quantity) if run.quantity else "setup"
        before = {"changeover": run.changeover_hours, "setup": run.setup_hours}
        return self._lot(run.item, period, firm=run.firm) | {
            "text": f"{size} · {in_hours(run.hours)} h",
            "setup": ", ".join(f"{words} {in_hours(h)} h" for words, h in before.items() if h),
            "changeover": bool(run.changeover_hours),
            "movable": bool(run.quantity) and not run.firm,
        }

    def _item(self, lane: Lane, period: int) -> dict[str, Any] | None:
        flows, cell = self._flows, (self._flows.row[lane.name], period)
        new, firm = float(flows.lots[cell]), float(flows.firm[cell])
        parts = [quantity(round(new, 1) or new)] * bool(new) + [f"{quantity(firm)} firm"] * bool(
            firm
        )
        lot = self._lot(lane.name, period, firm=not new)
        if not (parts or lot["pinned"] or lot["broken"]):
            return None
        return lot | {"text": " + ".join(parts) or "no lot", "movable": bool(new)}

    def _lot(self, item: str, period: int, *, firm: bool) -> dict[str, Any]:
        row = self._flows.row.get(item)
        pinned = row is not None and np.any(self._outcome.checker.has_pin[row, period])
        broken = (item, period + 1) in self._broken
        return {"item": item, "firm": firm, "pinned": bool(pinned), "broken": broken}


@functools.lru_cache(4)
def board_of(outcome: Outcome, search: str, by_item: bool) -> Board:
    return Board(outcome, search, by_item=by_item)
