"""Moves a worksheet's cells, and all that refers to them by place, as a spreadsheet would."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import Any

from openpyxl.formatting.formatting import ConditionalFormattingList
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.table import TableColumn

from lsframework.files.tables.sources.sheet import cell_text
from lsframework.replan.rolling.handover.draft import Draft
from lsframework.replan.rolling.handover.formulas import Formulas, moved
from lsframework.replan.rolling.handover.pages import Page

_NOTE_SIZE = 280, 100
"""Of a cell's note, in pixels. openpyxl forgets the size that it had."""


def move_cells(sheet: Any, page: Page) -> None:
    merged = [str(area) for area in sheet.merged_cells.ranges]
    for area in merged:
        sheet.unmerge_cells(area)
    # delete_rows would pass over the whole sheet for each row, so the cells are laid out anew.
    old, sheet._cells = sheet._cells, {}
    for (row, column), cell in old.items():
        if not page.is_dropped(row - 1, column - 1):
            cell.row, cell.column = (index + 1 for index in page.place(row - 1, column - 1))
            sheet._cells[cell.row, cell.column] = cell
            if cell.hyperlink:
                cell.hyperlink.ref = cell.coordinate
    for place, model in _new_cells(page, old):
        sheet.cell(place[0] + 1, place[1] + 1)._style = copy.copy(model._style)
    for area in merged:
        if new := moved(page, area):
            was, now = CellRange(area), CellRange(new)
            if page.is_dropped(was.min_row - 1, was.min_col - 1):
                first, corner = old[was.min_row, was.min_col], sheet.cell(now.min_row, now.min_col)
                corner.value, corner.data_type = first.value, first.data_type
                corner._style = copy.copy(first._style)
            if now.size != {"columns": 1, "rows": 1}:
                sheet.merge_cells(_without_growth(page, was, now))
    _move_sizes(sheet, page)
    _move_areas(sheet, page)


def _without_growth(page: Page, was: CellRange, now: CellRange) -> str:
    """A merge must not swallow the new lines below it."""
    below = len(page.rows.added.get(was.max_row - 1, ())) if was.max_row > was.min_row else 0
    now.shrink(bottom=min(below, now.max_row - now.min_row))
    return now.coord


def _new_cells(page: Page, old: dict[tuple[int, int], Any]) -> Iterator[tuple[Any, Any]]:
    """Each new cell's place, with the cell that it should look like."""
    height, width = (max((cell[n] for cell in old), default=0) for n in (0, 1))
    rows, columns = page.rows.model, page.columns.model
    cells = [(row, column) for row in rows for column in (*range(width), *columns)]
    cells += [(row, column) for column in columns for row in range(height)]
    for row, column in cells:
        model = old.get((rows.get(row, row) + 1, columns.get(column, column) + 1))
        if model is not None and model.has_style and not page.is_dropped(row, column):
            yield page.place(row, column), model


def _move_sizes(sheet: Any, page: Page) -> None:
    heights = dict(sheet.row_dimensions)
    sheet.row_dimensions.clear()
    for row, size in heights.items():
        if row - 1 not in page.rows.dropped:
            size.index = page.rows.place(row - 1) + 1
            sheet.row_dimensions[size.index] = size
    if not page.columns.changed:
        return
    widths = {
        column: size
        for size in sheet.column_dimensions.values()
        if size.min
        for column in range(size.min - 1, min(size.max, sheet.max_column + 100))
    }
    sheet.column_dimensions.clear()
    for column in (*widths, *page.columns.model):
        model = widths.get(page.columns.model.get(column, column))
        if model is not None and column not in page.columns.dropped:
            size, place = copy.copy(model), page.columns.place(column) + 1
            size.index, size.min, size.max = get_column_letter(place), place, place
            sheet.column_dimensions[size.index] = size


def _move_areas(sheet: Any, page: Page) -> None:
    def each_moved(areas: object) -> str:
        return " ".join(filter(None, (moved(page, area) for area in str(areas).split())))

    if sheet.auto_filter.ref:
        sheet.auto_filter.ref = moved(page, sheet.auto_filter.ref)
    if sheet.print_area:
        areas = (part.rpartition("!")[2] for part in sheet.print_area.split(","))
        sheet.print_area = each_moved(" ".join(areas)).split()
    checks = sheet.data_validations
    for check in checks.dataValidation:
        check.sqref = each_moved(check.sqref)
    checks.dataValidation = [check for check in checks.dataValidation if check.sqref]
    formats, sheet.conditional_formatting = (
        sheet.conditional_formatting,
        ConditionalFormattingList(),
    )
    for entry in formats:
        for rule in entry.rules if (areas_left := each_moved(entry.sqref)) else ():
            sheet.conditional_formatting.add(areas_left, rule)


def move_tables(sheet: Any, page: Page) -> None:
    """Excel refuses a file in which a table's columns differ from its header."""
    for cell in sheet._cells.values():
        if cell.comment:
            cell.comment.width, cell.comment.height = _NOTE_SIZE
    for table in list(sheet.tables.values()) if page.rows.changed or page.columns.changed else ():
        if not (new := moved(page, table.ref)):
            del sheet.tables[table.name]
            continue
        area = CellRange(new)
        area.expand(down=area.min_row == area.max_row)
        table.ref, table.sortState = area.coord, None
        if table.autoFilter:
            table.autoFilter.ref = (
                moved(page, table.autoFilter.ref) if area.coord == new else table.ref
            )
        if page.columns.changed and table.headerRowCount:
            known = {column.name: column for column in table.tableColumns}
            table.tableColumns = []
            for number, column in enumerate(range(area.min_col, area.max_col + 1), start=1):
                heading = sheet.cell(area.min_row, column)
                heading.value, heading.data_type = cell_text(heading.value), "s"
                entry = known.get(heading.value) or TableColumn(id=number, name=heading.value)
                entry.id = number
                table.tableColumns.append(entry)


def move_names(book: Any, draft: Draft, formulas: Formulas) -> None:
    """Defined names, and the data of charts, follow their cells."""
    pages = {page.source: page for page in draft.pages}

    def followed(page: Page, text: str) -> str:
        return (formulas.rewritten(page, f"={text}")[0] or "=#REF!")[1:]

    scopes = [(book, draft.pages[0]), *((sheet, pages[sheet.title]) for sheet in book.worksheets)]
    names = [(name, page) for scope, page in scopes for name in scope.defined_names.values()]
    for name, text in [(name, followed(page, name.attr_text)) for name, page in names]:
        name.attr_text = text
    for sheet in book.worksheets:
        plots = (plot for chart in sheet._charts for plot in chart._charts)
        for series in (series for plot in plots for series in plot.series):
            for part in (series.tx, series.cat, series.val, series.xVal, series.yVal):
                for data in filter(None, (getattr(part, k, None) for k in ("numRef", "strRef"))):
                    data.f = followed(pages[sheet.title], data.f)
