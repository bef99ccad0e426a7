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

from lsframework.extend.config import Config
from lsframework.extend.registry import installed
from lsframework.extend.strategies import Strategy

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


def _code_hash(strategy: Strategy) -> str:
    digest = hashlib.sha256()
    classes = type(strategy).__mro__
    # The object counts too, as it may keep an option under a name of its own.
    for owner in (strategy, *classes[: classes.index(Strategy)]):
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
