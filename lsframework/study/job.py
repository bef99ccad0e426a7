"""One run, as plain values that can cross to another process or machine, and its execution."""

from __future__ import annotations

import contextlib
import pickle
import traceback
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import cloudpickle

from lsframework.basics.errors import InputError, PluginError

Outcome = dict[str, Any]
"""A result as `Result.to_dict` gives it, or a failure's `status` and `error`."""

FAILURES = ("crashed", "hung", "out-of-memory", "failed", "declined")
REFUSED = "refused"
"""The job cannot start on this machine. That stops the study, and is never stored."""


@attrs.frozen(kw_only=True)
class Job:
    settings: bytes
    """The keywords of `solve`, pickled, because they may hold a notebook's own classes."""
    versions: Mapping[str, str]
    """The plugins that the study was checked with."""
    kill_after: float
    """Seconds from the start of the solve."""
    memory_limit: float | None
    """In MiB."""
    problem: bytes | None = None
    """Compressed JSON. Without it the strategy is only loaded and compiled."""
    pickled_problem: bytes | None = None
    """Taken in place of the JSON where the problem brings rules that are not installed."""
    rules: Mapping[str, str] = attrs.field(factory=dict)
    """Where each of the problem's plugin rules came from when the study was checked."""
    checkpoint: Path | None = None
    """Where the search is saved, so that a run which is killed need not begin again."""


def pickled(value: Any) -> bytes:
    """`value` in a form that another process can load, even if a notebook defined its class."""
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(f"it cannot be sent to another process: {error}") from None


def execute(job: Job, on_start: Callable[[], None]) -> Outcome:
    """Do the job in this process, and call `on_start` once all untimed work is behind."""
    from lsframework.extend.config import resolve
    from lsframework.files import json_format
    from lsframework.study.provenance import plugin_versions, rule_origins

    started = False
    try:
        config = resolve(pickle.loads(job.settings))
        if (versions := plugin_versions(config)) != job.versions:
            raise InputError(f"it has the packages {versions}, but the study has {job.versions}")
        config.prepare()
        if job.problem is None:
            return {"status": "prepared"}
        if job.pickled_problem:
            problem = pickle.loads(job.pickled_problem)
        else:
            document = json_format.parse(zlib.decompress(job.problem).decode())
            problem = json_format.problem_from_document(document)
        # The hash of a class's code changes as it crosses, so only its name is compared.
        if (here := _packaged(rule_origins(problem))) != _packaged(job.rules):
            raise InputError(f"it has the rules {here}, but the study has {_packaged(job.rules)}")
        # The solve calls this again, where a failure counts against the run and not the study.
        with contextlib.suppress(InputError, PluginError):
            config.prepare(problem)
        started = True
        on_start()
        return _solved(problem, config, job.checkpoint)
    except InputError as error:
        return {"status": "declined" if started else REFUSED, "error": str(error)}
    except Exception as error:
        traceback.print_exc()
        if isinstance(error, MemoryError) or isinstance(error.__cause__, MemoryError):
            return {"status": "out-of-memory", "error": str(error) or "an allocation failed"}
        if not isinstance(error, PluginError):
            return {"status": "crashed", "error": f"{type(error).__name__}: {error}"}
        so_far = error.result.to_dict() if error.result else {}
        return so_far | {"status": "failed", "error": str(error)}


def _solved(problem: Any, config: Any, path: Path | None) -> Outcome:
    """A run that was killed gets only the time that it had left, so that comparisons stay fair."""
    from lsframework.api.checkpoint import Checkpoint
    from lsframework.api.solver import Solver

    class Timed(Solver):
        _explains = False

    saved = None
    if path is not None and path.exists():
        try:
            saved = Checkpoint(path, problem, config.settings)
        except InputError:
            path.unlink()
    if saved and saved.figures:
        left = config.settings.time_limit - saved.figures["seconds"]
        config = config.limited(time_limit=max(left, 0.0))
    outcome = Timed(problem, config=config, checkpoint=path).run().to_dict()
    return saved.with_earlier_figures(outcome) if saved else outcome


def _packaged(origins: Mapping[str, str]) -> dict[str, str]:
    return {
        name: "code" if origin.startswith("code ") else origin for name, origin in origins.items()
    }
