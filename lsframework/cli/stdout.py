"""Keeps standard output for the result alone."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from typing import TextIO

from lsframework.basics.terminal import printable


@contextlib.contextmanager
def reserved() -> Iterator[Callable[[str], None]]:
    """Send all that is printed to standard error, and yield the one way to standard output."""
    original, threads = sys.stdout, set(threading.enumerate())
    original.flush()
    saved = os.dup(1)
    encoding = original.encoding or "utf-8"
    direct = _is_descriptor_1(original)

    def show(text: str) -> None:
        content = (printable(text) + "\n").encode(encoding, "backslashreplace")
        if direct:
            with open(saved, "wb", closefd=False) as stream:
                stream.write(content)
        else:
            original.write(content.decode(encoding))

    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield show
    finally:
        original.flush()
        # C libraries hold their chatter in a buffer until the process ends.
        with contextlib.suppress(OSError, TypeError, AttributeError):
            ctypes.CDLL(None).fflush(None)
        # A solver that outlived the time limit may yet print.
        if not (direct and set(threading.enumerate()) - threads):
            os.dup2(saved, 1)
        os.close(saved)


def _is_descriptor_1(stream: TextIO) -> bool:
    try:
        return stream.fileno() == 1
    except (OSError, ValueError):
        return False
