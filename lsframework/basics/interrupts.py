"""Turns Ctrl-C, and for the command line a request to end, into a stop of the clock."""

from __future__ import annotations

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

from lsframework.basics.budget import Clock

_listening: list[Clock] = []


@contextlib.contextmanager
def stop_on_interrupt(clock: Clock) -> Iterator[None]:
    """Ctrl-C stops the clock. A second one also breaks into a plugin that ignores the clock."""

    def stop(*_: object) -> None:
        again = clock.stopped
        _stop_all()
        if again:
            raise KeyboardInterrupt

    with _handling(signal.SIGINT, stop) as handled, contextlib.ExitStack() as stack:
        if handled:
            _listening.append(clock)
            stack.callback(_listening.remove, clock)
        yield


@contextlib.contextmanager
def ending_as_interrupt() -> Iterator[None]:
    """SIGTERM and SIGHUP act as a first Ctrl-C. This is for a process that is ours to end."""

    def stop(number: int, _: object) -> None:
        if number != signal.SIGTERM:
            _leave_terminal()
        if not _listening:
            raise KeyboardInterrupt
        _stop_all()

    with contextlib.ExitStack() as stack:
        for name in ("SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            # Under nohup, a hang-up is meant to change nothing.
            if number and signal.getsignal(number) != signal.SIG_IGN:
                stack.enter_context(_handling(number, stop))
        yield


def _stop_all() -> None:
    for clock in _listening:
        clock.stopped = True


def _leave_terminal() -> None:
    """A terminal that has hung up refuses all that is written to it."""
    for descriptor in (1, 2):
        try:
            os.write(descriptor, b"")
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


@contextlib.contextmanager
def _handling(number: int, handler: Callable[..., Any]) -> Iterator[bool]:
    """Only the main thread can handle signals. Yields whether this is it."""
    if threading.current_thread() is not threading.main_thread():
        yield False
        return
    previous = signal.signal(number, handler)
    try:
        yield True
    finally:
        signal.signal(number, signal.SIG_DFL if previous is None else previous)
