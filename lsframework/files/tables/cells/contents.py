"""Says what sort of thing a column holds, from its cells alone."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection
from typing import Any, Literal

from lsframework.files.tables.cells import statuses, units
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.sources.sheet import Unreadable, cell_text, is_dash

Content = Literal["nothing", "flags", "numbers", "dates", "codes", "texts"]
_SAMPLE = 200
_CODE = re.compile(r"0\d+|\d{7,}")
_COUNTED = re.compile(r"[1-9]\d{0,3}(?:[.,]\d+)?[ -]?[^\W\d_]+\.?")
"""A number with a unit that is not known, as in `2x` or `4-up`."""
_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|(?:19|2[01]|99)\d\d[01]\d[0-3]\d"
    r"|\d\d?[-. ]+[^\W\d]{3,9}[-., ]+\d{2,4}|[^\W\d]{3,9}\.? \d\d?, \d{4}"
    r"|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:-\d\d|[a-z]{0,6}[-. ]+20\d\d)"
    r"|(?:19|20)\d\d-W?\d\d|\d\d[/.](?:19|20)\d\d)(?:[ T]\d\d?:.*)?"
)


def number_in(cell: Any) -> float | None:
    """A cell's number, without any unit or percent sign. For a first look: 1.234 may be 1,234."""
    if type(cell) is float:
        return cell
    if type(cell) is str and len(cell) < 16 and cell.isdecimal():
        return int(cell)
    bare = units.split(cell.rstrip("% ") if isinstance(cell, str) else cell)[0]
    return next(iter(readings(bare).values()), None)


def is_date(cell: Any) -> bool:
    return hasattr(cell, "year") or (isinstance(cell, str) and _DATE.fullmatch(cell) is not None)


def content_of(cells: Collection[Any]) -> Content:
    """For the different cells of a column. 0 and 1 are numbers, and 0 alone is nothing."""
    filled = (c for c in cells if not (c is None or isinstance(c, Unreadable) or is_dash(c)))
    sample = list(itertools.islice(sorted(filled, key=cell_text), _SAMPLE))
    sample = [cell for cell in sample if number_in(cell) != 0]
    if not sample:
        return "nothing"
    numbers = [cell for cell in sample if number_in(cell) is not None]
    if 2 * sum(map(is_date, sample)) >= len(sample):
        return "dates"
    if not numbers and all(statuses.flag(cell) is not None for cell in sample):
        return "flags"
    texts = list(map(cell_text, sample))
    if 2 * len(numbers) >= len(sample) and not all(map(_CODE.fullmatch, texts)):
        return "numbers"
    if all(map(_COUNTED.fullmatch, texts)):
        return "numbers"
    return "codes" if all(re.search(r"\d", text) for text in texts) else "texts"


def are_flags(cells: Collection[Any]) -> bool:
    return all(statuses.flag(cell) is not None for cell in cells)


def are_numbers(cells: Collection[Any]) -> bool:
    """Whether each is a bare number that is not negative, or a dash."""
    return all(is_dash(cell) or min(readings(cell).values(), default=-1) >= 0 for cell in cells)


def are_shares(cells: Collection[Any]) -> bool:
    return are_numbers([cell.rstrip("% ") if isinstance(cell, str) else cell for cell in cells])


def are_times(cells: Collection[Any]) -> bool:
    parts = list(map(units.split, cells))
    timed = all(not unit or unit.lower() in units.TIME_UNITS for _, unit in parts)
    return timed and are_numbers([number for number, _ in parts])
