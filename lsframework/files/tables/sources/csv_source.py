"""CSV files as sheets, in any usual encoding and with any usual delimiter."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from lsframework.basics.errors import InputError
from lsframework.basics.text import unicode_encoding
from lsframework.files.cells import unguarded
from lsframework.files.tables import schema
from lsframework.files.tables.schema import is_key_heading
from lsframework.files.tables.sources.sheet import Log, Sheet

SUFFIXES = (".csv", ".tsv", ".txt")
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gbk", "cp949", "cp950", "cp874"),
)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*(?=\r?$)", re.MULTILINE)
_SAMPLE = 200_000
_END = "\x00end\x00"


def table_files(folder: Path, suffixes: Collection[str] = SUFFIXES) -> list[Path]:
    """The files of a folder that have the names of tables."""
    return [
        file
        for file in visible_files(folder)
        if file.suffix.lower() in suffixes and schema.table_named(file.stem)
    ]


def visible_files(folder: Path) -> list[Path]:
    """A folder's files, without those that editors and systems leave beside them."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return [file for file in files if not file.name.startswith((".", "~")) and not file.is_dir()]


def read_sheets(contents: Mapping[str, bytes], encoding: str | None, log: Log) -> dict[str, Sheet]:
    """A sheet for each file that can be read. Errors name a file by its key in `contents`."""
    sheets = {}
    for place, text in _decoded(contents, encoding, log).items():
        try:
            sheets[place] = _sheet(place, text)
        except InputError as error:
            log.error(place, str(error))
    return sheets


def _decoded(contents: Mapping[str, bytes], encoding: str | None, log: Log) -> dict[str, str]:
    texts, legacy = {}, {}
    for place, content in contents.items():
        detected = unicode_encoding(content)
        try:
            texts[place] = content.decode(detected)
        except UnicodeDecodeError as error:
            if detected == "utf-8" and (encoding or not _mostly_utf8(content)):
                legacy[place] = content
            else:
                log.error(place, _undecodable(error, detected))
    if not legacy:
        return texts
    page = encoding or _code_page(b"\n".join(legacy.values()), "\n".join(texts.values()))
    for place, content in legacy.items():
        try:
            texts[place] = content.decode(page)
        except UnicodeDecodeError as error:
            log.error(place, _undecodable(error, page))
    if not encoding:
        advice = "if names look wrong, give the code page with --encoding"
        log.note(", ".join(legacy), f"not Unicode, so read as {page}; {advice}")
    return texts


def _undecodable(error: UnicodeDecodeError, encoding: str) -> str:
    line = error.object.count(b"\n", 0, error.start) + 1
    return (
        f"line {line}: the text is not valid {encoding.upper()}; "
        "save the file as UTF-8, or give its encoding with --encoding"
    )


def _mostly_utf8(content: bytes) -> bool:
    """Whether this is UTF-8 with stray bytes, which no code page would read rightly."""
    text = content[:_SAMPLE].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(re.findall(r"[^\x00-\x7f]", text)) - broken > 2 * broken


def _code_page(content: bytes, unicode_text: str) -> str:
    """The code page whose words match the Unicode files, or else the likeliest one."""
    foreign = re.findall(rb"[^\r\n]+", content)
    sample = b"\n".join(itertools.islice((line for line in foreign if not line.isascii()), 2000))

    def words(text: str) -> set[str]:
        return {word for word in re.findall(r'[^\s,;"]+', text) if not word.isascii()}

    known = words(unicode_text[:_SAMPLE])
    best = max(_CODE_PAGES, key=lambda page: len(known & words(sample.decode(page, "replace"))))
    if known & words(sample.decode(best, "replace")):
        return best
    # Statistics need more text than a few ids hold, so accents among plain letters are judged here.
    western = sample.decode("cp1252", "replace")
    accented = "".join(words(western))
    mostly_plain = 2 * len(re.findall("[A-Za-z]", accented)) > len(accented)
    if mostly_plain or not re.search(r"[^\x00-\x7f]{3}", western):
        eastern = re.search(r"\ufffd|[a-z][³¹¿][a-z]|[£¥][a-z]", western)
        return "cp1250" if eastern else "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return match.encoding if match else "cp1252"


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The delimiter that splits some early line into the best header."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = itertools.islice(_records(text[:100_000], delimiter), 100)
        return max(((sum(map(is_key_heading, r)), len(r)) for r in rows), default=(0, 0))

    return max(",;\t|", key=merit)


def _sheet(place: str, text: str) -> Sheet:
    text = _CODE_FENCE.sub("", text) if text.startswith("```") else text.removesuffix("\x1a")
    if not text.strip():
        raise InputError("the file is empty")
    stated = _SEPARATOR_LINE.match(text)
    text = text[stated.end() :] if stated else text
    rows: list[list[str]] = []
    try:
        delimiter = stated[1] if stated else _delimiter(text)
        # An open quote swallows the marker, which shows that the file was cut or mistyped.
        rows.extend(_records(f"{text}\n{_END}", delimiter))
    except (csv.Error, ValueError) as error:
        raise InputError(f"row {len(rows) + 1}: not valid CSV: {error}") from None
    if rows.pop() != [_END]:
        raise InputError(f"row {len(rows) + 1}: a quote is opened and never closed")
    short = len(rows) > 1 and any(rows[-1]) and len(rows[-1]) < min(map(len, rows[-3:-1]))
    if short and not text.endswith(("\n", "\r")):
        raise InputError(f"row {len(rows)}: the file ends too early, in the middle of the row")
    if "'" in text:
        rows = [list(map(unguarded, row)) for row in rows]
    return Sheet(place, rows, delimiter, source=place)
