"""Units of quantity and of time, as exports spell them."""

from __future__ import annotations

import datetime
import functools
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from lsframework.files.tables.sources.sheet import Measured
from lsframework.files.tables.vocabulary import WORDS, plain, words

_POUND, _INCH = Fraction("453.59237"), Fraction("0.0254")
_SIZES: dict[str, dict[str, Fraction | int]] = {
    "mass": {
        "mg milligram": Fraction(1, 1000),
        "g gr grm gram gramm gramme": 1,
        "kg kgm kilo kilogram kilogramm kilogramme": 1000,
        "t to tne tonne metricton": 10**6,
        "lb pound": _POUND,
        "oz ounce": _POUND / 16,
    },
    "length": {
        "mm millimeter millimetre": Fraction(1, 1000),
        "cm centimeter centimetre": Fraction(1, 100),
        "dm decimeter decimetre": Fraction(1, 10),
        "m mtr meter metre": 1,
        "km kilometer kilometre": 1000,
        "in inch inches": _INCH,
        "ft foot feet": 12 * _INCH,
        "yd yard": 36 * _INCH,
    },
    "area": {
        "mm2": Fraction(1, 10**6),
        "cm2": Fraction(1, 10**4),
        "m2 sqm squaremeter squaremetre": 1,
        "ft2 sqft squarefoot squarefeet": (12 * _INCH) ** 2,
    },
    "volume": {
        "ml cm3 cc ccm milliliter millilitre": Fraction(1, 1000),
        "cl centiliter centilitre": Fraction(1, 100),
        "dl deciliter decilitre": Fraction(1, 10),
        "l lt ltr dm3 liter litre": 1,
        "hl hectoliter hectolitre": 100,
        "m3 cbm cubicmeter cubicmetre": 1000,
        "gal gallon galus usgal gallonus": 231_000 * _INCH**3,
        "floz flozus": 231_000 * _INCH**3 / 128,
        "ft3 cubicfoot cubicfeet": 1000 * (12 * _INCH) ** 3,
    },
    "count": {"pc pce piece ea each unit no st stk stück un u item": 1, "dozen doz dz": 12},
}
_UNITS = {
    plain(name): (dimension, Fraction(size))
    for dimension, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
SECONDS = {"second": 1, "minute": 60, "hour": 3600}
DAYS = {"day": 1, "week": 7, "month": 30, "year": 365}
_TIME_WORDS = {
    "second": "s sec secs second seconds sek sekunden secondes segundos secondi",
    "minute": "min mins minute minutes minuten minuto minutos minuti",
    "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur",
    "day": "d day days calendarday calendardays t tag tage tagen "
    "jour jours día días dia dias giorni dagen",
    "workday": "wd workday workdays workingday workingdays businessday businessdays arbeitstage",
    "week": "w wk wks week weeks woche wochen semaine semaines semana semanas settimane",
    "month": "m mo month months monat monate mois meses",
    "year": "y yr year years annum",
}
TIME_UNITS = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
_WITH_UNIT = re.compile(r"<?\+?([\d.,' ]*\d) ?([^\W\d_][\w .]*?)>?")
_CLOCK = re.compile(r"(?:(\d{1,5}) (?:days?,? )?)?(\d{1,5}):(\d\d)(?::(\d\d))?(?:[.,](\d{1,6}))?")
PER = ("per", "/", "pro", "je", "par", "por")
_SHORT_WORD = 3
"""A unit of this few letters counts only at a heading's end: `Min stock` has no minutes."""


@functools.lru_cache(maxsize=1024)
def ratio(unit: str, other: str) -> Fraction | None:
    """How many of `other` make one `unit`, if they measure the same thing."""
    (dimension, size), (other_dimension, other_size) = _measure(unit), _measure(other)
    return size / other_size if dimension == other_dimension else None


def is_measure(unit: str) -> bool:
    """Whether this is a known unit of something other than a count."""
    return _measure(unit)[0] in _SIZES.keys() - {"count"}


def _measure(unit: str) -> tuple[str, Fraction]:
    word = plain(unit)
    singular = word.removesuffix("s")
    return _UNITS.get(word) or _UNITS.get(singular) or (f"one {singular}", Fraction(1))


def scaled(value: float, factor: Fraction | float) -> float:
    """The product of the numbers as they are written, so that 3 times 0.1 is 0.3."""
    if factor == 1:
        return value
    exact = Fraction(str(value)) * Fraction(str(factor))
    return int(exact) if exact.denominator == 1 else float(exact)


def split(cell: Any, heading_unit: str = "") -> tuple[Any, str]:
    """A cell such as `250 g`, `2W` or `0:30` as its number and its unit, if it has one.

    1:30 is an hour and a half, unless the heading counts minutes or seconds.
    """
    if isinstance(cell, Measured):
        return (float(cell), cell.unit) if is_known(cell.unit) else (cell, "")
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds(), "second"
    if isinstance(cell, datetime.time):
        cell = f"{cell:%H:%M:%S.%f}"
    if not isinstance(cell, str) or len(cell) > 40:
        return cell, ""
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:4])
        if not clock[4] and not days and (clock[5] or heading_unit in ("minute", "second")):
            hours, minutes, seconds = 0, hours, minutes
        whole = ((24 * days + hours) * 60 + minutes) * 60 + seconds
        return float(f"{whole}.{clock[5] or 0}"), "second"
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and is_known(match[2]) else (cell, "")


def is_known(unit: str) -> bool:
    return "/" not in unit and (plain(unit) in TIME_UNITS or _measure(unit)[0] in _SIZES)


def is_clock(cell: Any) -> bool:
    if isinstance(cell, str):
        return _CLOCK.fullmatch(cell) is not None
    return isinstance(cell, datetime.time | datetime.timedelta)


def stated_in(heading: str) -> tuple[str, str]:
    """The unit of time or the percent that any heading speaks of, and the time that it is per."""
    parts, unit, per = words(heading), "", ""
    for turn, word in enumerate(parts):
        after_per = turn > 0 and parts[turn - 1] in PER
        at_end = turn > 0 and (turn == len(parts) - 1 or parts[turn + 1] in PER)
        time = TIME_UNITS.get(word) if len(word) > _SHORT_WORD or after_per or at_end else None
        if word in ("%", "pct", "percent", "percentage", "prozent"):
            unit = "%"
        elif time and after_per:
            per = time
        elif time:
            unit = (
                "workday" if time == "day" and {"working", "work", "business"} & {*parts} else time
            )
    return unit, per


def measures_time(heading: str) -> bool:
    """Whether a heading is of a length of time: `Safety days`, but not `Stock at month end`."""
    return WORDS["durations"].are_in(heading) and not stated_in(heading)[1]


def exact_sum(values: Iterable[float]) -> float:
    """The sum of the numbers as they are written, so that 0.3 less 0.1 and 0.2 is 0."""
    exact = sum(value if type(value) is int else Fraction(str(value)) for value in values)
    return int(exact) if exact == int(exact) else float(exact)
