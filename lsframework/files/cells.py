"""Writes cells so that text stays text and numbers keep every digit."""

from __future__ import annotations

import contextlib
import io
import numbers
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError, brief
from lsframework.basics.text import replacing
from lsframework.model.problem import Problem

# Apostrophes are skipped, so that a text which looks guarded gets a guard of its own.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_LONGEST_TEXT = 2**15 - 1


def guarded(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would run it as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def number_text(value: float) -> str:
    """The shortest exact spelling, except that 1.234 gets a 0: it could pass for a thousand."""
    if isinstance(value, numbers.Integral):
        return str(value)
    text = repr(float(value) + 0.0).removesuffix(".0")
    return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text


def csv_text(rows: Iterable[Iterable[Any]], *, for_excel: bool = True) -> str:
    """Comma-separated text. None is an empty cell.

    Excel reads accents only after a byte-order mark, so `for_excel` adds one where there are any.
    """

    def spelt(cell: Any) -> str:
        if isinstance(cell, numbers.Real):
            return number_text(cell)  # type: ignore[arg-type]
        return "" if cell is None else guarded(str(cell))

    def field(text: str) -> str:
        # The csv module would leave these bare, and a spreadsheet may split cells at them.
        special = re.search(r'[,;"\t\r\n]|^\s|\s$', text)
        return '"' + text.replace('"', '""') + '"' if special else text

    text = "".join(",".join(field(spelt(cell)) for cell in row) + "\n" for row in rows)
    return "\ufeff" + text if for_excel and not text.isascii() else text


def require_fit_for_cells(texts: Iterable[str], path: Path) -> None:
    """Refuse a workbook that would cut one of `texts` short."""
    for text in texts:
        # Excel counts as UTF-16 does, so one character may count twice.
        if 2 * len(text) > _LONGEST_TEXT and len(text.encode("utf-16-le")) > 2 * _LONGEST_TEXT:
            raise InputError(
                f"{path}: {brief(text)} is too long for a workbook, whose cells hold "
                f"{_LONGEST_TEXT:,} characters; shorten it, or write CSV or JSON"
            )


def names_in(problem: Problem) -> Iterator[str]:
    """The ids and labels that a plan's workbook must hold whole."""
    yield from problem.labels
    for table in ("items", "resources", "families", *problem.extra):
        yield from (record.id for record in problem.rows(table) if record.id is not None)


def _marked_up(attributes: Iterable[tuple[str, object]]) -> str:
    """A cell's place and style. Escaping them, which they never need, is much of a sheet's time."""
    return "".join([f' {key}="{value}"' for key, value in attributes])


@contextlib.contextmanager
def workbook(path: Path) -> Iterator[Any]:
    """An xlsxwriter `Workbook` that replaces `path` when the block ends without an error."""
    import xlsxwriter
    from xlsxwriter.worksheet import Worksheet

    class Sheet(Worksheet):
        def __init__(self) -> None:
            super().__init__()
            # Whatever its options, `write` would take {=...} for an array formula.
            self.add_write_handler(str, Sheet.write_text)

        def write_text(self, row: int, column: int, text: str, style: Any = None) -> int:
            if not text:
                return self.write_blank(row, column, None, style)
            # Past the limit xlsxwriter would drop the rest of the row. Writers check their ids
            # first, so only a sentence is ever cut.
            return self.write_string(row, column, text[:_LONGEST_TEXT], style)

        def write_cells(self, row: int, cells: Iterable[Any]) -> None:
            """As `write_row` for texts and numbers, without its search for each cell's type."""
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    if cell:
                        self._write_string(row, column, cell[:_LONGEST_TEXT])
                elif cell is not None:
                    self._write_number(row, column, cell)

        def _write_string(self, row: int, column: int, text: str, style: Any = None) -> int:
            if text.startswith("<r>") and text.endswith("</r>"):
                # xlsxwriter would copy this into the file as markup.
                parts = [text[0], text[1], text[2:], *([style] if style else [])]
                return self.write_rich_string(row, column, *parts)
            return super()._write_string(row, column, text, style)

        def _xml_number_element(self, number: float, attributes: Any = ()) -> None:
            # xlsxwriter formats a number to 16 digits, and a float needs up to 17.
            text = repr(float(number) + 0.0).removesuffix(".0")
            self.fh.write(f"<c{_marked_up(attributes)}><v>{text}</v></c>")

        def _xml_string_element(self, index: int, attributes: Any = ()) -> None:
            self.fh.write(f'<c{_marked_up(attributes)} t="s"><v>{index}</v></c>')

    content = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    book = xlsxwriter.Workbook(content, options)
    book.worksheet_class = Sheet
    yield book
    book.close()
    with replacing(Path(path)) as scratch:
        scratch.write_bytes(content.getvalue())
