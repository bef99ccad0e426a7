"""Keeps the time limit and Ctrl-C working while a solver is inside one long call."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Callable
from time import perf_counter

from lsframework.basics.budget import Clock

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.3
_MOST_ABANDONED = 2
"""With this many solvers left running, a new call waits for one to end. Each takes a core."""
_abandoned: set[threading.Thread] = set()


def run_guarded(
    call: Callable[[], object],
    clock: Clock,
    *,
    interrupt: Callable[[], object] = lambda: None,
    poll: Callable[[], object] = lambda: None,
) -> bool:
    """Run `call` in a thread. False means that the clock ran out, and it may still be running."""
    while len(running := _left_running()) >= _MOST_ABANDONED:
        if clock.remaining <= 0:
            return False
        running[0].join(_POLL_SECONDS)
    errors: list[BaseException] = []

    def work() -> None:
        try:
            call()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=work, name="lsframework solver", daemon=True)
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
            _abandoned.add(thread)
    if errors:
        raise errors[0]
    return ended


def still_running() -> bool:
    """Whether an abandoned solver would delay a normal exit."""
    return bool(_left_running())


def _left_running() -> list[threading.Thread]:
    _abandoned.difference_update([thread for thread in list(_abandoned) if not thread.is_alive()])
    return list(_abandoned)


@atexit.register
def _wait() -> None:
    # Tearing the interpreter down under a running solver can crash the process.
    for thread in _left_running():
        thread.join()
