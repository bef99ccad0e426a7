"""Runs jobs on a Dask cluster. A job carries its instance, so no disk is shared."""

from __future__ import annotations

import contextlib
import logging
import queue
import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any

from lsframework.basics.errors import InputError, PluginError, brief
from lsframework.study.job import Job, Outcome
from lsframework.study.launcher import Launcher

_CONNECT_SECONDS = 5
_QUIET_SECONDS = 2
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
        self._address, self._notify, self._idle = address, notify, False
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
        try:
            suspects = yield from self._run(list(enumerate(jobs)))
            # Dask blames every run that a dying worker held, so those are tried again, each alone.
            held = Counter(death.last_worker.address for death in suspects.values())
            for index, death in suspects.items():
                alone = held[death.last_worker.address] == 1
                guilty = {index: death} if alone else (yield from self._run([(index, jobs[index])]))
                if guilty:
                    yield index, _lost(guilty[index])
        except (Exception, CancelledError) as error:
            raise PluginError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {error}); "
                "the same command does the runs that are missing"
            ) from error

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _run(
        self, jobs: list[tuple[int, Job]]
    ) -> Generator[tuple[int, Outcome], None, dict[int, Any]]:
        """Yields the outcomes, and returns Dask's error for each job that it gave up on."""
        from distributed import KilledWorker

        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting, deaths = deque(jobs), {}
        positions: dict[Any, int] = {}
        while waiting or positions:
            # A job that waited on a worker would share the blame for its death.
            threads = max(1, sum(self._client.nthreads().values()))
            while waiting and len(positions) < threads:
                index, job = waiting.popleft()
                future = self._client.submit(run_on_worker, job, pure=False, priority=-index)
                positions[future] = index
                future.add_done_callback(ended.put)
            if future := self._next(ended):
                index = positions.pop(future)
                try:
                    yield index, future.result()
                except KilledWorker as death:
                    deaths[index] = death
                future.release()
        return deaths

    def _next(self, ended: queue.SimpleQueue[Any]) -> Any:
        """The next future to end, or None after a quiet spell, in which workers may have joined."""
        with contextlib.suppress(queue.Empty):
            return ended.get(timeout=_QUIET_SECONDS)
        if self._client.status != "running":
            raise ConnectionError("the scheduler has gone")
        idle = not self._client.nthreads()
        if idle and not self._idle:
            self._notify("The cluster has no workers. Waiting for one to join.")
        self._idle = idle
        return None


def _lost(death: Any) -> Outcome:
    return {
        "status": "crashed",
        "error": f"each of the {death.allowed_failures + 1} workers that ran it died",
        "seconds": 0.0,
        "peak_memory_mib": 0.0,
        "libraries": {},
        "machine": {"host": death.last_worker.address},
    }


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
