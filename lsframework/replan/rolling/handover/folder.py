"""A draft as CSV files, each with the name, delimiter and decimal mark that it had."""

from __future__ import annotations

import csv
import io
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsframework.files.cells import guarded, number_text
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.sources import csv_source
from lsframework.files.tables.sources.sheet import Percentage, Unreadable, cell_text, is_dash
from lsframework.replan.rolling.handover.draft import Draft
from lsframework.replan.rolling.handover.pages import Page

_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|\x00-\x1f]|^[.~]')


def csv_files(draft: Draft) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    source = draft.source
    for page in draft.pages:
        from_file = page.source and not source.workbook
        suffix = Path(page.source or "").suffix if from_file else ".csv"
        suffix = suffix if suffix.lower() in csv_source.SUFFIXES else ".csv"
        name = page.name if from_file else _NOT_IN_FILE_NAMES.sub("_", page.name)
        while name + suffix in files:
            name += "_"
        is_own = page.source in source.files and page.source not in source.tables
        files[name + suffix] = source.files[page.source or ""] if is_own else _content(page)
    return files


def _content(page: Page) -> bytes:
    stream = io.StringIO()
    # With both line ends in the terminator, a cell that has either is quoted.
    writer = csv.writer(stream, delimiter=page.delimiter, lineterminator="\r\n")
    writer.writerows([_spelt(cell, page) for cell in row] for row in page.grid())
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _spelt(cell: Any, page: Page) -> str:
    if isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, str):
        return cell if is_dash(cell) or readings(cell) else guarded(cell)
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return cell_text(cell)
    if isinstance(cell, Percentage):
        text = number_text(float(Decimal(repr(float(cell))) * 100)) + "%"
    else:
        text = number_text(cell)
    return text.replace(".", ",") if page.decimal == "comma" else text
