"""Runs jobs on a Dask cluster. A job carries its instance, so no disk is shared."""

from __future__ import annotations

import contextlib
import logging
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any

from lsframework.basics.errors import InputError, PluginError, brief
from lsframework.study.job import Job, Outcome
from lsframework.study.launcher import Launcher

_CONNECT_SECONDS = 5
_QUIET_SECONDS = 5
_worker_thread = threading.local()


class Cluster:
    """A connection to a scheduler. It gives the run of a lost worker to another."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("a cluster needs Dask: install the extra 'dask'") from None
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"cluster: must be a scheduler's address, not {brief(address)}")
        self._address, self._notify = address, notify
        # The client logs a traceback for each fault that is also raised here.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cluster: no scheduler answers at {address!r}: {error}") from None

    def run_all(self, jobs: list[Job]) -> Iterator[tuple[int, Outcome]]:
        """Each job's position and outcome, as soon as it ends."""
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        positions = {}
        try:
            for index, job in enumerate(jobs):
                future = self._client.submit(run_on_worker, job, pure=False, priority=-index)
                positions[future] = index
                future.add_done_callback(ended.put)
            while positions:
                future = self._next(ended)
                yield positions.pop(future), future.result()
                future.release()
        except (Exception, CancelledError) as error:
            raise PluginError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {error}); "
                "the same command does the runs that are missing"
            ) from error

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _next(self, ended: queue.SimpleQueue[Any]) -> Any:
        told = False
        while True:
            with contextlib.suppress(queue.Empty):
                return ended.get(timeout=_QUIET_SECONDS)
            if self._client.status != "running":
                raise ConnectionError("the scheduler has gone")
            if not told and not self._client.nthreads():
                self._notify("The cluster has no workers. Waiting for one to join.")
                told = True


def run_on_worker(job: Job) -> Outcome:
    """The task. Each of a worker's threads keeps a supervisor of its own."""
    import distributed
    from distributed.worker import thread_state

    state, key = distributed.get_worker().state, thread_state.key
    if not hasattr(_worker_thread, "launcher"):
        _worker_thread.launcher = Launcher(state.nthreads)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(_worker_thread.launcher.run, job)
        while not wait([running], timeout=0.5).done:
            # Dask cannot stop a task whose client has gone. It only marks it.
            if getattr(state.tasks.get(key), "state", "cancelled") == "cancelled":
                vars(_worker_thread).pop("launcher").close()
                raise distributed.Reschedule
        return running.result()
