"""Hands jobs to supervisor processes on this machine."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from time import monotonic

import attrs
import psutil

from lsframework.basics.children import child_environment
from lsframework.basics.errors import PluginError
from lsframework.study.job import Job, Outcome
from lsframework.study.processes import end_descendants

_MEMORY_SHARE = 0.8
# A linear algebra library would otherwise take every core, whatever `threads` says.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Launcher:
    """Runs up to `workers` jobs at a time, each for the thread that asks."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._idle: list[subprocess.Popen[bytes]] = []
        self._all: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._closed = False
        self._setting: Outcome = {}

    def run(self, job: Job) -> Outcome:
        if job.memory_limit is None:
            share = _MEMORY_SHARE * psutil.virtual_memory().total / 2**20 / self.workers
            job = attrs.evolve(job, memory_limit=share)
        # Losing a supervisor once says nothing about the strategy, so the job gets a second go.
        for _ in range(2):
            supervisor, began = self._take(), monotonic()
            assert supervisor.stdin and supervisor.stdout
            with contextlib.suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
                pickle.dump(job, supervisor.stdin)
                supervisor.stdin.flush()
                outcome = pickle.load(supervisor.stdout)
                self._idle.append(supervisor)
                return outcome
        self._require_open()
        error = "the process that watched it was ended, twice"
        lost = {"status": "crashed", "error": error, "seconds": monotonic() - began}
        return lost | {"peak_memory_mib": 0.0} | self._setting

    def run_all(self, jobs: list[Job]) -> Iterator[tuple[int, Outcome]]:
        """Each job's position and outcome, as soon as it ends."""
        pool = ThreadPoolExecutor(self.workers)
        try:
            positions = {pool.submit(self.run, job): index for index, job in enumerate(jobs)}
            ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
            for future in positions:
                future.add_done_callback(ended.put)
            while positions:
                # On Windows, Ctrl-C cannot break into a wait that has no end.
                with contextlib.suppress(queue.Empty):
                    future = ended.get(timeout=0.5)
                    yield positions.pop(future), future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def close(self) -> None:
        """End every supervisor, and with it any run in progress."""
        with self._lock:
            self._closed = True
            supervisors, self._all = self._all, []
        for supervisor in supervisors:
            if sys.platform == "win32":
                # There `terminate` leaves the supervisor no time to end its run.
                end_descendants(supervisor.pid)
            supervisor.terminate()
        for supervisor in supervisors:
            supervisor.wait()
            for pipe in filter(None, (supervisor.stdin, supervisor.stdout)):
                with contextlib.suppress(OSError):
                    pipe.close()

    def _take(self) -> subprocess.Popen[bytes]:
        with self._lock:
            self._require_open()
            while self._idle:
                if (supervisor := self._idle.pop()).poll() is None:
                    return supervisor
            supervisor = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.supervisor", str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_ONE_THREAD | child_environment(),
                # Ctrl-C must not reach a run, whose shortened result would pass for a whole one.
                # The first keyword sees to that on POSIX, and the second on Windows.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._all.append(supervisor)
        assert supervisor.stdout
        try:
            self._setting = pickle.load(supervisor.stdout)
        except EOFError:
            raise PluginError("a worker's process could not start") from None
        return supervisor

    def _require_open(self) -> None:
        if self._closed:
            raise PluginError("the study was stopped")
