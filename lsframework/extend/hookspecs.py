"""The hooks of a plugin package. They only register: the search calls plain objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pluggy

from lsframework.extend.strategies import Strategy

PROJECT = "lsframework"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def lsframework_strategies() -> Iterable[type[Strategy]]:
    """Return strategy classes. Fires once, when a registry loads the package's entry point."""
    raise NotImplementedError


@hookspec
def lsframework_presets() -> Mapping[str, Mapping[str, Any]]:
    """Return presets by name, each in the form of a config file. Fires with the hook above."""
    raise NotImplementedError
