"""Reads text files within the limits, and writes files atomically."""

from __future__ import annotations

import codecs
import contextlib
import itertools
import os
import secrets
import shutil
import stat
import sys
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError
from lsframework.basics.limits import MAX_FILE_BYTES

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HELD = "cannot be replaced, probably because it is open in Excel or another program; close it"
_PAUSES = (0, 0.05, 0.25)
"""Seconds before each try to replace a file, which a virus scanner may hold for a moment."""
_SHORT_PATH = 230
"""A path of this length, and the scratch file beside it, fit within the limit of Windows."""


def read_bytes(path: Path) -> bytes:
    """The file's content, unless it is missing, unreadable or over the limit."""
    try:
        with path.open("rb") as file:
            small = os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES
            content = file.read(MAX_FILE_BYTES + 1) if small else b""
    except OSError as error:
        held = isinstance(error, PermissionError) and sys.platform == "win32"
        advice = "; if it is open in Excel, close it" if held else ""
        raise InputError(f"{path}: cannot be read: {error.strerror}{advice}") from None
    if not small or len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is over the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return content


def unicode_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark or the zero bytes of UTF-16 show, or else UTF-8."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) // 4 else "utf-8"


def decode(content: bytes) -> str:
    """Text in UTF-8, UTF-16 or UTF-32. Errors name the line, but not the file."""
    encoding = unicode_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: the text is not valid {encoding.upper()}; save it as UTF-8"
        ) from None


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32."""
    content = read_bytes(path)
    try:
        return decode(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's table."""
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: the TOML is nested too deeply") from None


@contextlib.contextmanager
def replacing(path: Path, *, or_beside: bool = True) -> Iterator[Path]:
    """A scratch path that replaces `path` once the block ends without an error.

    The file keeps its permissions. If another program holds it, as Excel does on Windows, the
    error says so, and with `or_beside` the new content is kept under a free name.
    """
    target = unlimited(Path(os.path.realpath(path)))
    scratch = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        earlier = _replaceable(path, target)
        # What replaces a private file is private from the start.
        scratch.touch(0o600 if earlier else 0o666, exist_ok=False)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if earlier:
            _copy_permissions(earlier, scratch)
        if not _moved(scratch, target):
            saved = f". It was saved as {_keep_beside(scratch, path)} instead" if or_beside else ""
            raise InputError(f"{path}: {_HELD}{saved}")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def require_closed(path: Path) -> None:
    """Refuse a file that cannot be replaced just now."""
    try:
        _replaceable(path, path)
        path.open("rb+").close()
    except PermissionError:
        raise InputError(f"{path}: {_HELD}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def unlimited(path: Path) -> Path:
    """An absolute path, in the form that lifts the limit of 260 characters on Windows."""
    text = str(path)
    if sys.platform != "win32" or len(text) < _SHORT_PATH or text.startswith("\\\\?\\"):
        return path
    return Path("\\\\?\\UNC" + text[1:] if text.startswith("\\\\") else "\\\\?\\" + text)


def _replaceable(path: Path, target: Path) -> os.stat_result | None:
    """The status of the file that is there, if any."""
    try:
        status = target.stat()
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: cannot be written: it is not a file")
    if not os.access(target, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is read-only")
    return status


def _copy_permissions(earlier: os.stat_result, scratch: Path) -> None:
    # Only the superuser may give a file away, and some file systems have no permissions.
    for owner, group in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
        with contextlib.suppress(OSError, AttributeError):
            os.chown(scratch, owner, group)
    with contextlib.suppress(OSError):
        scratch.chmod(stat.S_IMODE(earlier.st_mode))


def _moved(scratch: Path, target: Path) -> bool:
    for pause in _PAUSES:
        time.sleep(pause)
        with contextlib.suppress(PermissionError):
            scratch.replace(target)
            return True
    return False


def _keep_beside(scratch: Path, path: Path) -> Path:
    names = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
    beside = next(name for name in names if not os.path.lexists(name))
    with unlimited(beside.absolute()).open("xb") as file:
        with contextlib.suppress(OSError):
            shutil.copymode(scratch, beside)
        file.write(scratch.read_bytes())
    return beside


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, so that a reader sees the old file or the new one, never a part."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode("utf-8"))
