"""A workbook's sheets.

calamine reads the values. It shows an error, or a formula that was never calculated, as an empty
cell, and it allocates a sheet's whole rectangle. So each sheet's XML is surveyed first.
"""

from __future__ import annotations

import contextlib
import datetime
import functools
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any
from xml.parsers import expat

from lsframework.basics.errors import InputError, brief
from lsframework.basics.limits import MAX_FILE_BYTES
from lsframework.files.tables.sources.sheet import Measured, Percentage, Sheet, Unreadable
from lsframework.files.tables.sources.xlsx_survey import CLOCK, PERCENT, Styles, Survey, local_name

SUFFIXES = (".xlsx", ".xlsm")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_TEXT = re.compile(rb""" t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)""")
_HUGE_NUMBER = rb"v>\s*[-+]?(?:\d{9}|[\d.]+[eE]\+?0*(?:[89]|[1-9]\d)|(?i:inf|nan))"
_HUGE = re.compile(_HUGE_NUMBER)
_STYLE_OF_HUGE = re.compile(
    rb"""\ss=["']\d+["'](?=[^<>]*(?<!/)>\s*(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>\s*)?)?<(?:\w+:)?%b)"""
    % _HUGE_NUMBER
)
_TOO_LARGE = f"the workbook's unpacked size is over the limit of {MAX_FILE_BYTES // 2**20} MiB"
_ERROR = Unreadable("holds a spreadsheet error, such as #N/A or #REF!")
_UNCALCULATED = Unreadable(
    "holds a formula with no stored value; recalculate the workbook in a spreadsheet and save it"
)
_MERGED = Unreadable("is merged with a number in another cell; give each cell its own value")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLD_OFFICE))


class Workbook:
    """An xlsx file. Only the sheets that are asked for are read."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        if not content:
            raise InputError("the file is empty")
        if content.startswith(_OLD_OFFICE):
            raise InputError("this is an old .xls workbook or has a password; save it as .xlsx")
        with _damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            self._require_small()
            self._parts, switches = self._index()
            self._recalculates = "fullCalcOnLoad" in switches
            self._from_1904 = "date1904" in switches
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def sheet(self, name: str) -> Sheet:
        place = f"sheet {brief(name)}"
        with _damage_reported():
            survey = Survey(place, self._styles)
            _parse(self._archive.open(self._parts[name]), survey.element)
            self._require_little_text(name, survey.shared_texts)
            source = self._safe_book(name).get_sheet_by_name(name)
            rows: list[list[Any]] = source.to_python(skip_empty_area=False)
            merged = source.merged_cell_ranges or []

        def value(row: int, column: int) -> Any:
            return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""

        for (row, column), shown in survey.shown.items():
            if value(row, column) != "":
                rows[row][column] = _as_shown(rows[row][column], shown)
        marks = dict.fromkeys(survey.errors, _ERROR)
        # Libraries that write formulas store 0 for each, and ask for a recalculation on opening.
        stubs = self._recalculates and not any(value(*cell) for cell in survey.formulas)
        for cell, may_be_empty in survey.formulas.items():
            if (value(*cell) == "" and not may_be_empty) or (stubs and value(*cell) == 0):
                marks.setdefault(cell, _UNCALCULATED)
        for (row, column), mark in marks.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = mark
        for (top, left), (bottom, right) in merged:
            _spread(rows, top, left, bottom, right)
        return Sheet(place, rows, from_1904=self._from_1904, source=name)

    def _safe_book(self, name: str) -> Any:
        """calamine fails on a huge number that is styled as a date, so that loses its style."""
        from python_calamine import CalamineWorkbook

        xml = self._archive.read(self._parts[name])
        if not _HUGE.search(xml):
            return self._book
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for part in dict.fromkeys(self._archive.namelist()):
                mended = part == self._parts[name]
                archive.writestr(
                    part, _STYLE_OF_HUGE.sub(b"", xml) if mended else self._archive.read(part)
                )
        copy.seek(0)
        return CalamineWorkbook.from_filelike(copy)

    @functools.cached_property
    def _styles(self) -> dict[str, str]:
        styles = Styles()
        if "xl/styles.xml" in self._archive.namelist():
            _parse(self._archive.open("xl/styles.xml"), styles.element)
        return styles.found

    def _require_small(self) -> None:
        members = self._archive.infolist()
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        # Reading stops at the stated size and then fails its checksum, if that size was false.
        if damaged := self._archive.testzip():
            raise zipfile.BadZipFile(f"{brief(damaged)} is damaged")

    def _require_little_text(self, name: str, cells: int) -> None:
        """A text is stored once, but is copied for each cell that has it."""
        if cells * max(self._text_sizes, default=0) > MAX_FILE_BYTES:
            used = _SHARED_TEXT.findall(self._archive.read(self._parts[name]))
            sizes = dict(enumerate(self._text_sizes))
            if sum(sizes.get(int(index), 0) for index in used) > MAX_FILE_BYTES:
                raise InputError(_TOO_LARGE)

    @functools.cached_property
    def _text_sizes(self) -> list[int]:
        parts = (
            part for part in self._archive.namelist() if part.lower() == "xl/sharedstrings.xml"
        )
        return [len(text) for part in parts for text in _TEXT.split(self._archive.read(part))[1:]]

    def _index(self) -> tuple[dict[str, str], set[str]]:
        """Each sheet's file in the archive, and the workbook's options that are on."""
        if "xl/workbook.xml" not in self._archive.namelist():
            raise InputError("this archive is not an xlsx workbook; save it as .xlsx")
        found: list[tuple[str, dict[str, str]]] = []

        def keep(tag: str, attributes: dict[str, str]) -> None:
            found.append(
                (local_name(tag), {local_name(key): attributes[key] for key in attributes})
            )

        for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
            _parse(self._archive.open(part), keep)
        targets = {a["Id"]: a["Target"] for tag, a in found if tag == "Relationship"}
        parts = {
            a["name"]: posixpath.normpath(posixpath.join("/xl", targets[a["id"]])).lstrip("/")
            for tag, a in found
            if tag == "sheet" and a.get("id") in targets
        }
        return parts, {key for _, a in found for key in a if a[key] in ("1", "true")}


def _as_shown(cell: Any, shown: str) -> Any:
    """A cell with what its number format says of it."""
    if shown == CLOCK:
        # Whether 1:30 is hours or minutes depends on its heading, as it does for a text.
        if isinstance(cell, datetime.time) and not (cell.second or cell.microsecond):
            return f"{cell.hour}:{cell.minute:02}"
    elif type(cell) in (int, float):
        return Percentage(cell) if shown == PERCENT else Measured.of(cell, shown)
    return cell


def _spread(rows: list[list[Any]], top: int, left: int, bottom: int, right: int) -> None:
    """A text that is merged downwards holds for each row. A merged number is unclear."""
    if top >= len(rows) or left >= len(rows[top]):
        return
    first = rows[top][left]
    for row in rows[top : bottom + 1]:
        if isinstance(first, str):
            row[left : left + 1] = [first]
        else:
            row[left : right + 1] = [_MERGED] * len(row[left : right + 1])
    rows[top][left] = first


def _parse(part: IO[bytes], on_element: Callable[[str, dict[str, str]], None]) -> None:
    def refuse(*declaration: object) -> None:
        raise expat.ExpatError("it declares a document type")

    parser = expat.ParserCreate()
    parser.StartElementHandler = on_element
    parser.StartDoctypeDeclHandler = refuse
    with part:
        parser.ParseFile(part)


@contextlib.contextmanager
def _damage_reported() -> Iterator[None]:
    from python_calamine import CalamineError

    archive_errors = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
    try:
        yield
    except InputError:
        raise
    except (
        *archive_errors,
        CalamineError,
        expat.ExpatError,
        KeyError,
        ValueError,
        OverflowError,
    ) as error:
        raise InputError(f"not a valid xlsx workbook, or cut off: {error}") from None
