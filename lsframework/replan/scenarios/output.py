"""Scenarios side by side: on the terminal, in a workbook, in a page and as JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from lsframework.basics.text import write_text
from lsframework.basics.wording import at_most, counted, money, percent, quantity
from lsframework.files.cells import names_in, require_fit_for_cells, workbook
from lsframework.files.json_format import dumps
from lsframework.model.verdict import Missed
from lsframework.replan.scenarios.record import Scenario, Scenarios
from lsframework.report import statements, terminal
from lsframework.report.columns import aligned, headed, paragraphs
from lsframework.report.outcome import lot_rows

SUFFIXES = (".xlsx", ".html", ".json")
_LOTS_ON_THE_TERMINAL, _LOTS_IN_THE_PAGE, _FINDINGS_SHOWN = 8, 2_000, 5
_LOT_HEADINGS = ("item", "start", "in the base", "here")


class Line(NamedTuple):
    """One figure for every scenario."""

    heading: str
    values: list[Any]
    spell: Callable[[Any], str]
    is_part: bool = False

    @property
    def texts(self) -> list[str]:
        return ["" if value is None else self.spell(value) for value in self.values]


def lines(compared: Scenarios) -> Iterator[Line]:
    """The table that every form shows."""
    every = compared.scenarios

    def line(heading: str, spell: Callable[[Any], str], read: Callable[[Scenario], Any]) -> Line:
        return Line(heading, [None if one.cost is None else read(one) for one in every], spell)

    def against_base(heading: str, read: Callable[[Scenario], Any], spell: Any = _signed) -> Line:
        values = (None if one.difference is None else read(one) for one in every[1:])
        return Line(heading, [None, *values], spell)

    yield Line("status", [one.result.status for one in every], str)
    yield line("cost", money, lambda one: one.cost)
    parts = [one.result.costs.parts if one.result.costs else None for one in every]
    for part in _parts(compared):
        values = [None if costs is None else costs.get(part, 0.0) for costs in parts]
        yield Line(part.replace("_", " "), values, money, is_part=True)
    yield against_base("difference", lambda one: one.difference)
    for end, heading in enumerate(("proved at least", "proved at most")):
        ends = against_base(heading, lambda one, end=end: one.difference_range[end])  # type: ignore[misc]
        yield ends._replace(is_part=True)
    yield line("bound", money, lambda one: one.bound)
    yield line("gap", at_most, lambda one: one.result.gap)
    yield line("shipped on time", percent, lambda one: one.on_time)
    missed = [attrs.asdict(one.result.missed or Missed()) for one in every]
    for kind, words in statements.MISSES.items():
        if any(units[kind] for units in missed):
            yield Line(words, [units[kind] for units in missed], quantity)
    yield line("overtime worked", quantity, lambda one: one.overtime)
    yield line("mean stock, in units", _rounded, lambda one: one.stock)
    yield line("lots", quantity, lambda one: len(one.result.lots))
    yield against_base("changed lots", lambda one: len(one.changed_lots), quantity)


def summary(compared: Scenarios) -> str:
    every = compared.scenarios
    table = [["", *(one.name for one in every)]]
    table += [["  " * line.is_part + line.heading, *line.texts] for line in lines(compared)]
    blocks = [terminal.questions(compared), aligned(table, right=range(1, len(every) + 1))]
    for one in every:
        if one is not every[0] or one.cost is None:
            findings = one.diagnosis.lines(_FINDINGS_SHOWN) if one.diagnosis else []
            blocks.append([f"{one.name}: {one.message}", *(f"  {line}" for line in findings)])
        if one.changed_lots:
            rows = aligned([_LOT_HEADINGS, *_lot_texts(one, _LOTS_ON_THE_TERMINAL)], right=(2, 3))
            heading = f"It differs from the base in {counted(len(one.changed_lots), 'lot')}:"
            blocks[-1] += headed(heading, rows, len(one.changed_lots) - len(rows) + 1)
    return paragraphs([*blocks, [compared.message] * bool(compared.message)])


def write(compared: Scenarios, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_text(path, dumps(compared.to_dict()))
    elif suffix == ".html":
        write_text(path, _page(compared))
    else:
        _workbook(compared, path)


def _page(compared: Scenarios) -> str:
    from lsframework.report.page import templates

    every = compared.scenarios
    return (
        templates()
        .get_template("scenarios.html")
        .render(
            compared=compared,
            lines=list(lines(compared)),
            parts=_parts(compared),
            dearest=max(one.cost or 0 for one in every) or 1,
            widest=max(abs(end) for one in every for end in one.difference_range or (0,)) or 1,
            signed=_signed,
            lot_headings=_LOT_HEADINGS,
            lots=[_lot_texts(one, _LOTS_IN_THE_PAGE) for one in every],
            notes=_notes(compared),
        )
    )


def _workbook(compared: Scenarios, path: Path) -> None:
    from lsframework.report.sheets import Sheets

    every = compared.scenarios
    for one in every:
        require_fit_for_cells([one.name, *names_in(one.problem)], path)
    sentences = [statements.questions_heading(compared)] if compared.questions else []
    sentences += [f"{statements.place_of(q)}: {q.message}" for q in compared.questions]
    for one in every:
        sentences.append(f"{one.name}: {one.message}")
        sentences += one.diagnosis.lines(_FINDINGS_SHOWN) if one.diagnosis else []
    table: list[Any] = [["figure", *(one.name for one in every)]]
    for line in lines(compared):
        scale = 100 if line.spell in (percent, at_most) else 1
        heading = "   " * line.is_part + line.heading + ", in %" * (scale > 1)
        if line.spell is not str:
            table.append([heading, *(v if v is None else v * scale for v in line.values)])
    changed = [(one.name, *attrs.astuple(lot)) for one in every for lot in one.changed_lots]
    lots = [
        (one.name, *row)
        for one in every
        if one.result.plan
        for row in lot_rows(one.problem, one.result.plan)[1:]
    ]
    with workbook(path) as book:
        sheets = Sheets(book)
        sheets.table("side by side", table, grid=True)
        sheets.summary("Scenarios", [*sentences, *_notes(compared)], None)
        empty = "No variant's lots differ from the base's."
        sheets.table("changed lots", [("scenario", *_LOT_HEADINGS), *changed], 2, empty=empty)
        sheets.table("all lots", [("scenario", "item", "start", "arrival", "quantity"), *lots], 2)


def _parts(compared: Scenarios) -> list[str]:
    """The parts of the cost that any scenario pays."""
    costs = (one.result.costs for one in compared.scenarios if one.result.costs)
    parts = [one.parts for one in costs]
    names = dict.fromkeys(name for one in parts for name in one)
    return [name for name in names if any(one.get(name) for one in parts)]


def _notes(compared: Scenarios) -> list[str]:
    """A note that every input has is given once."""
    every = compared.scenarios
    shared = [note for note in every[0].result.notes if all(note in s.result.notes for s in every)]
    own = (f"{s.name}: {note}" for s in every for note in s.result.notes if note not in shared)
    return [*[compared.message] * bool(compared.message), *shared, *own]


def _lot_texts(one: Scenario, most: int) -> list[tuple[str, ...]]:
    return [
        (lot.item, lot.start, quantity(lot.base_quantity), quantity(lot.quantity))
        for lot in one.changed_lots[:most]
    ]


def _signed(amount: float) -> str:
    amount = round(amount, 9)
    return ("+" if amount > 0 else "-" if amount < 0 else "") + money(abs(amount))


def _rounded(units: float) -> str:
    return quantity(round(units) if units >= 1_000 else units)
