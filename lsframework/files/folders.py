"""Writes a folder of CSV tables, and never touches a file that is the user's."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from lsframework.basics.errors import InputError
from lsframework.basics.text import read_bytes, replacing, require_closed, unicode_encoding
from lsframework.files.tables import schema
from lsframework.files.tables.sources import csv_source, xlsx_source
from lsframework.files.tables.sources.sheet import some

# A spreadsheet may have saved the file again, with quotes or another delimiter.
_FORMAT_ROW = re.compile(r'(?:^|[\r\n])"?format"?[,;\t|] *"?lsframework/\d+\b')


def write_files(contents: Mapping[str, bytes], folder: Path) -> None:
    """Replace the instance in `folder` with these files, by name. Other files stay."""
    earlier = require_free(folder, contents)
    try:
        folder.mkdir(exist_ok=True)
        # No file is replaced until all are written. The settings, which mark the folder as ours,
        # enter last and so go in first.
        with contextlib.ExitStack() as stack:
            for name in sorted(contents, key=lambda name: name == "settings.csv"):
                scratch = stack.enter_context(replacing(folder / name, or_beside=False))
                scratch.write_bytes(contents[name])
        for file in earlier:
            if file.name not in contents:
                file.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def require_free(folder: Path, names: Collection[str] = ()) -> list[Path]:
    """The tables that we wrote in `folder`. It is an error for a user's file to be in the way.

    That is any other file which has one of `names`, or which would be read as a table.
    """
    if not os.path.isdir(folder):
        return []
    try:
        tables = csv_source.table_files(folder, (*csv_source.SUFFIXES, *xlsx_source.SUFFIXES))
    except InputError as error:
        raise InputError(f"{folder}: {error}") from None
    own_names = {f"{table}.csv" for table in schema.written_names()}
    marked = _is_marked(folder)
    ours = [
        file
        for file in tables
        if marked and file.name in {*own_names, *names} and not file.is_symlink()
    ]
    taken = [folder / name for name in names if os.path.lexists(folder / name)]
    if in_the_way := sorted({file.name for file in (*tables, *taken) if file not in ours}):
        raise InputError(
            f"{folder}: nothing was written, because files that lsframework did not write are in "
            f"the way: {some(in_the_way, 30)}; move them, or choose another folder"
        )
    for file in ours:
        require_closed(file)
    return ours


def _is_marked(folder: Path) -> bool:
    settings = folder / "settings.csv"
    content = read_bytes(settings) if os.path.isfile(settings) else b""
    return bool(_FORMAT_ROW.search(content.decode(unicode_encoding(content), "replace")))
