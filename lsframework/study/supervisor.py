"""A process that starts a child for each job, and watches its time and memory.

It loads the heavy libraries once and never runs a plugin, so each fork is a clean and quick start.
Jobs arrive pickled on standard input, and outcomes leave on standard output.
"""

from __future__ import annotations

import contextlib
import ctypes
import datetime
import faulthandler
import gc
import importlib
import itertools
import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
from time import monotonic
from typing import Any

import psutil

from lsframework.study import provenance
from lsframework.study.job import FAILURES, Job, Outcome, execute
from lsframework.study.processes import end_descendants, is_alive

_POLL_SECONDS = 0.1
_PREPARE_SECONDS = 900
_OUTPUT_BYTES = 4000
_STARTED = "started"
_PR_SET_PDEATHSIG = 1
# On macOS, system libraries do not survive a fork.
_FORKS = sys.platform == "linux"


def serve(owner_id: int) -> None:
    """Work until the owner ends, however it does. On Windows it need not be the parent."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    replies = os.dup(1)
    os.dup2(2, 1)
    with contextlib.suppress(EOFError, BrokenPipeError, psutil.NoSuchProcess):
        owner = psutil.Process(owner_id)
        if _FORKS:
            _preload()
        setting = {"libraries": provenance.library_versions(), "machine": provenance.machine()}
        # The first reply says that all is ready.
        reply: Outcome = setting
        while True:
            with open(replies, "wb", closefd=False) as stream:
                pickle.dump(reply, stream)
            job = pickle.load(sys.stdin.buffer)
            started = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
            reply = _supervise(job, owner) | setting | {"started": started}


def _preload() -> None:
    for module in ("api.solver", "lp", "kernels"):
        importlib.import_module(f"lsframework.{module}")
    # numba sets itself up on first use, which takes longer than a small solve.
    importlib.import_module("numba").njit("int64()")(lambda: 0)
    gc.freeze()


def _supervise(job: Job, owner: psutil.Process) -> Outcome:
    context: Any = multiprocessing.get_context("fork" if _FORKS else "spawn")
    receiving, sending = context.Pipe(duplex=False)
    # Windows lets no second process open a named temporary file, so it is one in a folder.
    scratch = tempfile.TemporaryDirectory(prefix="lsframework-run-", ignore_cleanup_errors=True)
    with scratch as folder, open(os.path.join(folder, "output"), "w+b") as output, receiving:
        child = context.Process(target=_work, args=(job, sending, output.name, os.getpid()))
        child.start()
        try:
            sending.close()
            outcome = _watch(child, receiving, job, owner)
        finally:
            if sys.platform == "win32":
                end_descendants(child.pid)
            else:
                with contextlib.suppress(OSError):
                    os.killpg(child.pid, signal.SIGKILL)
            child.kill()
            child.join()
        if outcome["status"] in FAILURES:
            output.seek(max(0, output.seek(0, os.SEEK_END) - _OUTPUT_BYTES))
            outcome["output"] = output.read().decode(errors="replace")
    return outcome


def _watch(child: Any, messages: Any, job: Job, owner: psutil.Process) -> Outcome:
    began, allowed, peak = monotonic(), float(_PREPARE_SECONDS), 0.0
    process, below = psutil.Process(child.pid), 0.0
    outcome: Outcome = {}
    for turn in itertools.count(1):
        if not is_alive(owner):
            sys.exit()
        with contextlib.suppress(psutil.Error):
            # Finding descendants reads every process on the machine, so it is done less often.
            if turn % 10 == 0:
                below = sum(map(_resident_mib, process.children(recursive=True)))
            peak = max(peak, _resident_mib(process) + below)
        ended = not child.is_alive()
        try:
            # On Windows it is `poll` that raises once the child has gone.
            message = messages.recv() if messages.poll(_POLL_SECONDS) else None
        except (EOFError, OSError):
            ended, message = True, None
        if message == _STARTED:
            began, allowed = monotonic(), job.kill_after
            continue
        if message:
            outcome, peak = message, max(peak, message.pop("peak_memory_mib"))
        if job.memory_limit and peak > job.memory_limit:
            error = f"it passed the memory limit of {job.memory_limit:,.0f} MiB"
            outcome = {"status": "out-of-memory", "error": error}
        elif ended and not outcome:
            child.join(1)
            outcome = {"status": "crashed", "error": _cause_of_death(child.exitcode)}
        elif monotonic() - began > allowed and not outcome:
            outcome = {"status": "hung", "error": f"it was still running after {allowed:g} s"}
        if outcome:
            break
    return {"seconds": monotonic() - began, **outcome, "peak_memory_mib": round(peak, 1)}


def _resident_mib(process: psutil.Process) -> float:
    return process.memory_info().rss / 2**20


def _cause_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return f"its process ended with exit code {code}"
    cause = f"its process was ended by signal {-code} ({signal.strsignal(-code)})"
    return cause + ", which the system also sends when memory runs out" * (-code == 9)


def _work(job: Job, messages: Any, output: str, supervisor: int) -> None:
    """The child. Its own process group lets whatever a plugin starts be ended with it."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
    descriptor = os.open(output, os.O_WRONLY | os.O_APPEND)
    os.dup2(descriptor, 1)
    os.dup2(descriptor, 2)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != supervisor:
            os._exit(1)
    faulthandler.enable()
    outcome = execute(job, lambda: messages.send(_STARTED))
    sys.stdout.flush()
    messages.send(outcome | {"peak_memory_mib": _own_peak_mib()})
    # A normal exit would wait for a solver that was abandoned at the time limit.
    os._exit(0)


def _own_peak_mib() -> float:
    """The system's count also has the peaks that fell between two looks."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20


if __name__ == "__main__":
    serve(int(sys.argv[1]))
