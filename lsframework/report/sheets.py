"""The look of every workbook of results. Cells keep every digit, and only their format rounds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from lsframework.basics.errors import InputError
from lsframework.model.checker import Costs
from lsframework.report.listings import Row, holds_numbers

MOST_ROWS = 1_048_576
_ROWS_SAMPLED = 2_000
"""A column's width and format go by about this many of its cells."""
_PAGE_WIDTH, _MOST_ON_A_PAGE = 150, 210
"""In characters: what reads well across a printed page, and what is still legible."""
_WRAPS = [(width, _PAGE_WIDTH) for width in (90, 70, 55)]
_WRAPS += [(width, _MOST_ON_A_PAGE) for width in (70, 55, 44, 36, 30)]
"""Long text wraps at the first of these widths with which the sheet fits in that room."""
_LINE, _TALLEST = 15, 409
"""In points: a line of text, and the most that a row may have."""
_SUMMARY_WIDTHS = 24, 20, 56
_A4 = 9


class Sheets:
    """Adds sheets in one style to a workbook."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._styles: dict[Any, Any] = {}

    def summary(
        self, title: str, sentences: Sequence[str], costs: Costs | None, facts: Sequence[Row] = ()
    ) -> None:
        sheet = self._sheet("summary", pages_wide=1)
        sheet.hide_gridlines(2)
        for column, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(column, column, width)
        sheet.write(0, 0, title, self._style(bold=True, font_size=15))
        for row, sentence in enumerate(sentences, start=2):
            sheet.merge_range(row, 0, row, 2, sentence, self._style(text_wrap=True))
            sheet.set_row(row, _height(sentence, sum(_SUMMARY_WIDTHS)))
        parts = [("cost", costs.total), *costs.parts.items()] if costs else []
        for row, (name, value) in enumerate([*parts, *facts], start=len(sentences) + 3):
            is_part = 0 < row - len(sentences) - 3 < len(parts)
            sheet.write(row, 0, name.replace("_", " "), self._style(bold=not is_part))
            style = self._style(align="right", num_format="#,##0.00", text_wrap=True)
            sheet.write(row, 1, value, style)

    def table(
        self, name: str, rows: Sequence[Row], keys: int = 1, *, grid: bool = False, empty: str = ""
    ) -> None:
        """A header and its rows. The first `keys` columns stay in sight, on screen and on paper.

        A `grid` has numbers of one kind after its keys. `empty` is shown if there are no rows.
        """
        if len(rows) > MOST_ROWS:
            raise InputError(f"the sheet {name} would pass {MOST_ROWS:,} rows; write CSV or HTML")
        header, sample = rows[0], rows[1 :: 1 + len(rows) // _ROWS_SAMPLED]
        columns = [[row[at] for row in sample if at < len(row)] for at in range(len(header))]
        shared = _number_format([cell for row in sample for cell in row[keys:]], grid=True)
        natural = [
            max(4, len(heading) + 1, *map(_length, cells)) + 2
            for heading, cells in zip(header, columns, strict=True)
        ]
        fitting = (w for w, room in _WRAPS if sum(min(n, w) for n in natural) <= room)
        widest = next(fitting, _WRAPS[-1][0])
        wrapped = [column for column, width in enumerate(natural) if width > widest]
        widths = [min(width, widest) for width in natural]
        sheet = self._sheet(name, pages_wide=math.ceil(sum(widths) / _MOST_ON_A_PAGE))
        align = "left"
        for column, cells in enumerate(columns):
            after_numbers = align == "right"
            # As text, an id such as 007 or a label such as 1-2 survives being typed.
            align, number_format = "left", "@"
            if grid and column >= keys:
                align, number_format = "right", shared
            elif header[column] == "quantity" and all(float(c or 0).is_integer() for c in cells):
                # It is there to be edited, and a rounded 10.5 would show as 11.
                align, number_format = "right", "General"
            elif holds_numbers(cells):
                align, number_format = "right", _number_format(cells, grid=False)
            place = {"align": align, "indent": int(after_numbers and align == "left")}
            style = self._style(**place, num_format=number_format, text_wrap=column in wrapped)
            sheet.set_column(column, column, widths[column], style)
            style = self._style(**place, bold=True, bg_color="#DCE6F2", bottom=1, text_wrap=True)
            sheet.write(0, column, header[column], style)
        # The filter's buttons get a line of their own, or they would cover the headings' ends.
        sheet.set_row(0, 2 * _LINE + 2)
        for index, row in enumerate(rows[1:], start=1):
            sheet.write_cells(index, row)
            if wrapped:
                heights = (_height(row[column], widest) for column in wrapped if column < len(row))
                sheet.set_row(index, max(heights, default=_LINE))
        if empty and len(rows) == 1:
            # A box is not a cell, so it is never read back as a row.
            sheet.insert_textbox(6, 0, empty, {"width": 460, "height": 44, "x_offset": 8})
        sheet.hide_gridlines(0)
        sheet.freeze_panes(1, keys)
        sheet.autofilter(0, 0, len(rows) - 1, (keys if grid else len(header)) - 1)
        sheet.repeat_rows(0)
        sheet.repeat_columns(0, keys - 1)

    def hidden(self, name: str, texts: Sequence[str]) -> None:
        sheet = self._book.add_worksheet(name)
        sheet.write_column(0, 0, texts)
        sheet.hide()

    def _sheet(self, name: str, pages_wide: int) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.4, right=0.4)
        sheet.fit_to_pages(pages_wide, 0)
        sheet.set_header("&L&A&R&F")
        sheet.set_footer("&RPage &P of &N")
        return sheet

    def _style(self, **look: Any) -> Any:
        key = frozenset(look.items())
        if key not in self._styles:
            self._styles[key] = self._book.add_format({"valign": "top", **look})
        return self._styles[key]


def _number_format(cells: Sequence[Any], *, grid: bool) -> str:
    """Whole numbers without decimals, and small ones with enough of them to show."""
    numbers = [cell for cell in cells if not isinstance(cell, str | None)]
    if numbers and all(type(number) is int for number in numbers):
        return "0"
    sizes = sorted(abs(number) for number in numbers if number)
    if not sizes or sizes[len(sizes) // 10] < 0.01:
        return "General"
    digits = "#,##0" if all(math.isclose(size, round(size)) for size in sizes) else "#,##0.00"
    return f"{digits};[Red]-{digits};{'-' if grid else digits}"


def _height(cell: Any, width: int) -> int:
    """LibreOffice does not fit rows to wrapped text when it opens a file, so they are measured."""
    lines = sum(int(len(line) / (0.9 * width - 3)) + 1 for line in str(cell or "").split("\n"))
    return min(_LINE * lines, _TALLEST)


def _length(cell: Any) -> int:
    return len(f"{cell:,.2f}" if isinstance(cell, float) else str(cell or ""))
