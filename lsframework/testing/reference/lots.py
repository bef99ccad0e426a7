"""The columns of new lots and their setups: lot sizes, carry-over and families."""

from __future__ import annotations

from itertools import permutations

from lsframework.model.problem import Family, Resource
from lsframework.testing.reference.lines import Line
from lsframework.testing.reference.plant import Plant, Setup, at
from lsframework.testing.reference.program import ONE, ZERO, Program, Sum, total


class Lots:
    def __init__(self, plant: Plant, program: Program) -> None:
        self._plant, self._program = plant, program
        self.new: dict[Setup, Sum] = {}
        self.making: dict[Setup, Sum] = {}
        """1 where there may be a new lot."""
        self.paid: dict[Setup, Sum] = {}
        """1 where a setup is paid for. Without carry-over, this is `making`."""
        self._carried: dict[Setup, Sum] = {}
        self._families: dict[Setup, Sum] = {}
        problem = plant.problem
        self.lines = {
            row.id: Line(plant, program, row)
            for row in problem.resources
            if plant.changeovers(row.id)
        }
        self._line_of = {way: line for line in self.lines.values() for way in line.ways}
        carrying = (row for row in problem.resources if row.carry_over and row.id not in self.lines)
        carriers = {row: plant.ways_on(row.id) for row in carrying}
        for ways in carriers.values():
            self._carried |= {(way, t): program.switch() for way in ways for t in plant.periods}
        for way, window in plant.windows.items():
            for t in window:
                self._add_lot(way, t)
        for item in plant.ways:
            self._cap(item)
        for resource, ways in carriers.items():
            self._carry(resource, ways)
        for family in problem.families:
            self._add_family(family)

    def lot(self, way: str, period: int) -> Sum:
        return self.new.get((way, period), ZERO)

    def set_up(self, name: str, period: int) -> Sum:
        """1 where a way or a family takes its setup time."""
        if name not in self._plant.rows:
            return self._families[name, period]
        if name in self._line_of:
            return self._line_of[name].changed[name, period]
        if self._plant.firm(name, period) > 0:
            return 1 - self._carried.get((name, period), ZERO)
        return self.paid.get((name, period), ZERO)

    def _add_lot(self, way: str, period: int) -> None:
        plant, program, row = self._plant, self._program, self._plant.rows[way]
        paid = making = program.switch()
        if line := self._line_of.get(way):
            paid = line.changed[way, period]
            program.at_most(making, paid + line.opens[way, period])
            if at(row.min_lot, period) > 0:
                program.at_most(paid, making)
        elif (way, period) in self._carried:
            making = program.switch()
            program.at_most(making, paid + self._carried[way, period])
        pin = plant.pins.get((way, period))
        if pin is None:
            lot = self._sized(way, period, making)
        else:
            lot = Sum.of(pin)
            program.at_most(making, pin > 0)
            program.at_most(pin > 0, making)
        program.pay(at(row.setup_cost, period), paid)
        program.pay(at(row.unit_cost, period), lot)
        self.new[way, period], self.making[way, period], self.paid[way, period] = lot, making, paid

    def _sized(self, way: str, period: int, making: Sum) -> Sum:
        plant, program, pack = self._plant, self._program, self._plant.rows[way].multiple
        sizes = plant.lot_range(way, period)
        if sizes is None:
            program.at_most(making, 0)
        least, most = sizes or (0, 0)
        most = min(most, plant.most(way))
        if pack is None:
            lot = program.amount(most)
        else:
            lot = pack * program.amount(plant.packs_in(way, most), whole=True)
        program.at_most(least * making, lot)
        program.at_most(lot, lot.size * making)
        return lot

    def _cap(self, item: str) -> None:
        """No needless production, by one way or by all together."""
        plant, ways = self._plant, self._plant.ways[item]
        started = {
            way: total(self.lot(way, t) for t in plant.periods if (way, t) not in plant.pins)
            for way in ways
        }
        for way in ways:
            self._program.at_most(started[way], plant.most(way))
        if len(ways) > 1:
            output = total(plant.good(way) * started[way] for way in ways)
            self._program.at_most(output, plant.most_output(item))

    def _carry(self, resource: Resource, ways: list[str]) -> None:
        at_most, carried = self._program.at_most, self._carried
        for way in ways:
            at_most(carried[way, 1], way == resource.initial_setup)
        for t in self._plant.periods[:-1]:
            at_most(total(carried[way, t + 1] for way in ways), 1)
            for way in ways:
                at_most(carried[way, t + 1], self.set_up(way, t) + carried[way, t])
            for way, other in permutations(ways, 2):
                at_most(carried[way, t + 1], self.set_up(way, t) + 1 - self.set_up(other, t))

    def _add_family(self, family: Family) -> None:
        plant, program = self._plant, self._program
        members = [way for way, row in plant.rows.items() if row.family == family.id]
        for t in plant.periods:
            if any(plant.firm(way, t) > 0 for way in members):
                self._families[family.id, t] = ONE
                continue
            set_up = self._families[family.id, t] = program.switch()
            program.pay(at(family.setup_cost, t), set_up)
            for way in members:
                program.at_most(self.making.get((way, t), ZERO), set_up)
