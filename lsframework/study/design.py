"""Reads a study, checks all of it, and lists its runs."""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.basics.text import read_toml
from lsframework.extend.config import KEYS, resolve
from lsframework.files import naming
from lsframework.study import grids, provenance
from lsframework.study.best_known import Known, read_best_known
from lsframework.study.fields import listed, require_few, table
from lsframework.study.instances import Instance, Source, named_apart
from lsframework.study.job import Job, pickled

FORMAT = "lsframework-study/1"
ALL = "all"
"""The group that holds every instance."""
_LIMITS = ("time_limit", "node_limit", "gap", "avoidable_gap", "threads", "backend", "allow_late")
_GUARDS = ("grace", "memory_limit")
_SOURCES = ("instances", "generate", "set")
_TOP_KEYS = ("format", "name", "folder", "groups", "strategies", "seeds", "best_known")
_STRATEGY_KEYS = (*(key for key in KEYS if key != "seed"), "grid")


@attrs.frozen(kw_only=True, eq=False)
class Run:
    """One strategy on one instance with one seed."""

    instance: Instance
    strategy: str
    seed: int
    description: Mapping[str, Any]
    """The full strategy, with every option and limit."""
    job: Job
    key: str
    """A hash of all that decides the outcome. A run is stored under it."""
    earlier_key: str
    """The key under which the first release stored the same run."""


@attrs.frozen(kw_only=True)
class Study:
    name: str
    instances: list[Instance]
    strategies: list[str]
    seeds: list[int]
    best_known: Mapping[str, Known]
    inputs: list[Path]
    """The files that it was read from."""
    runs: list[Run]
    """Strategies take turns, so that a machine whose speed drifts favours none."""


def read_study(
    study: Mapping[str, Any] | str | os.PathLike[str],
    skipped: tuple[Path, ...] = (),
    folder: str | os.PathLike[str] | None = None,
    *,
    strict: bool = False,
) -> Study:
    """Paths are relative to `folder`, or else to the study's own `folder`.

    That is relative to the study file, or for a mapping to the working folder.
    """
    moved = {} if folder is None else {"folder": Path(folder).absolute()}
    if isinstance(study, Mapping):
        return _study({**study, **moved}, Path.cwd(), skipped, None, strict)
    path = Path(study)
    document = read_toml(path)
    with naming(study):
        return _study(document | moved, path.parent, skipped, path, strict)


def _study(
    document: Mapping[str, Any],
    home: Path,
    skipped: tuple[Path, ...],
    path: Path | None,
    strict: bool,
) -> Study:
    stated = table(document, (*_TOP_KEYS, *_SOURCES, *_LIMITS, *_GUARDS))
    if stated.get("format", FORMAT) != FORMAT:
        raise InputError(f"format: this version reads {FORMAT!r}, not {brief(stated['format'])}")
    limits, seeds = _limits(stated), _seeds(stated.get("seeds", [0]))
    guards = {key: _guard(key, stated[key]) for key in _GUARDS if key in stated}
    strategies = _strategies(stated.get("strategies", {}))
    source = Source(_folder(home, stated.get("folder", ".")), skipped, strict=strict)
    instances = _instances(stated, source)
    require_few(len(instances) * len(strategies) * len(seeds))
    with naming("best_known"):
        names = listed(stated.get("best_known", []))
        if not all(isinstance(name, str | os.PathLike) for name in names):
            raise InputError(f"must name CSV files, not {brief(stated['best_known'])}")
        cost_files = [source.base / name for name in names]
        best_known = read_best_known(cost_files, instances)
    return Study(
        name=str(stated.get("name", path.stem if path else "study")),
        instances=instances,
        strategies=list(strategies),
        seeds=seeds,
        best_known=best_known,
        inputs=[file for file in (path, *cost_files, *(one.path for one in instances)) if file],
        runs=list(_runs(instances, strategies, seeds, limits, guards)),
    )


def _folder(home: Path, stated: Any) -> Path:
    if not isinstance(stated, str | os.PathLike):
        raise InputError(f"folder: must be a path, not {brief(stated)}")
    if not os.path.isdir(folder := home / os.path.expanduser(stated)):
        raise InputError(f"folder: {folder} is no folder; --folder says where the instances are")
    return folder.resolve()


def _limits(stated: Mapping[str, Any]) -> dict[str, Any]:
    limits = {key: stated[key] for key in _LIMITS if key in stated}
    resolve({"preset": "plain", **limits})
    return limits


def _guard(key: str, value: Any) -> float:
    if type(value) not in (int, float) or not 0 < value < math.inf:
        raise InputError(f"{key}: must be a number above 0, not {brief(value)}")
    return float(value)


def _seeds(stated: Any) -> list[int]:
    with naming("seeds"):
        seeds = [resolve({"preset": "plain", "seed": s}).settings.seed for s in listed(stated)]
        if not seeds or len(set(seeds)) < len(seeds):
            raise InputError(f"list at least one, and none twice, not {brief(stated)}")
    return seeds


def _strategies(stated: Any) -> dict[str, dict[str, Any]]:
    with naming("strategies"):
        tables = table(stated)
        if not tables:
            raise InputError('name at least one, as in [strategies.cuts] with bound = "v1"')
    strategies: dict[str, dict[str, Any]] = {}
    for name, value in tables.items():
        with naming(f"strategies.{name}"):
            settings = table(value, _STRATEGY_KEYS)
            grid = settings.pop("grid", {})
            for label, member in grids.expand(name, settings, grid).items():
                resolve(member)
                if strategies.setdefault(label, member) is not member:
                    raise InputError(f"the name {label!r} is used twice")
    return strategies


def _instances(stated: Mapping[str, Any], source: Source) -> list[Instance]:
    instances = list(source.read(stated))
    with naming("groups"):
        groups = table(stated.get("groups", {}))
    for name, value in groups.items():
        with naming(f"groups.{name}"):
            if name == ALL:
                raise InputError("this name is kept for the whole study")
            group = table(value, (*_SOURCES, *_LIMITS))
            own = attrs.evolve(source, group=name, limits=_limits(group))
            members = list(own.read(group, inherited=stated.get("set", {})))
            if not members:
                raise InputError("give it instances, or a generate table")
            instances += members
    if not instances:
        raise InputError('instances: name at least one, as in instances = ["cases/*.json"]')
    renamed = (attrs.evolve(one, group=f"{ALL}/") if one.group == ALL else one for one in instances)
    return named_apart(list(renamed))


def _runs(
    instances: list[Instance],
    strategies: dict[str, dict[str, Any]],
    seeds: list[int],
    limits: dict[str, Any],
    guards: dict[str, float],
) -> Iterator[Run]:
    # Resolving takes milliseconds, so it is done once for all instances with the same limits.
    made: dict[tuple[str, int, str], tuple[Job, Mapping[str, Any], list[Any]]] = {}
    for instance in instances:
        for seed in seeds:
            for name, stated in strategies.items():
                slot = name, seed, repr(instance.limits)
                if slot not in made:
                    with naming(f"strategies.{name}"):
                        settings = {**limits, **instance.limits, **stated, "seed": seed}
                        made[slot] = _template(settings, guards)
                job, description, identity = made[slot]
                yield Run(
                    instance=instance,
                    strategy=name,
                    seed=seed,
                    description=description,
                    job=attrs.evolve(
                        job,
                        problem=instance.packed,
                        pickled_problem=instance.pickled,
                        rules=instance.rules,
                    ),
                    key=_key(instance, name, [description, *identity]),
                    earlier_key=_key(instance, name, [_as_first_released(description), *identity]),
                )


def _as_first_released(description: Mapping[str, Any]) -> dict[str, Any]:
    """Less the settings that came later, unless they ask for what that version could not do."""
    later = ["avoidable_gap", *["allow_late"] * (not description["allow_late"])]
    return {key: value for key, value in description.items() if key not in later}


def _key(instance: Instance, strategy: str, identity: list[Any]) -> str:
    whole = [instance.name, instance.hash, strategy, json.dumps(identity, sort_keys=True)]
    whole += sorted(map(" ".join, instance.rules.items()))
    return hashlib.sha256(json.dumps(whole).encode()).hexdigest()[:16]


def _template(
    settings: dict[str, Any], guards: dict[str, float]
) -> tuple[Job, Mapping[str, Any], list[Any]]:
    """A job that lacks only its problem, with its description and all else that tells it apart."""
    config = resolve(settings)
    limit, versions = config.settings.time_limit, provenance.plugin_versions(config)
    job = Job(
        settings=pickled(settings),
        versions=versions,
        kill_after=limit + guards.get("grace", max(5.0, 0.2 * limit)),
        memory_limit=guards.get("memory_limit"),
    )
    observers = [observer.name for observer in config.strategies["observer"]]
    identity = [observers, versions, provenance.source_hashes(config), guards]
    return job, config.description, identity
