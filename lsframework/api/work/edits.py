"""What a planner does to a lot. Periods count from 1, and a quantity of 0 is no lot."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from lsframework.api.work.run_orders import RUN_ORDER
from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.basics.wording import quantity
from lsframework.model.plan import Decision, Lot, Plan
from lsframework.report.outcome import Outcome

_STEPS_IN_A_LOT = 10
"""Where an item has no pack size, one step is about this part of the lot."""


class Cell(NamedTuple):
    item: str
    period: int


class Editor:
    """Gathers changes to a priced plan. `what` says the last one in words."""

    def __init__(self, outcome: Outcome) -> None:
        assert outcome.plan is not None
        self._outcome, self._plan, self._labels = outcome, outcome.plan, outcome.problem.labels
        self._pins = {Cell(pin.item, pin.period) for pin in outcome.plan.pins}
        self._fixed = {Cell(pin.item, int(pin.period)) for pin in outcome.problem.pins}
        self.changed: dict[Cell, float] = {}
        self._places = {
            Cell(one.subject, one.period): one.value
            for one in outcome.plan.decisions
            if one.name == RUN_ORDER
        }
        self.what = ""

    def size(self, cell: Cell) -> float:
        rows = self._outcome.checker.row
        if cell.item not in rows:
            hint = suggestion(cell.item, rows)
            raise InputError(f"{brief(cell.item)} is not an item{hint}")
        if not 1 <= cell.period <= len(self._labels):
            raise InputError(f"the plan runs from {self._labels[0]} to {self._labels[-1]}")
        return self.changed.get(cell, float(self._outcome.lots[rows[cell.item], cell.period - 1]))

    def resize(self, cell: Cell, size: float) -> None:
        """A lot that is dropped loses its pin."""
        before = self.size(cell)
        if cell in self._fixed:
            raise InputError(f"{self._named(cell)} is pinned in the data, so change it there")
        self.changed[cell] = size
        if not size:
            self._pins.discard(cell)
            self._places.pop(cell, None)
        verb = "Drop" if not size else "Resize" if before else "Add"
        self.what = f"{verb} {self._named(cell)}" + f": {quantity(size)}" * bool(size)

    def add(self, cell: Cell, size: float) -> None:
        if not size:
            raise InputError("a new lot needs a quantity above 0")
        self.resize(cell, self.size(cell) + size)

    def step(self, cell: Cell, steps: int) -> None:
        """Larger or smaller by whole packs, and never down to nothing."""
        size = self._existing(cell)
        item = self._outcome.problem.items[self._outcome.checker.row[cell.item]]
        step = 10.0 ** math.floor(math.log10(size * (1 + steps * 1e-9) / _STEPS_IN_A_LOT))
        if item.multiple:
            step = item.multiple * max(1, round(step / item.multiple))
        if (stepped := float(f"{size + steps * step:.12g}")) <= 0:
            raise InputError("the lot cannot be smaller; drop it instead")
        self.resize(cell, stepped)

    def move(self, cell: Cell, to: Cell, size: float | None = None) -> None:
        """It joins a lot that is there already, and takes its pin along."""
        before, pinned = self._existing(cell), cell in self._pins
        size = before if size is None else size
        if to == cell or not size:
            return self.resize(cell, size)
        self.resize(to, self.size(to) + size)
        self.resize(cell, 0.0)
        if pinned:
            self.pin(to, True)
        target = self._labels[to.period - 1] if to.item == cell.item else self._named(to)
        self.what = f"Move {self._named(cell)} to {target}"

    def reorder(self, cell: Cell, step: int) -> None:
        """Swap it with the lot that its line runs before (-1) or after it (1)."""
        sequences = self._outcome.verdict.lists.get("sequences", ())
        rows = (row for row in sequences if row["period"] == cell.period)
        items: list[str] = next((row["items"] for row in rows if cell.item in row["items"]), [])
        if cell not in self._places:
            cause = "its line is already set up for it" if items else "it has no run order"
            raise InputError(f"{self._named(cell)} cannot change places, as {cause}")
        runs = {self._places.get(other := Cell(item, cell.period)): other for item in items}
        if (swapped := runs.get(self._places[cell] + step)) is None:
            raise InputError(f"{cell.item} is already the {'last' if step > 0 else 'first'} change")
        self._places[cell], self._places[swapped] = self._places[swapped], self._places[cell]
        self.what = f"Run {cell.item} {'after' if step > 0 else 'before'} {swapped.item}"

    def pin(self, cell: Cell, pinned: bool | None = None) -> None:
        """With None, a pin is put in if there is none, and else taken out."""
        self.size(cell)
        if cell in self._fixed:
            raise InputError(f"{self._named(cell)} is pinned in the data, so change it there")
        pinned = cell not in self._pins if pinned is None else pinned
        if pinned and not self._may_start(cell):
            raise InputError(f"{self._named(cell)} cannot be pinned, as no lot may start then")
        (self._pins.add if pinned else self._pins.discard)(cell)
        self.what = f"{'Pin' if pinned else 'Unpin'} {self._named(cell)}"

    def pin_all(self, cells: Iterable[Cell]) -> None:
        """Where there is no lot, the pin keeps it so."""
        self._pins |= {cell for cell in cells if self._may_start(cell)} - self._fixed
        self.what = "Pin my changes"

    def unpin_all(self) -> None:
        self._pins.clear()
        self.what = "Remove all pins"

    def plan(self) -> Plan:
        """The rules' decisions are still those of the plan before."""
        items = {cell.item for cell in self.changed}
        lots = [
            lot
            for lot in self._plan.lots
            if lot.item not in items or (lot.item, lot.period) not in self.changed
        ]
        lots += [Lot(*cell, size) for cell, size in self.changed.items() if size]
        pins = [Lot(*cell, self.size(cell)) for cell in sorted(self._pins)]
        decisions = [one for one in self._plan.decisions if one.name != RUN_ORDER]
        decisions += [Decision(RUN_ORDER, *cell, place) for cell, place in self._places.items()]
        return Plan(lots, decisions, pins=pins)

    def _may_start(self, cell: Cell) -> bool:
        checker = self._outcome.checker
        return bool(checker.allowed[checker.row[cell.item], cell.period - 1])

    def _existing(self, cell: Cell) -> float:
        if not (size := self.size(cell)):
            raise InputError(f"there is no new lot of {self._named(cell)}")
        return size

    def _named(self, cell: Cell) -> str:
        return f"{cell.item} in {self._labels[cell.period - 1]}"
