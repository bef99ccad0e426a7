"""Reads a plan from any file that holds one: for its own problem, or to compare with."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import Fault, InputError, brief
from lsframework.basics.text import decode, read_bytes
from lsframework.files import json_format
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.plans import as_written, releases
from lsframework.files.tables.plans import lots as plans
from lsframework.files.tables.plans.as_written import Lots, totals
from lsframework.files.tables.plans.lots import Names
from lsframework.files.tables.sources import csv_source, xlsx_source
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.checker import Checker
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.model.validation import number_fault


@attrs.frozen(kw_only=True)
class Previous:
    """A plan that may belong to another calendar, and to other items."""

    name: str
    lots: Lots
    periods: tuple[str, ...] | None = None
    """Its own calendar, where the file has it."""
    cost: float | None = None
    """What it cost on its own data, where the file says so and its lots were not edited."""


def read_plan(
    path: Path, content: bytes, problem: Problem, settings: ReaderSettings, log: Log
) -> Plan:
    """The plan in a file's `content`. Errors do not name the file."""
    names = Names.of(problem)
    if _is_workbook(path, content):
        lots = releases.read_workbook(xlsx_source.Workbook(content), problem, names, settings, log)
    elif _is_csv(path, content):
        lots = plans.read_lots(
            plans.csv_sheet(content, settings.encoding, log), names, settings, log
        )
    else:
        plan = json_format.plan_from_document(_document(content))
        # The checker refuses unknown items and periods. Here its error gets the file's name.
        checker = Checker(problem)
        checker.table(plan)
        try:
            checker.decisions(plan)
        except InputError:
            # They were made for other data, and follow from the lots in any case.
            return Plan(plan.lots)
        return plan
    period = {label: number for number, label in enumerate(problem.labels, start=1)}
    return Plan(Lot(item, period[start], quantity) for item, start, quantity in lots)


def load_previous(path: str | os.PathLike[str], problem: Problem, **settings: Any) -> Previous:
    """Read a plan to compare with. The keywords are those of `load`."""
    source, reading = Path(path), ReaderSettings(**settings)
    content, log = read_bytes(source), Log(lambda notice: None)
    names = attrs.evolve(Names.of(problem), closed=False)
    try:
        if _is_workbook(source, content):
            book = xlsx_source.Workbook(content)
            written = as_written.stored(book) or as_written.from_grid(book, {})
            if written is not None:
                items = dict.fromkeys((item for item, _ in written.lots), 0)
                names = Names(written.periods, {**items, **names.lead_time}, closed=False)
            lots = totals(releases.read_workbook(book, problem, names, reading, log))
            if written is None:
                return Previous(name=source.name, lots=lots)
            cost = written.cost or _cost_in_summary(book)
            cost = cost if releases.unchanged(lots, written.lots) else None
            return Previous(name=source.name, lots=lots, periods=written.periods, cost=cost)
        if _is_csv(source, content):
            sheet = plans.csv_sheet(content, reading.encoding, log)
            return Previous(
                name=source.name, lots=totals(plans.read_lots(sheet, names, reading, log))
            )
        return _from_document(source.name, _document(content), problem)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}", error.faults) from None


def _from_document(name: str, document: Any, problem: Problem) -> Previous:
    """A lot with no label, in a file with no calendar, is taken to be in the problem's."""
    plan = json_format.plan_from_document(document)
    if document.get("status") in ("infeasible", "unknown"):
        raise InputError("this result has no plan to compare with")
    stated = document.get("periods")
    periods = tuple(map(str, stated)) if isinstance(stated, list) else None
    labels = dict(enumerate(periods or problem.labels, start=1))
    lots, faults = [], []
    for number, (lot, row) in enumerate(zip(plan.lots, document["lots"], strict=True), start=1):
        if wrong := number_fault(lot.quantity):
            faults.append(Fault(f"lot {number}: quantity {wrong}"))
        elif type(lot.period) is not int or lot.period < 1:
            faults.append(Fault(f"lot {number}: period must be 1 or more, not {brief(lot.period)}"))
        else:
            start = row.get("start") or labels.get(lot.period, f"number {lot.period}")
            lots.append((lot.item, start, lot.quantity))
    if faults:
        raise InputError.listing(faults)
    return Previous(name=name, lots=totals(lots), periods=periods, cost=_cost(document.get("cost")))


def _cost_in_summary(book: xlsx_source.Workbook) -> float | None:
    rows = book.sheet("summary").rows if "summary" in book.names else []
    return next((_cost(row[1]) for row in rows if row[1:] and row[0] == "cost"), None)


def _cost(value: Any) -> float | None:
    return float(value) if type(value) in (int, float) and 0 <= value < math.inf else None


def _is_workbook(path: Path, content: bytes) -> bool:
    return xlsx_source.is_workbook(content) or path.suffix.lower() in xlsx_source.SUFFIXES


def _is_csv(path: Path, content: bytes) -> bool:
    return path.suffix.lower() in csv_source.SUFFIXES and not content.lstrip().startswith(b"{")


def _document(content: bytes) -> Any:
    """The JSON of a result, or the same from within a report."""
    text = decode(content)
    if not text.lstrip().startswith("<"):
        return json_format.parse(text)
    plan = _script(text, "lsframework-plan")
    if not isinstance(plan, Mapping):
        raise InputError("this page is not a report that lsframework wrote, so it holds no plan")
    if "periods" not in plan and isinstance(charts := _script(text, "lsframework-charts"), Mapping):
        return {**plan, "periods": charts.get("periods")}
    return plan


def _script(page: str, name: str) -> Any:
    _, found, rest = page.partition(f'id="{name}">')
    return json_format.parse(rest.partition("</script>")[0]) if found else None
