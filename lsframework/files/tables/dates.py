"""Decides the order of day and month, and which periods a set of dates stands for."""

from __future__ import annotations

import calendar
import itertools
import math
from collections.abc import Collection, Sequence
from datetime import date

from lsframework.basics.limits import require_size
from lsframework.files.tables.labels import Label

_USUAL_ORDERS = ("dmy", "mdy")


def possible_orders(labels: Collection[Label]) -> list[str]:
    """The usual orders in which all of `labels` are dates."""
    open_dates = [dict(label.by_order) for label in labels if label.by_order]
    return [order for order in _USUAL_ORDERS if all(order in days for days in open_dates)]


def likelier_order(labels: Collection[Label], certain: Collection[int]) -> str | None:
    """The one order that fits the `certain` dates or spaces all evenly, if there is one."""
    days = {order: {dict(label.by_order)[order] for label in labels} for order in _USUAL_ORDERS}
    inside = [
        order
        for order in days
        if certain and min(certain) <= min(days[order]) and max(days[order]) <= max(certain)
    ]
    # Two dates are evenly spaced by chance too often.
    merged = {order: sorted({*days[order], *certain}) for order in days}
    even = [o for o in days if len(merged[o]) > 2 and _plausible(merged[o])]
    # Dates with dots are written day first wherever they are used.
    dotted = ["dmy"] if all("." in label.text for label in labels) else []
    return next((orders[0] for orders in (inside, even, dotted) if len(orders) == 1), None)


def _plausible(days: Sequence[int]) -> bool:
    return _step(days) % 7 == 0 or _months_apart(days) > 0 or _dense(days)


def evident_length(days: Sequence[int]) -> str | None:
    """The length of a period, if the sorted `days` leave no doubt of it."""
    if len(days) == 1:
        return "day"
    if _months_apart(days):
        return "month" if _months_apart(days) == 1 and _step(days) != 7 else None
    if _step(days) == 7:
        return "week"
    unbroken = days[-1] - days[0] == len(days) - 1
    return "day" if unbroken or (_dense(days) and not all(map(_is_workday, days))) else None


def periods_of(days: Sequence[int], length: str) -> tuple[list[int], dict[int, int]]:
    """Every period from the first of the sorted `days` to the last, and the period of each day.

    A period is known by a day in it: the one that the data use, or else its first.
    """
    if length == "month":
        months = [_month(day) for day in days]
        require_size(months[-1] - months[0] + 1)
        anchor = _day_of_month(days) or 1
        every = [_day_in(month, anchor) for month in range(months[0], months[-1] + 1)]
        return every, {day: _day_in(month, anchor) for day, month in zip(days, months, strict=True)}
    step = 7 if length == "week" else 1
    aligned = _step(days) % step == 0
    start = {day: day if aligned else day - date.fromordinal(day).weekday() for day in days}
    span = range(start[days[0]], start[days[-1]] + 1, step)
    require_size(len(span) * 5 // 7 if length == "workday" else len(span))
    return [day for day in span if length != "workday" or _is_workday(day)], start


def _step(days: Sequence[int]) -> int:
    return math.gcd(*(later - day for day, later in itertools.pairwise(days)))


def _dense(days: Sequence[int]) -> bool:
    return 2 * len(days) > days[-1] - days[0] + 1


def _is_workday(day: int) -> bool:
    return date.fromordinal(day).weekday() < 5


def _month(day: int) -> int:
    when = date.fromordinal(day)
    return 12 * when.year + when.month - 1


def _day_in(month: int, anchor: int) -> int:
    year, number = month // 12, month % 12 + 1
    return date(year, number, min(anchor, calendar.monthrange(year, number)[1])).toordinal()


def _day_of_month(days: Sequence[int]) -> int | None:
    """The day of the month that all share. 31 stands for the last."""
    anchors = (max(date.fromordinal(day).day for day in days), 31)
    return next((a for a in anchors if all(_day_in(_month(d), a) == d for d in days)), None)


def _months_apart(days: Sequence[int]) -> int:
    return _step([_month(day) for day in days]) if _day_of_month(days) else 0
