"""Spreads a quantity over the days that it is for, and sets a forecast against the orders."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction

from lsframework.basics.question import Question
from lsframework.files.settings import CHOICES
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.records import Record
from lsframework.files.tables.sources.sheet import Log, some

FORECAST = "forecast"
"""Among a record's amounts, the forecast that stands beside orders."""


def spread(value: float, first: int, last: int, timeline: Timeline) -> Iterator[tuple[int, float]]:
    """Even shares by the day. Those outside the periods are at -1, and at their count."""
    edges = [first, *(day for day in timeline.bounds if first < day <= last), last + 1]
    for start, stop in itertools.pairwise(edges):
        yield timeline.holding(start), units.scaled(value, Fraction(stop - start, last + 1 - first))


def has_orders(tables: Iterable[Table]) -> bool:
    """Whether any demand is not a forecast. If none is, the forecast is simply the demand."""
    return any(
        table.name == "demand" and not table.is_forecast and table.rows.keys() - table.forecast_rows
        for table in tables
    )


def combine(
    records: Iterable[Record], tables: Iterable[Table], setting: str | None, log: Log
) -> None:
    """Make each item's demand out of its orders and its forecast."""
    both = []
    for record in records:
        if (forecast := record.amounts.pop(FORECAST, None)) is None:
            continue
        orders = record.amounts_of("demand", len(forecast))
        pairs = list(zip(orders, forecast, strict=True))
        if any(map(all, pairs)):
            both.append(record.key[0])
        orders[:] = map(units.exact_sum if setting == "added" else max, pairs)
    if both and not setting:
        table = next(t for t in tables if t.is_forecast or t.forecast_rows or FORECAST in t.columns)
        message = (
            f"there are both a forecast and orders for {some(both, 3)}. The "
            "orders are taken to consume the forecast, so the larger counts; or are they added?"
        )
        answers = tuple((FORECAST, choice) for choice in CHOICES[FORECAST])
        log.ask(Question(table.title, None, message, answers), about=FORECAST)
