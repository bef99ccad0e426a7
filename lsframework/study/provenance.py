"""Which code and which machine a run used."""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import os
import platform
from importlib import metadata
from pathlib import Path

import psutil

from lsframework.engine.strategies import Strategy
from lsframework.extend.config import Config
from lsframework.extend.registry import installed
from lsframework.model import rulebook
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule

_LIBRARIES = ("numpy", "scipy", "numba", "mip", "highsbox", "cbcbox", "pyscipopt")


def plugin_versions(config: Config) -> dict[str, str]:
    """The version of the core, and of each package that supplies one of the strategies."""
    versions = {"lsframework": metadata.version("lsframework")}
    for kind, strategies in config.strategies.items():
        for strategy in strategies:
            entry = installed().entries.get((kind, strategy.name))
            if entry and entry.target is type(strategy):
                versions[entry.package] = entry.version
    return versions


def source_hashes(config: Config) -> dict[str, str]:
    """A strategy that no package registers has no version, so its methods' code stands in."""
    registered = [entry.target for entry in installed().entries.values()]
    return {
        strategy.name: _code_hash(strategy)
        for strategies in config.strategies.values()
        for strategy in strategies
        if type(strategy) not in registered
    }


def rule_origins(problem: Problem) -> dict[str, str]:
    """The package and version of each plugin rule in force, or else a hash of its code."""
    origins = {}
    for rule in rulebook.in_force(problem):
        entry = installed().entries.get(("rule", rule.name))
        if entry and entry.target is type(rule):
            origins[rule.name] = f"{entry.package} {entry.version}"
        elif type(rule) is not type(rulebook.CORE.rules.get(rule.name)):
            origins[rule.name] = f"code {_code_hash(rule, Rule)}"
    return origins


def _code_hash(plugin: object, base: type = Strategy) -> str:
    digest = hashlib.sha256()
    classes = type(plugin).__mro__
    # The object counts too, as it may keep an option under a name of its own.
    for owner in (plugin, *classes[: classes.index(base)]):
        for name, member in vars(owner).items():
            if inspect.isfunction(member):
                try:
                    digest.update(inspect.getsource(member).encode())
                except OSError:
                    code = member.__code__
                    constants = [value for value in code.co_consts if not inspect.iscode(value)]
                    digest.update(code.co_code + ascii((code.co_names, constants)).encode())
            elif isinstance(member, int | float | str) and not name.startswith("__"):
                digest.update(ascii((name, member)).encode())
    if isinstance(plugin, Rule):
        digest.update(ascii((list(plugin.fields), plugin.tables, plugin.decisions)).encode())
    return digest.hexdigest()[:16]


def library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions


def machine() -> dict[str, str | int | None]:
    processor = platform.machine()
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if "model name" in line).partition(":")[2].strip()
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()}",
        "processor": processor,
        "cores": os.cpu_count(),
        "memory_mib": psutil.virtual_memory().total // 2**20,
    }
