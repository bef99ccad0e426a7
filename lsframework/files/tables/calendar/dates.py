"""Decides the order of day and month, and the length of period that a set of dates shows."""

from __future__ import annotations

import calendar
import itertools
import math
from collections.abc import Collection, Sequence
from datetime import date

from lsframework.files.tables.calendar.labels import Label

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


def _step(days: Sequence[int]) -> int:
    return math.gcd(*(later - day for day, later in itertools.pairwise(days)))


def _dense(days: Sequence[int]) -> bool:
    return 2 * len(days) > days[-1] - days[0] + 1


def _is_workday(day: int) -> bool:
    return date.fromordinal(day).weekday() < 5


def month_of(day: int) -> int:
    when = date.fromordinal(day)
    return 12 * when.year + when.month - 1


def day_in(month: int, anchor: int) -> int:
    year, number = month // 12, month % 12 + 1
    return date(year, number, min(anchor, calendar.monthrange(year, number)[1])).toordinal()


def day_of_month(days: Sequence[int]) -> int | None:
    """The day of the month that all share. 31 stands for the last."""
    anchors = (max(date.fromordinal(day).day for day in days), 31)
    return next((a for a in anchors if all(day_in(month_of(d), a) == d for d in days)), None)


def _months_apart(days: Sequence[int]) -> int:
    return _step([month_of(day) for day in days]) if day_of_month(days) else 0
