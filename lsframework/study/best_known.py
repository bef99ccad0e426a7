"""Best known costs, from CSV files."""

from __future__ import annotations

import csv
import io
import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path, PurePosixPath

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.basics.text import read_text
from lsframework.files import naming
from lsframework.files.cells import unguarded
from lsframework.study.instances import Instance

_NAME_COLUMNS = ("instance", "file", "name")
_COST_COLUMNS = ("best_known", "best", "cost")


@attrs.frozen(order=True)
class Known:
    cost: float
    rounding: float
    """Half a unit of the last digit that the file shows."""
    source: str


def read_best_known(paths: list[Path], instances: list[Instance]) -> dict[str, Known]:
    """The least cost that any row gives for each instance, by the instance's name."""
    spelt: defaultdict[str, set[str]] = defaultdict(set)
    for instance in instances:
        for spelling in _spellings(instance):
            spelt[spelling].add(instance.name)
    best: dict[str, Known] = {}
    for path in paths:
        text = read_text(path)
        with naming(path):
            for line, label, known in _rows(text, path.name):
                names = spelt.get(label) or spelt.get(str((path.parent / label).resolve()), set())
                if len(names) > 1:
                    either = " or ".join(sorted(names))
                    raise InputError(f"line {line}: {brief(label)} could be {either}")
                for name in names:
                    best[name] = min(known, best.get(name, known))
    return best


def _spellings(instance: Instance) -> Iterator[str]:
    """Its name, and every ending of its path, with and without the extension."""
    yield instance.name
    parts = instance.path.parts if instance.path and not instance.altered else ()
    for start in range(len(parts)):
        ending = PurePosixPath(*parts[start:])
        yield from (str(ending), str(ending).removesuffix(ending.suffix))


def _rows(text: str, source: str) -> Iterator[tuple[int, str, Known]]:
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    try:
        header = [cell.strip().lower().replace(" ", "_") for cell in next(reader, [])]
        columns = [_column(header, names) for names in (_NAME_COLUMNS, _COST_COLUMNS)]
        for row in reader:
            if any(row[len(header) :]):
                raise InputError(f"line {reader.line_num}: it has more cells than the header")
            label, cost = (row[index].strip() if index < len(row) else "" for index in columns)
            if cost:
                label = unguarded(label).replace("\\", "/").replace("\0", "")
                yield reader.line_num, label, _known(cost, reader.line_num, source)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None


def _column(header: list[str], names: tuple[str, ...]) -> int:
    for name in names:
        if name in header:
            return header.index(name)
    raise InputError(f"line 1: needs a column named {' or '.join(names)}")


def _known(text: str, line: int, source: str) -> Known:
    try:
        cost = float(text)
    except ValueError:
        cost = math.nan
    if not 0 <= cost < math.inf:
        raise InputError(f"line {line}: the cost must be a number such as 12.5, not {brief(text)}")
    return Known(cost, 0.5 * 10.0 ** min(0, int(Decimal(text).as_tuple().exponent)), source)
