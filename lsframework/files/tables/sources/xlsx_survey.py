"""What a workbook's XML says that calamine does not pass on."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection

from lsframework.basics.errors import InputError
from lsframework.basics.limits import MAX_CELLS

_BUILT_IN_PERCENT = ("9", "10")
_LITERAL = re.compile(r'"[^"]*"|\\.')
"""In a number format, text that is only shown."""


class Survey:
    """Finds a sheet's errors, formulas and percentages, and refuses one that is too large."""

    def __init__(self, place: str, percent_styles: Collection[str]) -> None:
        self.errors: list[tuple[int, int]] = []
        self.formulas: dict[tuple[int, int], bool] = {}
        """For each, whether its stored value is a text, which may rightly be empty."""
        self.percentages: list[tuple[int, int]] = []
        self.shared_texts = 0
        self._percent_styles = percent_styles
        self._place = place
        self._row = self._column = -1
        self._height = self._width = 0
        self._kind: str | None = None

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        tag = local_name(tag)
        if tag == "c":
            self._kind = attributes.get("t")
            self.shared_texts += self._kind == "s"
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row, self._column = int(reference[len(letters) :]) - 1, _column(letters)
            else:
                self._column += 1
            if self._percent_styles and attributes.get("s") in self._percent_styles:
                self.percentages.append((self._row, self._column))
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("v", "is", "f") and self._column >= 0:
            if self._row >= self._height or self._column >= self._width:
                self._grow()
            if self._kind == "e":
                self.errors.append((self._row, self._column))
            elif tag == "f" or (self._kind == "str" and (self._row, self._column) in self.formulas):
                self.formulas[self._row, self._column] = tag == "v"
        elif tag in ("conditionalFormattings", "dataValidations", "sparklineGroups"):
            # The cells have ended. Rules that follow have formulas of their own.
            self._column = -1

    def _grow(self) -> None:
        self._height = max(self._height, self._row + 1)
        self._width = max(self._width, self._column + 1)
        if self._height * self._width > MAX_CELLS:
            raise InputError(
                f"{self._place}: {self._height:,} rows by {self._width:,} columns is over the "
                f"limit of {MAX_CELLS:,} cells; look for a stray cell far from the table"
            )


class PercentStyles:
    """Finds the styles of cells that show a number as a percentage."""

    def __init__(self) -> None:
        self.found: set[str] = set()
        self._formats = set(_BUILT_IN_PERCENT)
        self._count: int | None = None

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        tag = local_name(tag)
        if tag == "numFmt" and "%" in _LITERAL.sub("", attributes.get("formatCode", "")):
            self._formats.add(attributes.get("numFmtId", ""))
        elif tag in ("cellXfs", "cellStyleXfs"):
            self._count = 0 if tag == "cellXfs" else None
        elif tag == "xf" and self._count is not None:
            if attributes.get("numFmtId") in self._formats:
                self.found.add(str(self._count))
            self._count += 1


@functools.lru_cache(maxsize=256)
def local_name(name: str) -> str:
    return name.rpartition(":")[2]


@functools.lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    return functools.reduce(lambda total, c: 26 * total + ord(c) - 64, letters[:8].upper(), 0) - 1
