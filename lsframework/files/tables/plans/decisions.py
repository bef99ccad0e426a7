"""A plan's decisions as its tables store them: by period label, and apart from the lots."""

from __future__ import annotations

import base64
import json
import re
import zlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from lsframework.basics.limits import MAX_FILE_BYTES
from lsframework.files.tables.sources.sheet import Sheet
from lsframework.model.plan import Decision
from lsframework.model.validation import number_fault

CELL_LENGTH = 30_000
"""A little under the most text that a spreadsheet's cell holds."""
_HEADING = re.compile(r"decisions (\d+):(.*)")


class LabelledDecision(NamedTuple):
    name: str
    subject: str
    period: str
    value: float


def labelled(decisions: Iterable[Decision], labels: Sequence[str]) -> list[LabelledDecision]:
    """Without those that name no period of `labels`."""
    rows = (
        (d.name, d.subject, labels[d.period - 1], d.value)
        for d in decisions
        if type(d.period) is int and 1 <= d.period <= len(labels)
    )
    return from_rows(list(rows))


def from_rows(rows: Any) -> list[LabelledDecision]:
    """Decisions only save work, so a damaged one is left out, and is filled in again later."""
    return [
        LabelledDecision(*row)
        for row in (rows if isinstance(rows, list) else [])
        if isinstance(row, list | tuple) and len(row) == len(LabelledDecision._fields)
        if all(isinstance(text, str) for text in row[:-1]) and not number_fault(row[-1])
    ]


class Header(NamedTuple):
    """What a CSV file holds besides its lots."""

    periods: tuple[str, ...] | None = None
    decisions: Sequence[LabelledDecision] = ()
    seal: str | None = None


def as_headings(header: Header) -> list[str]:
    """Further headings for a CSV file, with nothing below them.

    A row of their own would pass for a lot. A column would lose them with each row that is deleted,
    and a plan with no lots would have no room for them.
    """
    record = json.dumps(header._asdict(), separators=(",", ":"))
    text = base64.b64encode(zlib.compress(record.encode())).decode()
    pieces = (text[at : at + CELL_LENGTH] for at in range(0, len(text), CELL_LENGTH))
    return [f"decisions {number}:{piece}" for number, piece in enumerate(pieces, start=1)]


def taken_from_header(sheet: Sheet) -> Header:
    """Blank the headings that `as_headings` gave, and return what they held."""
    pieces = {}
    for row in sheet.rows[:1]:
        for column, cell in enumerate(row):
            if found := _HEADING.fullmatch(cell):
                pieces[found[1]], row[column] = found[2], ""
    try:
        text = "".join(pieces[str(number + 1)] for number in range(len(pieces)))
        record = json.loads(zlib.decompressobj().decompress(base64.b64decode(text), MAX_FILE_BYTES))
        periods = tuple(map(str, record["periods"])) or None
        return Header(periods, from_rows(record["decisions"]), record["seal"])
    except (ValueError, TypeError, KeyError, RecursionError, zlib.error):
        return Header()
