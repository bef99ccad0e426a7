"""What the rest needs to know of compiled kernels, without loading the compiler."""

from __future__ import annotations

import contextlib
import contextvars
from collections.abc import Iterator

from lsframework.basics.terminal import say

notes: dict[str, None] = {}
"""What went wrong with the cache in this process."""
may_compile = contextvars.ContextVar("may_compile", default=True)
_said: set[str] = set()


class NotCompiled(BaseException):
    """A kernel is not in the cache. As no `Exception`, it passes through any plugin."""


@contextlib.contextmanager
def only_from_cache() -> Iterator[None]:
    """In the block, a kernel that would have to be compiled raises `NotCompiled`."""
    token = may_compile.set(False)
    try:
        yield
    finally:
        may_compile.reset(token)


def announce(what: str = "") -> None:
    """Say once why the user is waiting."""
    if not _said:
        say(
            f"Compiling the solver. This happens once, and is not timed. {what}".strip(), error=True
        )
        _said.add(what)
