"""`compare`: wires a study to its folder, its workers and its reports."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.study import summary
from lsframework.study.design import read_study
from lsframework.study.execution import complete
from lsframework.study.progress import Display
from lsframework.study.scores import score
from lsframework.study.store import Store

_MOST_WORKERS = 1024


@attrs.frozen(kw_only=True)
class Comparison:
    """A finished study. `pandas.DataFrame` takes `runs` or `summary` as it is."""

    runs: list[dict[str, Any]] = attrs.field(repr=False)
    """The lines of runs.csv."""
    summary: list[dict[str, Any]] = attrs.field(repr=False)
    """The lines of summary.csv: one for each group and strategy."""
    faults: tuple[str, ...]
    """Each claim that a plan disproves. With any at all, some bound is wrong."""
    report: Path


def compare(
    study: Mapping[str, Any] | str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    workers: int = 1,
    cluster: str | None = None,
    redo: Iterable[str] = (),
    progress: bool = True,
    folder: str | os.PathLike[str] | None = None,
    strict: bool = False,
) -> Comparison:
    """Do the runs of a study that the folder `output` lacks, and write its reports there.

    `study` is a TOML file or its content. In a mapping, instances may also be `Problem`s, and
    plugins may be classes or objects. `cluster` is the address of a Dask scheduler. The stored
    runs of the strategies named in `redo` are deleted first. `folder` is where the instances are,
    in place of the folder that the study names. With `strict`, an instance's open question is an
    error, and not a warning.

    Raises `InputError` for a bad study, before any run. A run that fails is only recorded.
    """
    if type(workers) is not int or not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"workers: must be from 1 to {_MOST_WORKERS}, not {brief(workers)}")
    if cluster is not None and workers > 1:
        raise InputError("workers: a cluster has its own, so give either workers or a cluster")
    store, display = Store(Path(output)), Display(progress)
    design = read_study(study, store.own_folders, folder, strict=strict)
    again = {redo} if isinstance(redo, str) else set(redo)
    for name in again.difference(design.strategies):
        hint = suggestion(name, design.strategies)
        raise InputError(f"redo: the study has no strategy {brief(name)}{hint}")
    with store.opened(design):
        for run in design.runs:
            if run.strategy in again:
                store.forget(run)
        scores = score(complete(design.runs, store, workers, cluster, display), design.best_known)
        # The plotting library is slow to load, and a bad study should be refused at once.
        from lsframework.study.report import write_reports

        write_reports(store.folder, design, scores)
    faults = tuple(one.fault for one in scores if one.fault)
    for fault in faults:
        Display(shown=True).note(f"FAULT: {fault}")
    return Comparison(
        runs=[one.row() for one in scores],
        summary=summary.summarise(summary.grouped(scores)),
        faults=faults,
        report=store.folder / "report.html",
    )
