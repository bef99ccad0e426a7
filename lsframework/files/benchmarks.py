"""Reads the text formats of Trigeiro et al. (1989) and of Tempelmeier and Derstroff (1996)."""

from __future__ import annotations

import re
from pathlib import Path

from lsframework.basics.errors import InputError, brief
from lsframework.basics.limits import require_size
from lsframework.basics.text import read_text
from lsframework.model.problem import BomLine, Item, Problem, Resource, Route
from lsframework.model.validation import number_fault

_TRIGEIRO = re.compile(r"\s*\d+[^\S\r\n]+\d+[^\S\r\n]*(?:[\r\n]|$)")
_DERSTROFF = re.compile(r"\s*(?:Problem\s+instance|Periods\s+\d+\s+Products)", re.IGNORECASE)
_SIZES = re.compile(r"Periods\s+(\S+)\s+Products\s+(\S+)\s+Resources\s+(\S+)", re.IGNORECASE)
_CASE_NAME = re.compile(r"instance:[ \t]*(\w{8})\s", re.IGNORECASE)
_BLOCK = 15
"""The items in one block of Trigeiro's demands."""


class _Lines:
    """The lines that are not blank, in turn. Errors name the line."""

    def __init__(self, text: str, source: str = "") -> None:
        lines = enumerate(text.partition("\x1a")[0].splitlines(keepends=True), start=1)
        self._lines = ((number, line) for number, line in lines if not line.isspace())
        self._source, self._number, self._line = source, 0, ""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._source}line {max(self._number, 1)}: {cause}")

    def text(self, what: str) -> str:
        try:
            self._number, self._line = next(self._lines)
        except StopIteration:
            raise self.error(f"the file ends too early, before {what}") from None
        return self._line

    def heading(self, words: str) -> None:
        line = " ".join(self.text(f"the heading {words!r}").split())
        if not line.lower().startswith(words.lower()):
            raise self.error(f"expected the heading {words!r}, not {brief(line)}")

    def number(self, word: str, what: str) -> float:
        try:
            value = float(word)
        except ValueError:
            raise self.error(f"{what}: must be a number, not {brief(word)}") from None
        if cause := number_fault(value):
            raise self.error(f"{what}: {cause}")
        return value

    def row(self, what: str, count: int | None = None) -> list[float]:
        """The numbers of one line."""
        values = [self.number(word, what) for word in self.text(what).split()]
        return values if count is None else self.exactly(values, count, what)

    def wrapped(self, what: str, count: int) -> list[float]:
        """A row that may run over several lines."""
        values: list[float] = []
        while len(values) < count:
            values += self.row(what)
        return self.exactly(values, count, what)

    def exactly(self, values: list[float], count: int, what: str) -> list[float]:
        if len(values) != count:
            raise self.error(f"{what}: expected {count} numbers, but found {len(values)}")
        return values

    def whole(self, value: float, what: str, most: int = 10**12) -> int:
        if not value.is_integer() or not 1 <= value <= most:
            raise self.error(f"{what} must be a whole number from 1 to {most:,}, not {value:g}")
        return int(value)

    def require_whole_line(self, width_before: int) -> None:
        """Columns are aligned, so a last line that is short and has no end was cut in a number."""
        if not self._line[-1].isspace() and self.width < width_before:
            raise self.error("the file ends too early, in the middle of a number")

    @property
    def width(self) -> int:
        """The length of the latest line, or 0 if its numbers are not padded into columns."""
        return len(self._line.rstrip()) if self._line.startswith(" ") else 0


def is_trigeiro(text: str) -> bool:
    return _TRIGEIRO.match(text[:1000]) is not None


def is_derstroff(text: str) -> bool:
    return _DERSTROFF.match(text[:1000]) is not None


def read_trigeiro(text: str, name: str) -> Problem:
    """One level on one resource."""
    lines = _Lines(text)
    sizes = lines.row("the numbers of items and periods", 2)
    count, periods = (lines.whole(size, "each size") for size in sizes)
    require_size(periods, items=count)
    if lines.row("the number of resources", 1) != [1]:
        raise lines.error("expected 1, the number of resources")
    (capacity,) = lines.row("the capacity", 1)
    ids = [f"P{number}" for number in range(1, count + 1)]
    rows = [lines.row(f"the times and costs of item {item}", 4) for item in ids]
    demand: list[tuple[float, ...]] = []
    for first in range(0, count, _BLOCK):
        block, size = [], min(_BLOCK, count - first)
        for period in range(1, periods + 1):
            width = lines.width if period > 1 else 0
            block.append(lines.row(f"the demand of period {period}", size))
            lines.require_whole_line(width)
        demand += zip(*block, strict=True)
    return Problem(
        name=name,
        periods=periods,
        items=[
            Item(item, holding_cost=row[1], setup_cost=row[3], demand=series)
            for item, row, series in zip(ids, rows, demand, strict=True)
        ],
        resources=[Resource("R1", capacity)],
        routing=[
            Route(item, "R1", unit_time=row[0], setup_time=row[2])
            for item, row in zip(ids, rows, strict=True)
        ],
    )


def derstroff_companions(path: Path, text: str) -> tuple[Path, Path]:
    """A case's structure file and demand file. A renamed case still states its name inside."""
    stated = _CASE_NAME.search(text[:1000])
    cases = [case for case in (path.stem, stated and stated[1]) if case and len(case) == 8]
    if not cases:
        raise InputError("the name of a Derstroff case has 8 characters, as in G5047443.TMP")

    def beside(name: str) -> Path:
        spellings = [path.with_name(spelling) for spelling in (name, name.upper(), name.lower())]
        return next((found for found in spellings if found.exists()), spellings[1])

    pairs = [
        (beside(f"{case[:2]}______.DAT"), beside(f"{case[0]}_{case[2:5]}___.DT{case[7]}"))
        for case in cases
    ]
    return max(pairs, key=lambda pair: pair[0].exists() + pair[1].exists())


def read_derstroff(text: str, path: Path) -> Problem:
    """Several levels and resources, from the file at `path` and the two beside it."""
    lines = _Lines(text)
    line = lines.text("the sizes")
    sizes = _SIZES.search(line) or _SIZES.search(lines.text("the sizes"))
    if not sizes:
        raise lines.error("expected the sizes, as in 'Periods 4 Products 10 Resources 3'")
    periods, count, machines = (
        lines.whole(lines.number(size, "the sizes"), "each size") for size in sizes.groups()
    )
    require_size(periods, items=count, resources=machines)
    ids = [f"P{number}" for number in range(1, count + 1)]
    lines.heading("Setup costs")
    setup = [sum(lines.wrapped(f"the setup costs of item {item}", machines)) for item in ids]
    lines.heading("Holding costs")
    holding = lines.wrapped("the holding costs", count)
    lines.heading("Capacities")
    resources = []
    for number in range(1, machines + 1):
        width = lines.width if number > 1 else 0
        resources.append(
            Resource(f"R{number}", lines.wrapped(f"the capacity of R{number}", periods))
        )
        lines.require_whole_line(width)
    structure, demands = (
        _Lines(read_text(file), f"{file.name}: ") for file in derstroff_companions(path, text)
    )
    routing, bom = _structure(structure, ids, machines)
    demand = _demand(demands, count, periods)
    return Problem(
        name=path.stem,
        periods=periods,
        items=[
            Item(item, setup_cost=setup[i], holding_cost=holding[i], demand=demand.get(i, 0))
            for i, item in enumerate(ids)
        ],
        bom=bom,
        resources=resources,
        routing=routing,
    )


def _structure(lines: _Lines, ids: list[str], machines: int) -> tuple[list[Route], list[BomLine]]:
    if lines.row("the number of items", 1) != [len(ids)]:
        raise lines.error(f"expected {len(ids)}, the number of items in the case")
    routing, bom = [], []
    for number, item in enumerate(ids, start=1):
        row = lines.exactly(lines.row(f"item {item}")[:8], 8, f"item {item}")
        if row[0] != number:
            raise lines.error(f"expected item {number}, not {row[0]:g}")
        resource = lines.whole(row[5], f"the resource of item {item}", machines)
        routing.append(Route(item, f"R{resource}", setup_time=row[1], unit_time=row[7]))
    while (row := lines.row("the next arc, or the closing 0"))[0] != 0:
        *ends, quantity, lead_time = lines.exactly(row, 4, "an arc")
        if lead_time:
            raise lines.error("a lead time on an arc is not supported: lead times belong to items")
        parent, component = (ids[lines.whole(end, "an item", len(ids)) - 1] for end in ends)
        bom.append(BomLine(parent, component, quantity))
    return routing, bom


def _demand(lines: _Lines, count: int, periods: int) -> dict[int, tuple[float, ...]]:
    lines.text("the mean demands")
    rows: list[list[float]] = []
    for period in range(1, periods + 1):
        width = lines.width if rows else 0
        what = f"the demand of period {period}"
        row = lines.row(what, len(rows[0]) if rows else None)
        lines.require_whole_line(width)
        if row[0] != period or len(row) > count + 1:
            raise lines.error(f"expected {period}, then the demands of at most {count} items")
        rows.append(row)
    return dict(enumerate(list(zip(*rows, strict=True))[1:]))
