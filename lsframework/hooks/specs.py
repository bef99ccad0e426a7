"""The hooks of a plugin package. They only register: the search calls plain objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pluggy

PROJECT = "lsframework"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def lsframework_strategies() -> Iterable[type]:
    """Return subclasses of `Strategy`. Fires when the package's entry point is loaded."""
    raise NotImplementedError


@hookspec
def lsframework_rules() -> Iterable[type]:
    """Return subclasses of `Rule`. Fires with the hook above."""
    raise NotImplementedError


@hookspec
def lsframework_presets() -> Mapping[str, Mapping[str, Any]]:
    """Return presets by name, each in the form of a config file. Fires with the hook above."""
    raise NotImplementedError
