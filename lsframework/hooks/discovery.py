"""Loads a plugin package through its entry point, and calls its hooks."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import metadata
from typing import Any

import attrs
import pluggy

from lsframework.hooks import specs


@attrs.frozen
class Offers:
    """What one package's hooks returned, not yet checked."""

    strategies: list[Any]
    rules: list[Any]
    presets: list[Mapping[str, Any]]


def entry_points() -> list[metadata.EntryPoint]:
    return sorted(metadata.entry_points(group=specs.PROJECT), key=lambda point: point.value)


def offers(point: metadata.EntryPoint) -> Offers:
    """Raises whatever the package does."""
    # A manager for each package, so that one package's fault cannot spoil another's hooks.
    manager = pluggy.PluginManager(specs.PROJECT)
    manager.add_hookspecs(specs)
    manager.register(point.load(), point.name)
    manager.check_pending()
    return Offers(
        [one for several in manager.hook.lsframework_strategies() for one in several],
        [one for several in manager.hook.lsframework_rules() for one in several],
        manager.hook.lsframework_presets(),
    )
