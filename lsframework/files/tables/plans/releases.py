"""Reads a plan's workbook, in which the lots or the lots to release may have been edited."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable

import attrs

from lsframework.basics.errors import brief, suggestion
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import schema
from lsframework.files.tables.plans import as_written
from lsframework.files.tables.plans.as_written import AsWritten, Lots, totals
from lsframework.files.tables.plans.lots import LabelledLot, Names, lots_sheet, read_lots
from lsframework.files.tables.sources.sheet import Log, Sheet
from lsframework.files.tables.sources.xlsx_source import Workbook
from lsframework.model import structure
from lsframework.model.problem import Problem

SHEET = "release now"
_EDITS_NAMED = 8
_AGREE = f"make the sheets {SHEET!r} and 'lots' agree, or delete the sheet {SHEET!r}"


def read_workbook(
    book: Workbook,
    written: AsWritten | None,
    problem: Problem,
    names: Names,
    settings: ReaderSettings,
    log: Log,
) -> list[LabelledLot]:
    """The sheet `lots`, with the edits that were made on the sheet of lots to release."""
    lots = read_lots(lots_sheet(book), names, settings, log)
    titles = [name for name in book.names if schema.plain(name) == schema.plain(SHEET)]
    if not titles or len(book.names) == 1:
        return lots
    sheet, listed = book.sheet(titles[0]), totals(lots)
    shown = _shown(sheet, names, settings, log)
    if written is None:
        first = first_periods(problem)
        # The grid is large, so it is read only where there is something to settle.
        if not (differing := _differing(shown, _to_release(listed, problem, names, first))):
            return lots
        if (written := as_written.from_grid(book, first)) is None:
            cause = "differs from the sheet 'lots', and nothing shows which was edited"
            log.error(sheet.place, f"{_named(differing[0])} {cause}; {_AGREE}")
            log.raise_errors()
        assert written
        # The problem cannot say which lot an item released if it no longer has that item.
        gone = {
            key: written.lots[key] for key in shown if key in written.lots and key[0] not in first
        }
        written = attrs.evolve(written, released=written.released | gone)
    edits = _edits(shown, listed, written, sheet.place, log)
    for item, start in (key for key, quantity in edits.items() if quantity and names.closed):
        if item not in names.lead_time:
            log.error(
                sheet.place, f"{brief(item)} is not in items{suggestion(item, names.lead_time)}"
            )
        if start not in names.labels:
            log.error(sheet.place, f"{_named((item, start))}: there is no such period")
    ticks = {(lot.item, lot.start): lot.tick for lot in lots if lot.tick}
    for key in (key for key in ticks if edits.get(key) == 0):
        log.error(ticks[key], f"{_named(key)} is pinned, but was moved or removed; {_AGREE}")
    log.raise_errors()
    if not edits:
        return lots
    told = [f"{_named(key)} is now {quantity:.10g}" for key, quantity in edits.items()]
    told[_EDITS_NAMED:] = [f"and {len(told) - _EDITS_NAMED} more"] * (len(told) > _EDITS_NAMED)
    log.note(sheet.place, f"its edits count: {'; '.join(told)}")
    edited = dict.fromkeys(ticks, 0.0) | listed | edits
    return [LabelledLot(*key, quantity, ticks.get(key, "")) for key, quantity in edited.items()]


def first_periods(problem: Problem) -> dict[str, int]:
    """The period, from 0, in which each item may first start a new lot."""
    parents = structure.parents_of(problem)
    windows = structure.windows(problem, parents, structure.parents_first(parents))
    return {item.id: span[0] - 1 for item, span in zip(problem.items, windows, strict=True)}


def _shown(sheet: Sheet, names: Names, settings: ReaderSettings, log: Log) -> Lots:
    """A row that was left alone may name what the problem no longer has, so any name passes."""
    any_names = attrs.evolve(names, closed=False)
    return totals(read_lots(sheet, any_names, settings, log, any_columns=True))


def _to_release(lots: Lots, problem: Problem, names: Names, first: dict[str, int]) -> Lots:
    """What the sheet of lots to release would show for `lots`."""
    position = {label: index for index, label in enumerate(names.labels)}
    firm = totals(
        (item.id, names.labels[0], item.firm[0] if isinstance(item.firm, tuple) else item.firm)
        for item in problem.items
    )
    return firm | {key: lots[key] for key in lots if position.get(key[1], -1) == first.get(key[0])}


def _edits(shown: Lots, listed: Lots, written: AsWritten, place: str, log: Log) -> Lots:
    """The new quantity of each lot that was edited on the release sheet, and not on `lots`."""
    for key, quantity in written.firm.items():
        firm = f"{_named(key)} is a firm lot, which only the input's table 'firm' can change"
        if key not in shown:
            log.note(place, f"{firm}, so it stays")
        elif not _same(shown[key], quantity):
            log.error(place, f"{firm}; put back {quantity:.10g}")
    shown = {key: quantity for key, quantity in shown.items() if key not in written.firm}
    released = _by_item(written.released)
    edits: Lots = {}
    for item, edited in _by_item(_differing(shown, written.released)).items():
        keys = list(dict.fromkeys([*released[item], *edited]))
        # A lot that was moved or added joins any later lot that starts in the same period.
        later = {key: written.lots.get(key, 0) - written.released.get(key, 0) for key in keys}
        wanted = {key: later[key] + shown.get(key, 0) for key in keys}
        gave_up = any(shown.get(key, 0) < written.released.get(key, 0) for key in edited)
        if all(_same(listed.get(key, 0), written.lots.get(key, 0)) for key in keys):
            edits |= {key: wanted[key] for key in edited}
            unclear = [key for key in edited if later[key] and not gave_up]
            cause = "was added here, but may be the lot that the sheet 'lots' already has"
        else:
            unclear = [
                key
                for key in keys
                if not any(_same(listed.get(key, 0), q) for q in (wanted[key], shown.get(key, 0)))
            ]
            cause = "was edited on both sheets"
        for key in unclear:
            both = f"{shown.get(key, 0):.10g} here and {listed.get(key, 0):.10g} there"
            log.error(place, f"{_named(key)} {cause}: the quantity is {both}; {_AGREE}")
    return edits


def _by_item(keys: Iterable[tuple[str, str]]) -> dict[str, list[tuple[str, str]]]:
    groups = defaultdict(list)
    for key in keys:
        groups[key[0]].append(key)
    return groups


def unchanged(lots: Lots, others: Lots) -> bool:
    return not _differing(lots, others)


def _differing(lots: Lots, others: Lots) -> list[tuple[str, str]]:
    return [key for key in lots | others if not _same(lots.get(key, 0), others.get(key, 0))]


def _same(quantity: float, other: float) -> bool:
    """A spreadsheet saves 15 digits."""
    return math.isclose(quantity, other, rel_tol=1e-12)


def _named(key: tuple[str, str]) -> str:
    return f"{brief(key[0])} in period {brief(key[1])}"
