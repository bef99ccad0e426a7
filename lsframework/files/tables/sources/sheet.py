"""Raw cells from any source, and the log of what was wrong or noteworthy in them."""

from __future__ import annotations

import datetime
import unicodedata
from collections.abc import Iterable
from typing import Any

import attrs

from lsframework.basics.errors import Fault, InputError, brief
from lsframework.basics.question import Question
from lsframework.files.settings import Notify

# Exports leave these round a text: padding, byte-order marks and zero-width spaces.
_INVISIBLE = "\x00\ufeff\u200b"
_MOST_FAULTS = 10_000


@attrs.frozen
class Unreadable:
    """A cell that has no usable value. It is an error only if something needs it."""

    cause: str


class Percentage(float):
    """A number that its workbook shows as a percentage: 0.05 is 5%, whatever the heading says."""


class Measured(float):
    """A number that its workbook shows with a unit, as the format `0 "days"` does."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> Measured:
        cell = cls(value)
        cell.unit = unit
        return cell


@attrs.frozen(eq=False)
class Sheet:
    """A grid of cells, in which an empty one is None or has no text."""

    place: str
    """How messages name it."""
    rows: list[list[Any]]
    delimiter: str | None = None
    first_row: int = 1
    """The number that messages give to `rows[0]`."""
    from_1904: bool = False
    """Whether its workbook counts days from 1904, and not from 1900."""
    source: str = ""
    """The name of the sheet, file or frame."""


def is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell))


def tidy(text: str) -> str:
    """`text` without the differences that nobody can see."""
    text = text.strip().strip(_INVISIBLE).strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def cell_text(cell: Any) -> str:
    """A cell as an id or a label: the number 1001 is the text 1001."""
    if type(cell) is str:
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return "" if cell is None else str(cell)


def is_dash(cell: Any) -> bool:
    """Accounting formats show a dash for 0, and people type one for nothing."""
    return isinstance(cell, str) and cell.strip(" $€£¥₹") in (
        "-",
        "--",
        "\u2013",
        "\u2014",
        "\u2212",
    )


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column at `index`, from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def some(values: Iterable[object], most: int = 8) -> str:
    """The first few of `values`, for a message."""
    listed = list(values)
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(map(brief, listed[:most])) + more


@attrs.define
class Log:
    """Collects errors and questions, to be reported together, and passes on each notice once."""

    notify: Notify
    _faults: dict[str, Fault] = attrs.field(factory=dict)
    _notices: dict[str, bool] = attrs.field(factory=dict)
    """For each, whether it is routine."""
    _questions: dict[tuple[str, str | None, str], Question] = attrs.field(factory=dict)

    @classmethod
    def unheard(cls) -> Log:
        """For a trial, or for reading again what has been remarked on."""
        return cls(lambda notice: None)

    def fork(self) -> Log:
        """For a trial that begins with the errors so far, and that this log may `adopt`."""
        return Log(lambda notice: None, dict(self._faults))

    def adopt(self, trial: Log) -> None:
        self._faults |= trial._faults
        self._questions |= trial._questions
        for text, routine in trial._notices.items():
            self.note("", text, routine=routine)

    def ask(self, question: Question, about: str = "") -> None:
        """One question is kept for each column, or for each thing that it is `about`."""
        self._questions.setdefault((question.table, question.column, about), question)

    def error(self, place: str, cause: str) -> None:
        message = f"{place}: {cause}" if place else cause
        self._faults[message] = Fault(message)
        if len(self._faults) >= _MOST_FAULTS:
            self.raise_errors()

    def note(self, place: str, text: str, *, routine: bool = False) -> None:
        """A `routine` note only says that something was read as its name promises."""
        message = f"{place}: {text}" if place else text
        if message not in self._notices:
            self._notices[message] = routine
            self.notify(message)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._notices)

    @property
    def routine_notes(self) -> tuple[str, ...]:
        return tuple(text for text, routine in self._notices.items() if routine)

    @property
    def questions(self) -> tuple[Question, ...]:
        return tuple(self._questions.values())

    @property
    def errors(self) -> int:
        return len(self._faults)

    def raise_errors(self) -> None:
        if self._faults:
            raise InputError.listing(self._faults.values())
