"""Text that is safe to show on a terminal."""

from __future__ import annotations

import re
import sys

# Control characters and bidirectional overrides: in an id they could repaint the screen.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """`text` with every control character but the newline spelt out."""
    return _UNSAFE.sub(lambda match: ascii(match.group())[1:-1], str(text))


def say(text: object = "", *, error: bool = False) -> None:
    """Print, whatever the text holds and whatever the terminal's encoding."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)
