"""Keeps the time limit and Ctrl-C working while a solver is inside one long call."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Callable
from time import perf_counter

from lsframework.basics.budget import Clock

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.3
_abandoned: list[threading.Thread] = []


def run_guarded(
    call: Callable[[], object],
    clock: Clock,
    *,
    interrupt: Callable[[], object] = lambda: None,
    poll: Callable[[], object] = lambda: None,
) -> bool:
    """Run `call` in a thread. False means that it outlived the clock and was left to end alone."""
    errors: list[BaseException] = []

    def work() -> None:
        try:
            call()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    give_up = float("inf")
    try:
        while thread.is_alive() and perf_counter() < give_up:
            thread.join(_POLL_SECONDS)
            poll()
            if clock.remaining <= 0:
                interrupt()
                give_up = min(give_up, perf_counter() + _GRACE_SECONDS)
    finally:
        ended = not thread.is_alive()
        if not ended:
            interrupt()
            _abandoned.append(thread)
    if errors:
        raise errors[0]
    return ended


def still_running() -> bool:
    """Whether an abandoned solver would delay a normal exit."""
    return any(thread.is_alive() for thread in _abandoned)


@atexit.register
def _wait() -> None:
    # Tearing the interpreter down under a running solver can crash the process.
    for thread in _abandoned:
        thread.join()
