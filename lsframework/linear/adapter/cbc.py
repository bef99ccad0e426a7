"""The CBC back end. CBC runs in processes of its own, because a fault inside it aborts."""

from __future__ import annotations

import contextlib
import functools
import os
import pickle
import subprocess
import sys
import threading
import weakref
from typing import Any

import attrs

from lsframework.basics.budget import Clock
from lsframework.basics.children import child_environment
from lsframework.basics.errors import PluginError
from lsframework.linear.adapter.checked_mip import solve_scaled
from lsframework.linear.adapter.guard import run_guarded
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.adapter.session import ScaledSession
from lsframework.linear.adapter.simplex import Run, SolverError

_REPORTING_SHARE = 0.02
"""CBC reports only at the end, and is often late, so it is left this share of the time."""
_of_thread = threading.local()


class _Process:
    """One running `cbc_process`. It ends when its input is closed, as when this process ends."""

    def __init__(self) -> None:
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.cbc_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=child_environment(),
            # Ctrl-C is for this process, which then asks CBC to stop.
            start_new_session=True,
        )
        self.owner, self.unwanted = os.getpid(), list[int]()
        self._turn, self._sending = threading.Lock(), threading.Lock()
        self.end = weakref.finalize(self, _end, self._child, self.owner)

    def call(self, name: str, *arguments: Any) -> Any:
        assert self._child.stdout
        with self._turn:
            try:
                while self.unwanted:
                    self.send("close", self.unwanted.pop())
                self.send(name, *arguments)
                answer = pickle.load(self._child.stdout)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                if not self.end.alive:
                    raise SolverError("CBC was ended for overrunning its time") from None
                self.end()
                raise PluginError(
                    f"CBC aborted, with the exit code {self._child.returncode}. "
                    "The back end highs does not use it"
                ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def call_in_time(self, clock: Clock, name: str, *arguments: Any) -> Any:
        """The answer, or None if the clock ran out and CBC had to be ended."""
        answers = [None]

        def interrupt() -> None:
            with contextlib.suppress(OSError, ValueError):
                self.send("interrupt")

        ended = False
        try:
            ended = run_guarded(
                lambda: answers.append(self.call(name, *arguments)), clock, interrupt=interrupt
            )
        finally:
            if not ended:
                self.end()
        return answers[-1]

    def send(self, *message: Any) -> None:
        assert self._child.stdin
        with self._sending:
            pickle.dump(message, self._child.stdin)
            self._child.stdin.flush()


def _end(child: subprocess.Popen[bytes], owner: int) -> None:
    if owner == os.getpid():
        child.kill()
        with contextlib.suppress(OSError), child:
            pass


def _process(job: str) -> _Process:
    """Searches have their own, so that ending one that overruns loses no linear programme."""
    process = vars(_of_thread).get(job)
    if process is None or not process.end.alive or process.owner != os.getpid():
        process = vars(_of_thread)[job] = _Process()
    return process


class _Simplex:
    """Passes each call on to a programme that the other process keeps."""

    def __init__(self, model: LinearModel, clock: Clock) -> None:
        self._process, self._clock = _process("programmes"), clock
        self._number = self._process.call("open", model)
        self.close = weakref.finalize(self, self._process.unwanted.append, self._number)

    @property
    def usable(self) -> bool:
        return self.close.alive and self._process.end.alive

    def run(self, seconds: float, *, cold: bool = False, careful: bool = False) -> Run:
        arguments = self._number, seconds, careful
        return self._process.call_in_time(self._clock, "run", *arguments) or Run("stopped")

    def basis(self) -> None:
        return None

    def set_basis(self, basis: object, *, short_runs: bool) -> None:
        pass

    def stop_at(self, cost: float) -> None:
        pass

    def __getattr__(self, change: str) -> Any:
        return functools.partial(self._process.call, change, self._number)


class Session(ScaledSession):
    """A linear programme that CBC keeps and re-solves from its last basis."""

    simplex_type: Any = _Simplex  # type: ignore[misc]


def _search(model: LinearModel, request: MipRequest, clock: Clock) -> Solution:
    seconds = min(request.seconds, (1 - _REPORTING_SHARE) * clock.remaining)
    plain = attrs.evolve(request, seconds=seconds, on_solution=bool, on_bound=bool)
    return _process("searches").call_in_time(clock, "search", model, plain) or Solution()


def solve_mip(model: LinearModel, request: MipRequest, clock: Clock) -> Solution:
    return solve_scaled(functools.partial(_search, clock=clock), model, request, clock, "cbc")


# Starting them is part of loading the back end, which is not timed.
for _started in [_process("programmes"), _process("searches")]:
    _started.call("ready")
