"""Reads a plan from any file that holds one: for its own problem, or to compare with."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError
from lsframework.basics.text import read_bytes
from lsframework.files import json_format, plan_documents
from lsframework.files.plan_documents import stated_cost
from lsframework.files.plan_seal import verified
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.plans import as_written, decisions, releases, run_order
from lsframework.files.tables.plans import lots as plans
from lsframework.files.tables.plans.as_written import Inputs, Lots, totals
from lsframework.files.tables.plans.decisions import LabelledDecision
from lsframework.files.tables.plans.lots import LabelledLot, Names
from lsframework.files.tables.sources import csv_source, xlsx_source
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.plan import Decision, Lot, Plan
from lsframework.model.problem import Problem


@attrs.frozen(kw_only=True)
class Previous:
    """A plan that may belong to another calendar, and to other items."""

    name: str = "the previous plan"
    lots: Lots
    periods: tuple[str, ...] | None = None
    """Its own calendar, where the file has it."""
    cost: float | None = None
    """What it cost on its own data, where the file says so and its lots were not edited."""
    pins: Lots = attrs.field(factory=dict)
    """The lots that are ticked. One of 0 bars a lot."""
    decisions: Sequence[LabelledDecision] = ()
    labelled: bool = True
    """False if the file only counts its periods. They then have the problem's labels here."""
    items: tuple[str, ...] | None = None
    """The ids of its own problem's items, where the file has them."""
    inputs: Inputs | None = None
    """The data that it was planned on, and its closing `stock`, where the file has them."""


def read_plan(
    path: Path, content: bytes, problem: Problem, settings: ReaderSettings, log: Log
) -> Plan:
    """The plan in a file's `content`. Errors do not name the file."""
    names, sequences = Names.of(problem), None
    if _is_workbook(path, content):
        book = xlsx_source.Workbook(content)
        written = as_written.stored(book)
        rows = releases.read_workbook(book, written, problem, names, settings, log)
        sequences = run_order.sequences_in(book, problem, settings, log)
        decided, seal = (written.decisions, written.seal) if written else ((), None)
    elif _is_csv(path, content):
        sheet = plans.csv_sheet(content, settings.encoding, log)
        _, decided, seal = decisions.taken_from_header(sheet)
        rows = plans.read_lots(sheet, names, settings, log)
    else:
        document = plan_documents.document_in(content)
        plan = verified(plan_documents.plan_in(document, problem), document.get("seal"), problem)
        return plan_documents.with_lists(plan, document, problem)
    period = {label: number for number, label in enumerate(problem.labels, start=1)}
    lots = [(Lot(row.item, period[row.start], row.quantity), row.tick) for row in rows]
    stated = (
        Decision(d.name, d.subject, period[d.period], d.value)
        for d in decided
        if d.period in period
    )
    pins = [lot for lot, tick in lots if tick]
    plan = Plan((lot for lot, _ in lots if lot.quantity), stated, pins=pins)
    plan = verified(plan, seal, problem)
    # A CSV file holds its sequences out of sight, so they must not bind lots that were edited.
    if plan.settled and not _is_workbook(path, content):
        return plan
    return plan_documents.with_lists(plan, {"sequences": sequences}, problem)


def load_previous(path: str | os.PathLike[str], problem: Problem, **settings: Any) -> Previous:
    """Read a plan to compare with. The keywords are those of `load`."""
    source, reading = Path(path), ReaderSettings(**settings)
    content = read_bytes(source)
    try:
        if _is_workbook(source, content):
            previous, rows = _from_workbook(xlsx_source.Workbook(content), problem, reading)
        elif _is_csv(source, content):
            previous, rows = _from_csv(content, problem, reading)
        else:
            previous, rows = _from_document(plan_documents.document_in(content), problem)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}", error.faults) from None
    pins = {(row.item, row.start): row.quantity for row in rows if row.tick}
    counted = not previous.periods and bool(rows) and all(row.by_number for row in rows)
    return attrs.evolve(previous, name=source.name, pins=pins, labelled=not counted)


def _from_workbook(
    book: xlsx_source.Workbook, problem: Problem, settings: ReaderSettings
) -> tuple[Previous, list[LabelledLot]]:
    stored = as_written.stored(book)
    written = stored or as_written.from_grid(book, {})
    names = _open_names(problem, *((written.periods, written.lots) if written else (None, {})))
    rows = releases.read_workbook(book, stored, problem, names, settings, plans.silent())
    if written is None:
        return Previous(lots=totals(rows)), rows
    edited = not releases.unchanged(totals(rows), written.lots)
    return Previous(
        lots=totals(rows),
        periods=written.periods,
        cost=None if edited else written.cost or _cost_in_summary(book),
        decisions=written.decisions,
        items=written.items,
        inputs=written.inputs,
    ), rows


def _from_csv(
    content: bytes, problem: Problem, settings: ReaderSettings
) -> tuple[Previous, list[LabelledLot]]:
    sheet = plans.csv_sheet(content, settings.encoding, plans.silent())
    periods, decided, _ = decisions.taken_from_header(sheet)
    rows = plans.read_lots(sheet, _open_names(problem, periods, {}), settings, plans.silent())
    return Previous(lots=totals(rows), periods=periods, decisions=decided), rows


def _from_document(document: Any, problem: Problem) -> tuple[Previous, list[LabelledLot]]:
    plan = json_format.plan_from_document(document)
    if document.get("status") in ("infeasible", "unknown"):
        raise InputError("this result has no plan to compare with")
    periods = as_written.texts(document.get("periods"))
    lots, pins = plan_documents.rows_in(document, periods or problem.labels)
    return Previous(
        lots=totals(lots),
        periods=periods,
        cost=stated_cost(document.get("cost")),
        decisions=decisions.labelled(plan.decisions, periods or problem.labels),
        items=as_written.texts(document.get("item_ids")),
        inputs=as_written.inputs_from(document.get("inputs"), periods or ()),
    ), lots + pins


def _open_names(problem: Problem, periods: tuple[str, ...] | None, lots: Lots) -> Names:
    names = attrs.evolve(Names.of(problem), closed=False)
    if periods is None:
        return names
    items = dict.fromkeys((item for item, _ in lots), 0)
    return Names(periods, {**items, **names.lead_time}, closed=False)


def _cost_in_summary(book: xlsx_source.Workbook) -> float | None:
    rows = book.sheet("summary").rows if "summary" in book.names else []
    return next((stated_cost(row[1]) for row in rows if row[1:] and row[0] == "cost"), None)


def _is_workbook(path: Path, content: bytes) -> bool:
    return xlsx_source.is_workbook(content) or path.suffix.lower() in xlsx_source.SUFFIXES


def _is_csv(path: Path, content: bytes) -> bool:
    return path.suffix.lower() in csv_source.SUFFIXES and not content.lstrip().startswith(b"{")
