"""The sequences of a line: each item that is changed to has one item before it, and a place."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import permutations
from typing import Any

from lsframework.model.problem import Resource
from lsframework.testing.reference.plant import Plant, at
from lsframework.testing.reference.program import ONE, ZERO, Program, Sum, total


class Line:
    """None stands for the state of a clean line."""

    def __init__(self, plant: Plant, program: Program, resource: Resource) -> None:
        self._plant, self._program = plant, program
        self.ways = plant.ways_on(resource.id)
        self._rows = plant.changeovers(resource.id)
        self.changed: dict[tuple[str, int], Sum] = {}
        self.opens: dict[tuple[str, int], Sum] = {}
        self.time: dict[int, Sum] = dict.fromkeys(plant.periods, ZERO)
        state = {way: ONE * (way == resource.initial_setup) for way in (None, *self.ways)}
        for t in plant.periods:
            self.opens |= {(way, t): state[way] for way in self.ways}
            state = self._add_period(t, state)

    def _add_period(self, t: int, opens: dict[str | None, Sum]) -> dict[str | None, Sum]:
        """Returns what the period closes on."""
        plant, program, ways = self._plant, self._program, self.ways
        first = {(a, b): self._change(a, b, t) for a in opens for b in ways if a != b}
        later: dict[Any, Sum] = {(a, b): self._change(a, b, t) for a, b in permutations(ways, 2)}
        closes = {}
        for way in opens:
            closes[way] = opens[way] - total(first[pair] for pair in first if pair[0] == way)
            program.at_most(0, closes[way])
        place = {way: program.amount(len(ways)) for way in ways}
        for (a, b), used in later.items():
            program.at_most(place[a] + 1, place[b] + (len(ways) + 1) * (1 - used))
        for way in ways:
            changed = self.changed[way, t] = program.switch()
            self._equate(changed, total(x[p] for x in (first, later) for p in x if p[1] == way))
            is_last = changed - total(later[pair] for pair in later if pair[0] == way)
            program.at_most(0, is_last)
            program.at_most(opens[way] + changed - 1, is_last)
            closes[way] += is_last
            row = plant.rows[way]
            if plant.firm(way, t) > 0:
                program.at_most(1, opens[way] + changed)
            elif t not in plant.windows[way]:
                in_time = t + row.lead_time <= plant.problem.horizon
                program.at_most(changed, in_time and not at(row.min_lot, t))
                program.pay(at(row.setup_cost, t), changed)
        state = {way: program.switch() for way in closes}
        for way in closes:
            self._equate(state[way], closes[way])
        return state

    def _change(self, old: str | None, new: str, t: int) -> Sum:
        row = {} if old is None else self._row_for(old, new)
        if not row.get("allowed", True):
            return ZERO
        used = self._program.switch()
        self._program.pay(row.get("cost", 0), used)
        self.time[t] += row.get("time", 0) * used
        return used

    def _row_for(self, old: str, new: str) -> Mapping[str, Any]:
        group = {way: self._plant.rows[way].extra.get("setup_group") for way in (old, new)}

        def exactness(name: Any, way: str) -> int:
            if name == "*":
                return int(group[old] is None or group[old] != group[new])
            return 3 if str(name) == way else 2 * (name == group[way])

        ranked = [((exactness(r["from"], old), exactness(r["to"], new)), r) for r in self._rows]
        fitting = [(rank, row) for rank, row in ranked if all(rank)]
        return max(fitting, key=lambda found: found[0])[1] if fitting else {}

    def _equate(self, one: Sum, other: Sum) -> None:
        self._program.at_most(one, other)
        self._program.at_most(other, one)
