"""Does the runs that a study's folder lacks, and stores each as it ends."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable

import attrs

from lsframework.basics.errors import InputError
from lsframework.engine.strategies import KINDS
from lsframework.study.cluster import Cluster
from lsframework.study.design import Run
from lsframework.study.fields import listed
from lsframework.study.job import REFUSED, Outcome
from lsframework.study.launcher import Launcher
from lsframework.study.progress import Display
from lsframework.study.store import Record, Store


def complete(
    runs: list[Run], store: Store, workers: int, address: str | None, display: Display
) -> dict[Run, Record]:
    """The record of every run."""
    records = {run: record for run in runs if (record := store.load(run))}
    missing = [run for run in runs if run not in records]
    display.note(f"{len(runs):,} runs: {len(records):,} stored, {len(missing):,} to do.")
    if not missing:
        return records
    with contextlib.ExitStack() as stack:
        launcher = stack.enter_context(contextlib.closing(Launcher(workers)))
        executor: Launcher | Cluster = launcher
        if address is not None:
            executor = stack.enter_context(contextlib.closing(Cluster(address, display.note)))
        display.note("Loading and compiling the strategies. This is not timed.")
        for run in _one_for_each_mix(missing):
            _require_started(run, launcher.run(attrs.evolve(run.job, problem=None)))
        stack.enter_context(display.counting(len(records), len(runs)))
        # A cluster's workers cannot see this folder, and a run with a node limit must repeat.
        jobs = [
            run.job
            if address or run.description["node_limit"]
            else attrs.evolve(run.job, checkpoint=store.checkpoint(run))
            for run in missing
        ]
        for index, outcome in executor.run_all(jobs):
            run = missing[index]
            _require_started(run, outcome)
            records[run] = store.save(run, outcome)
            display.finished(records[run])
    return {run: records[run] for run in runs}


def _one_for_each_mix(runs: list[Run]) -> Iterable[Run]:
    """Strategies that differ only in their options load the same code."""

    def mix(run: Run) -> tuple[str, ...]:
        plugins = (entry for kind in KINDS for entry in listed(run.description.get(kind, [])))
        return run.description["backend"], *(entry["name"] for entry in plugins)

    return {mix(run): run for run in runs}.values()


def _require_started(run: Run, outcome: Outcome) -> None:
    if outcome["status"] == REFUSED:
        host = outcome["machine"]["host"]
        raise InputError(f"strategies.{run.strategy}: cannot run on {host}: {outcome['error']}")
