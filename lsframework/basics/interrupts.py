"""Turns Ctrl-C into a stop of the clock."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator

from lsframework.basics.budget import Clock


@contextlib.contextmanager
def stop_on_interrupt(clock: Clock) -> Iterator[None]:
    """Ctrl-C stops the clock. A second one also breaks into a plugin that ignores the clock."""

    def stop(*_: object) -> None:
        again, clock.stopped = clock.stopped, True
        if again:
            raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)
