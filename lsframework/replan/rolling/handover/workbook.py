"""Makes a draft's edits in the user's workbook, so that its look stays, or in a new one."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from typing import Any
from xml.sax.saxutils import escape

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from lsframework.basics.wording import counted
from lsframework.files.cells import number_text
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.sources.sheet import Unreadable, cell_text, some
from lsframework.replan.rolling.handover import ranges
from lsframework.replan.rolling.handover.draft import LONGEST_SHEET_NAME, Draft
from lsframework.replan.rolling.handover.formulas import Formulas, formulas_in
from lsframework.replan.rolling.handover.pages import Cell, Page

_FORMULA_CELL = re.compile(r'<c r="([A-Z]+\d+)"([^>]*)>(<f\b[^<]*</f>)<v\s*(?:/>|></v>)')
_CELLS_NAMED = 200


def opened(content: bytes) -> Any:
    with warnings.catch_warnings():
        # openpyxl warns of each feature that it leaves out.
        warnings.simplefilter("ignore")
        return openpyxl.load_workbook(io.BytesIO(content), rich_text=True)


def edited_workbook(draft: Draft) -> bytes:
    book = opened(draft.source.workbook or b"")
    formulas = Formulas(book, draft)
    ranges.move_names(book, draft, formulas)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    results: dict[Page, dict[str, Any]] = {page: {} for page in draft.pages}
    for page in draft.pages:
        if page.source in sheets:
            _edit(sheets[page.source], page)
            sheets[page.source].title = page.name
    for page, cell in formulas.lost:
        _put(_at(sheets[page.source], page, cell), page.totals.get(cell, page.value(*cell)))
    for (page, cell), formula in formulas.kept.items():
        target = _at(sheets[page.source], page, cell)
        target.value = formula
        known = "" if page.original(*cell) is None else page.original(*cell)
        if cell in page.totals or (page, cell) not in formulas.stale:
            results[page][target.coordinate] = page.totals.get(cell, known)
    for page in draft.pages:
        if page.source is None:
            _add_sheet(book, page.name, page.grid())
        elif page.source in sheets:
            ranges.move_tables(sheets[page.source], page)
    note_values(draft, formulas.lost)
    if unknown := [1 for page, cell in formulas.stale if cell not in page.totals]:
        count = counted(len(unknown), "formula")
        draft.notes[f"Your spreadsheet will work out {count} again when it opens the file."] = None
    book.calculation.fullCalcOnLoad = bool(formulas.stale)
    content = _saved(book)
    by_part = {sheets[p.source].path[1:]: results[p] for p in results if results[p]}
    return _with_results(content, by_part, book.epoch) if by_part else content


def new_workbook(draft: Draft) -> bytes:
    """From the values alone."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for page in draft.pages:
        if not draft.source.workbook and page.source:
            page.edits = _numbers_in(draft, page) | page.edits
        name = re.sub(r"[\\/*?:\[\]\x00-\x1f]", " ", page.name).strip("'")
        _add_sheet(book, name[:LONGEST_SHEET_NAME], page.grid())
    return _saved(book)


def note_all_values(draft: Draft) -> None:
    """For an output that holds no formulas."""
    found = formulas_in(opened(draft.source.workbook or b""), draft)
    note_values(draft, [(page, cell) for page, cell, _ in found])


def note_values(draft: Draft, cells: list[tuple[Page, Cell]]) -> None:
    for page in draft.pages:
        places = sorted(page.place(*cell) for owner, cell in cells if owner is page)
        if names := [f"{get_column_letter(column + 1)}{row + 1}" for row, column in places]:
            listing = some(names, _CELLS_NAMED).replace("'", "")
            draft.notes[f"In {page.name!r}, these formulas became values: {listing}."] = None


def _numbers_in(draft: Draft, page: Page) -> dict[Cell, float]:
    """The texts of a CSV file that are numbers. Ids, and codes such as 007, are not."""
    found, table = {}, draft.source.tables.get(page.source or "")
    numeric = set(table.number_columns) if table else set()
    texts = set(table.columns.values()) - numeric if table else set()
    for row, cells in enumerate(page.cells):
        for column, text in enumerate(cells):
            if column in texts or not (values := readings(text)):
                continue
            if table and column in numeric and row + 1 in table.rows:
                found[row, column] = draft.source.number(table, row + 1, column)
            elif len(text) < 16 and number_text(values.get("point", 0)) == text:
                found[row, column] = values["point"]
    return found


def _at(sheet: Any, page: Page, cell: Cell) -> Any:
    row, column = page.place(*cell)
    return sheet.cell(row + 1, column + 1)


def _edit(sheet: Any, page: Page) -> None:
    if page.rows.changed or page.columns.changed:
        ranges.move_cells(sheet, page)
    for cell, value in (page.edits | page.totals).items():
        if not page.is_dropped(*cell):
            _put(_at(sheet, page, cell), value)


def _put(cell: Any, value: Any) -> None:
    if isinstance(cell, openpyxl.cell.MergedCell):
        return
    if isinstance(value, Unreadable) or value == "":
        cell.value = None
    elif isinstance(value, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub(lambda bad: f"_x{ord(bad[0]):04X}_", value)
        # Text stays text, even if it begins with an equals sign.
        cell.data_type = "s"
    elif isinstance(value, float):
        # openpyxl would keep 16 digits, and a float needs up to 17.
        cell.value = repr(float(value)).removesuffix(".0")
        cell.data_type = "n"
    else:
        cell.value = value


def _add_sheet(book: Any, name: str, rows: list[list[Any]]) -> None:
    sheet, bold = book.create_sheet(name), Font(bold=True)
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if value is not None and value != "":
                _put(sheet.cell(number, column), value)
    for column in range(len(rows[0]) if rows else 0):
        sheet.cell(1, column + 1).font = bold
        width = max(len(cell_text(row[column])) for row in rows[:200])
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(max(width, 8), 60) + 3
    sheet.freeze_panes = "B2"


def _saved(book: Any) -> bytes:
    for sheet in book.worksheets:
        for cell in sheet._cells.values():
            if type(cell.value) is float and float(f"{cell.value:.16g}") != cell.value:
                _put(cell, cell.value)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _with_results(content: bytes, results: Mapping[str, Mapping[str, Any]], epoch: Any) -> bytes:
    """Store each formula's result beside it, which openpyxl cannot, and the reader needs."""

    def stored(match: re.Match[str]) -> str:
        value = results[part].get(match[1])
        if value is None or isinstance(value, Unreadable):
            return match[0]
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            value = to_excel(value, epoch)
        kind = {str: "str", bool: "b"}.get(type(value), "n")
        text = escape(value) if kind == "str" else number_text(value + 0)
        attributes = re.sub(r' t="\w+"', "", match[2])
        return f'<c r="{match[1]}"{attributes} t="{kind}">{match[3]}<v>{text}</v>'

    patched = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(patched, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            data = old.read(part)
            new.writestr(
                part, _FORMULA_CELL.sub(stored, data.decode()) if part in results else data
            )
    return patched.getvalue()
