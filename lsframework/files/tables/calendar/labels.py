"""Understands one period label: a number, a date, a week, a month, or just a name."""

from __future__ import annotations

import contextlib
import datetime
import re
import unicodedata
from typing import Any, Literal

import attrs

from lsframework.files.tables.sources.sheet import cell_text, tidy

Kind = Literal["number", "date", "week", "month", "week of no year", "month of no year", "name"]

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
_SERIAL_ZERO_1904 = datetime.date(1904, 1, 1).toordinal()
_SERIALS = range(30_000, 80_000)
"""Spreadsheets' day numbers from 1982 to 2119. No count of periods comes near them."""
_WEEK = r"(?:w|wk|week|cw|kw|s|sem|semana|semaine|woche)[ ._-]*(?P<n>\d\d?)"
_YEAR = r"(?P<y>(?:19|20|21)\d\d)"
_YEAR_WEEKS = (rf"{_YEAR}[ /._-]*{_WEEK}", rf"{_WEEK}[ ,/._'-]+(?P<y>\d{{4}}|\d\d)")
_YEAR_NUMBERS = (rf"{_YEAR}(?:[-/._ ]|[- ]?m|)(?P<n>\d\d?)", rf"(?P<n>\d\d?)[-/.]{_YEAR}")
_NUMBERED = r"(?:(?:p|t|m|d|per|period|day|month)[ ._#-]*)?(?P<n>\d{1,9})(?:[.,]0{1,2})?"
_TIME = r"[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[-+]\d\d:?\d\d)?$"
_WEEK_OF = r"w/?[ce]|week (?:of|ending|starting|commencing)"
_WEEKDAY = rf"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|{_WEEK_OF}) "
_ENDING = re.compile(r"(?:w/?e|week ending) ", re.IGNORECASE)


@attrs.frozen
class Label:
    """A period as one cell spells it."""

    text: str
    kind: Kind = "name"
    index: int | None = None
    """Its position among all periods of its kind. For a date, the day's ordinal."""
    by_order: tuple[tuple[str, int], ...] = ()
    """For a date such as 03/04/2027: its ordinal under each order in which it exists."""
    template: str = "{n}"
    """Spells the label's neighbours in the same way."""

    @property
    def ends_week(self) -> bool:
        return self.kind == "date" and _ENDING.match(self.text) is not None

    @property
    def first_day(self) -> int | None:
        """The ordinal of the day on which it begins, if it has a place in the calendar."""
        if self.index is None or self.kind not in ("date", "week", "month"):
            return None
        if self.kind == "month":
            return datetime.date(self.index // 12, self.index % 12 + 1, 1).toordinal()
        return 7 * self.index + 1 if self.kind == "week" else self.index

    def spell(self, index: int) -> str:
        """The label of the period of this kind at `index`."""
        if self.kind == "date":
            return datetime.date.fromordinal(index).isoformat()
        year, number = 0, index
        if self.kind == "week":
            year, number, _ = datetime.date.fromordinal(7 * index + 1).isocalendar()
        elif self.kind == "month":
            year, number = index // 12, index % 12 + 1
        name = MONTHS[(number - 1) % 12].title()
        return self.template.format(n=number, y=year, yy=year % 100, name=name)


def parse_label(cell: Any, *, weeks: bool = False, from_1904: bool = False) -> Label:
    """What `cell` says. With `weeks`, 2027-03 is a week and not a month."""
    text = cell_text(cell)
    if isinstance(cell, datetime.date):
        return Label(text, "date", cell.toordinal())
    short = " ".join(unicodedata.normalize("NFKC", tidy(text)).split()) if len(text) < 60 else ""
    with contextlib.suppress(ValueError, OverflowError):
        zero = _SERIAL_ZERO_1904 if from_1904 else _SERIAL_ZERO
        return _date(text, short.lower(), zero) or _counted(text, short, weeks) or Label(text)
    return Label(text)


def has_week_number(cell: Any) -> bool:
    """Whether `cell` is like 2027-14, which cannot be a month."""
    return parse_label(cell).kind == "name" and parse_label(cell, weeks=True).kind == "week"


def _date(text: str, short: str, serial_zero: int) -> Label | None:
    short = re.sub(_WEEKDAY, "", re.sub(_TIME, "", short))
    first = re.fullmatch(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[日.]?", short)
    if match := first or re.fullmatch(r"((?:19|20|21)\d\d)(\d\d)(\d\d)", short):
        return Label(text, "date", _ordinal(*match.groups()))
    if (match := re.fullmatch(r"(\d{5})(?:\.0+)?", short)) and int(match[1]) in _SERIALS:
        return Label(text, "date", serial_zero + int(match[1]))
    if match := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", short):
        a, b, c = match.groups()
        found = []
        for order, parts in (("dmy", (c, b, a)), ("mdy", (c, a, b)), ("ymd", (a, b, c))):
            with contextlib.suppress(ValueError):
                found.append((order, _ordinal(*parts)))
        return Label(text, "date", by_order=tuple(found)) if found else None
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", short))
    months = [month for word in words if (month := _month(word))]
    digits = [word for word in words if word.isdecimal()]
    if len(words) == 3 and len(months) == 1 and len(digits) == 2:
        day, year = reversed(digits) if len(digits[0]) == 4 else digits
        return Label(text, "date", _ordinal(year, months[0], day))
    return None


def _counted(text: str, short: str, weeks: bool) -> Label | None:
    def matching(*patterns: str) -> re.Match[str] | None:
        return next(filter(None, (re.fullmatch(p, short, re.IGNORECASE) for p in patterns)), None)

    if match := matching(*_YEAR_WEEKS, *(_YEAR_NUMBERS if weeks else ())):
        monday = datetime.date.fromisocalendar(_year(match["y"]), int(match["n"]), 1)
        return Label(text, "week", monday.toordinal() // 7, template=_template(match))
    if match := matching(*_YEAR_NUMBERS):
        first = datetime.date(int(match["y"]), int(match["n"]), 1)
        return Label(text, "month", 12 * first.year + first.month - 1, template=_template(match))
    if (match := matching(_WEEK)) and int(match["n"]) <= 53:
        return Label(text, "week of no year", int(match["n"]), template=_template(match))
    if match := matching(_NUMBERED, _WEEK, r"(?:w|wk|week)[ ._-]*(?P<n>\d{3})"):
        return Label(text, "number", int(match["n"]), template=_template(match))
    # Jan-27 is how spreadsheets show a month, but Jan-04 and Jan 27 are more likely days.
    name = r"(?P<name>[a-z]+)\.?"
    dated = matching(
        rf"{name}[ ,/-]*{_YEAR}", rf"{name} ?[-'](?P<y>[2-9]\d)", rf"{_YEAR}[ -]{name}"
    )
    if dated and (month := _month(dated["name"])):
        return Label(text, "month", 12 * _year(dated["y"]) + month - 1, template=_template(dated))
    if (match := matching(name)) and (month := _month(match["name"])):
        return Label(text, "month of no year", month, template=_template(match))
    return None


def _template(match: re.Match[str]) -> str:
    template = match.string
    for group in sorted(match.groupdict(), key=match.start, reverse=True):
        found = match[group]
        padded = found.startswith("0") or ("y" in match.groupdict() and len(found) == 2)
        field = {
            "n": f"{{n:0{len(found)}}}" if padded and len(found) > 1 else "{n}",
            "y": "{y}" if len(found) == 4 else "{yy:02}",
            "name": "{name:.3}" if len(found) == 3 else "{name}",
        }[group]
        template = template[: match.start(group)] + field + template[match.end(group) :]
    return template


def _month(word: str) -> int | None:
    numbers = (n for n, name in enumerate(MONTHS, start=1) if name.startswith(word.lower()))
    return next(numbers, None) if len(word) >= 3 else None


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) <= 2 else 0)


def _ordinal(year: str, month: str | int, day: str) -> int:
    return datetime.date(_year(year), int(month), int(day)).toordinal()
