"""What a workbook's XML says that calamine does not pass on."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping

from lsframework.basics.errors import InputError
from lsframework.basics.limits import MAX_CELLS

PERCENT, CLOCK = "<percent>", "<clock>"
"""What a style may show, other than a unit: a percentage, or hours and minutes alone."""
_BUILT_IN = {"9": PERCENT, "10": PERCENT, "20": CLOCK}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
"""In a number format, text that is only shown."""
_NOT_SHOWN = re.compile(r"\[[^\]]*\]|[_*].")
_HOURS_AND_MINUTES = re.compile(r"(?:\[\$[^\]]*\])?\[?hh?\]?:mm", re.IGNORECASE)


class Survey:
    """Finds a sheet's errors, formulas and units, and refuses one that is too large."""

    def __init__(self, place: str, styles: Mapping[str, str]) -> None:
        self.errors: list[tuple[int, int]] = []
        self.formulas: dict[tuple[int, int], bool] = {}
        """For each, whether its stored value is a text, which may rightly be empty."""
        self.shown: dict[tuple[int, int], str] = {}
        """What the style of a cell shows beside its number."""
        self.shared_texts = 0
        self._styles = styles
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
            if self._styles and (shown := self._styles.get(attributes.get("s", ""))):
                self.shown[self._row, self._column] = shown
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


class Styles:
    """Finds the styles that say what a cell's number means."""

    def __init__(self) -> None:
        self.found: dict[str, str] = {}
        self._formats = dict(_BUILT_IN)
        self._count: int | None = None

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        tag = local_name(tag)
        if tag == "numFmt":
            shown = _shown(attributes.get("formatCode", "")[:255])
            self._formats.setdefault(attributes.get("numFmtId", ""), shown)
        elif tag in ("cellXfs", "cellStyleXfs"):
            self._count = 0 if tag == "cellXfs" else None
        elif tag == "xf" and self._count is not None:
            if stated := self._formats.get(attributes.get("numFmtId", "")):
                self.found[str(self._count)] = stated
            self._count += 1


def _shown(code: str) -> str:
    """The text that a number format puts after the number."""
    if "%" in _LITERAL.sub("", code):
        return PERCENT
    # A section with a condition, as for "1 day", yields to the general one.
    sections = code.split(";")
    section = next((part for part in sections if not re.match(r"\[[<>=]", part)), sections[0])
    if _HOURS_AND_MINUTES.fullmatch(section):
        return CLOCK
    number = re.match(r'(?:"[^"]*"|\\.|[^"\\#0?G])*(?:General|[#0?][#0?.,]*)', section)
    # A comma at the end shows thousands, so the text is not the unit of what is stored.
    if not number or number[0].endswith(","):
        return ""
    after = _NOT_SHOWN.sub("", section[number.end() :])
    return "".join(map("".join, _LITERAL.findall(after))).strip()


@functools.lru_cache(maxsize=256)
def local_name(name: str) -> str:
    return name.rpartition(":")[2]


@functools.lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    return functools.reduce(lambda total, c: 26 * total + ord(c) - 64, letters[:8].upper(), 0) - 1
