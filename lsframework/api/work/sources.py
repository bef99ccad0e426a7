"""Takes a planner's files into the work folder, so that their own are only ever read."""

from __future__ import annotations

import hashlib
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

from lsframework import files
from lsframework.api.work.folder import Folder
from lsframework.basics.errors import InputError, brief
from lsframework.basics.limits import MAX_FILE_BYTES
from lsframework.basics.text import read_bytes
from lsframework.files import example
from lsframework.files.tables.sources import csv_source, xlsx_source

Files = Mapping[str, bytes]
"""Each file's content by its name."""
EXAMPLES = {
    "bicycles": ("Bicycle works", "Two bicycles that share a welding bay, over ten weeks."),
    "sauces": ("Sauce plant", "Three lines with allergen changeovers, and stock that goes off."),
}
"""Each one's title, and a line on it."""
TOO_LARGE = f"the files together are over the limit of {MAX_FILE_BYTES // 2**20} MiB"
_PLAIN_NAME = re.compile(r'[^\x00-\x1f/\\:*?"<>|.][^\x00-\x1f/\\:*?"<>|]{0,199}')
_CHOICE = re.compile(r"set (\w+) to ([\w ]+?), with --")
_MAPPING = re.compile(r"with the key '([^'\\]+)' and the value ([\w ,.()']+)")


def of_path(path: Path) -> Files:
    if path.is_dir():
        suffixes = (*csv_source.SUFFIXES, *xlsx_source.SUFFIXES)
        paths = [file for file in csv_source.visible_files(path) if file.suffix.lower() in suffixes]
    else:
        paths = files.input_paths(path)
    return {file.name: read_bytes(file) for file in paths}


def of_example(name: str) -> Files:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{name}.xlsx"
        plant = {"bicycles": example.plant, "sauces": example.sauces}[name]()
        example.write_guided_workbook(plant, path)
        return of_path(path)


def digest(given: Files) -> str:
    return hashlib.sha256(
        b"".join(hashlib.sha256(given[n]).digest() for n in sorted(given))
    ).hexdigest()


def stored(given: Files, folder: Folder) -> str:
    """Write the files, and return the name of what the reader should open."""
    if not given:
        raise InputError("there is no workbook, CSV file or JSON file to read")
    if sum(map(len, given.values())) > MAX_FILE_BYTES:
        raise InputError(TOO_LARGE)
    if odd := [name for name in given if not _PLAIN_NAME.fullmatch(name)]:
        raise InputError(f"{brief(odd[0])}: rename this file, to letters, digits and an ending")
    place = folder.new_name("input")
    try:
        folder.path(place).mkdir()
        for name, content in given.items():
            folder.path(f"{place}/{name}").write_bytes(content)
    except OSError as error:
        raise InputError(f"the files cannot be saved: {error.strerror}") from None
    first = next(iter(given))
    tables = [name for name in given if Path(name).suffix.lower() in csv_source.SUFFIXES[:2]]
    # A Derstroff case names its companions itself.
    alone = len(given) == 1 or first.lower().endswith(".tmp")
    return f"{place}/{first}" if alone and not tables else place


def answers_in(error: str) -> list[tuple[str, str]]:
    """The rows of settings that one of the reader's errors offers."""
    offered = [
        (key, values) for pattern in (_CHOICE, _MAPPING) for key, values in pattern.findall(error)
    ]
    return [
        (key, value)
        for key, values in offered
        for value in re.split(r",? or |, ", values.rstrip("."))
        if "NAME" not in key and not re.search(r"'|[A-Z]{2}|^an? |^the |^its ", value)
    ]
