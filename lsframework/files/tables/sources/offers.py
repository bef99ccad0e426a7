"""Lists the sheets that a workbook, a folder or a set of data frames has to offer."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.basics.limits import MAX_FILE_BYTES
from lsframework.basics.text import read_bytes
from lsframework.files.tables import schema
from lsframework.files.tables.sources import csv_source, xlsx_source
from lsframework.files.tables.sources.sheet import Log, Sheet, is_empty
from lsframework.files.tables.sources.xlsx_source import Workbook

_PLAN_SHEETS = {"lots", "mrp"}
"""A workbook with these is a plan of ours."""


def _once(load: Callable[[], Sheet]) -> Callable[[], Sheet]:
    return functools.cache(load)


@attrs.frozen(eq=False)
class Offer:
    """A sheet, file or frame that may hold a table."""

    name: str
    stem: str
    """The name by which it is known as a table."""
    kind: str
    load: Callable[[], Sheet] = attrs.field(converter=_once)
    file: Path | None = None
    is_spare: bool = False
    """Whether it is in a workbook that lies beside CSV files which make an instance without it."""

    @property
    def place(self) -> str:
        return f"{self.kind} {brief(self.name)}"

    def peek(self) -> Sheet | None:
        """For one that need not be a table, so that its faults do not matter."""
        try:
            return self.load()
        except InputError:
            return None


@attrs.frozen
class Offers:
    kind: str
    all: Sequence[Offer]
    encoding: str | None = None

    def sheets(self, offers: Sequence[Offer], log: Log) -> dict[Offer, Sheet | None]:
        """CSV files are decoded together, since each is evidence of the others' code page."""
        files = [o.file for o in offers if o.file]
        if sum(os.path.getsize(file) for file in set(files) if file.exists()) > MAX_FILE_BYTES:
            limit = MAX_FILE_BYTES // 2**20
            raise InputError(f"the files together are over the limit of {limit} MiB")
        texts = {f.name: read_bytes(f) for f in files if not _is_workbook(f)}
        read = csv_source.read_sheets(texts, self.encoding, log)
        return {o: read.get(o.name) if o.name in texts else o.load() for o in offers}


def has_cells(sheet: Sheet | None) -> bool:
    return bool(sheet and any(not is_empty(cell) for row in sheet.rows for cell in row))


def of_workbook(content: bytes) -> Offers:
    book = Workbook(content)
    offers = [Offer(n, n, "sheet", functools.partial(book.sheet, n)) for n in book.names]
    return Offers("sheet", offers)


def of_folder(folder: Path, encoding: str | None, log: Log) -> Offers:
    tables, files = csv_source.table_files(folder), csv_source.visible_files(folder)
    held = {schema.table_named(file.stem) for file in tables}
    offers: list[Offer] = []
    for file in files:
        lacking = schema.table_named(file.stem) not in (None, *held)
        if file in tables or file.suffix.lower() in (".csv", ".tsv"):
            load = functools.partial(_csv_sheet, file, encoding)
            offers.append(Offer(file.name, file.stem, "file", load, file))
        elif _is_workbook(file):
            try:
                offers += _in_workbook(file, spare="items" in held and not lacking)
            except InputError as error:
                (log.error if lacking else log.note)(file.name, str(error))
        elif file.suffix.lower() in (".xls", ".ods"):
            cause = "only CSV files and xlsx workbooks are read; save it as one"
            (log.error if lacking else log.note)(file.name, cause)
    return Offers("file", offers, encoding)


def _is_workbook(file: Path) -> bool:
    return file.suffix.lower() in xlsx_source.SUFFIXES


def _csv_sheet(file: Path, encoding: str | None) -> Sheet:
    log = Log.unheard()
    sheets = csv_source.read_sheets({file.name: read_bytes(file)}, encoding, log)
    log.raise_errors()
    return sheets[file.name]


def _in_workbook(file: Path, *, spare: bool) -> Iterator[Offer]:
    """An export has one sheet, and its file's name says what that is."""
    book = Workbook(read_bytes(file))

    def load(title: str, name: str, place: str) -> Sheet:
        try:
            return attrs.evolve(book.sheet(title), place=place, source=name)
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None

    def offer(title: str, name: str, stem: str) -> Offer:
        place = file.name if name == file.name else f"{file.name}, sheet {brief(title)}"
        return Offer(name, stem, "file", functools.partial(load, title, name, place), file, spare)

    if set(book.names) >= _PLAN_SHEETS or not book.names:
        return
    tables = {title: schema.table_named(title) for title in book.names}
    if spare and len(tables) > 1 and "items" in tables.values():
        # A whole instance of its own, such as the one that the CSV files were saved from.
        title = next(title for title in tables if tables[title] == "items")
        yield offer(title, file.name, file.name)
        return
    first, *others = book.names
    own = schema.table_named(file.stem)
    if others:
        others = [t for t in others if has_cells(offer(t, f"{file.name}/{t}", t).peek())]
    if (own and not any(tables.values())) or (not others and (own or not tables[first])):
        yield offer(first, file.name, file.stem)
    else:
        others = [first, *others]
    yield from (offer(title, f"{file.name}/{title}", title) for title in others)


def of_frames(frames: Mapping[str, Any]) -> Offers:
    if not isinstance(frames, Mapping):
        raise InputError(f"expected data frames by table name, not {type(frames).__name__}")
    loads = {str(name): functools.partial(_frame_sheet, name, frames[name]) for name in frames}
    return Offers("frame", [Offer(name, name, "frame", load) for name, load in loads.items()])


def _frame_sheet(name: str, frame: Any) -> Sheet:
    place = f"frame {brief(name)}"
    if not hasattr(frame, "reset_index"):
        raise InputError(f"{place}: must be a pandas data frame, not {type(frame).__name__}")
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        # Headings may be dates, which leave no room for the index's name.
        frame = frame.set_axis(frame.columns.astype(object), axis="columns").reset_index()

    def cell(value: Any) -> Any:
        if hasattr(value, "start_time"):
            return value.start_time
        if not isinstance(value, Hashable):
            return str(value)
        return value.item() if hasattr(value, "item") else value

    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [[cell(value) for value in row] for row in (frame.columns, *values)]
    # The header is row -1, so that the rows are numbered as `iloc` numbers them.
    return Sheet(place, rows, first_row=-1, source=str(name))
