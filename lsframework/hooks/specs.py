"""The hooks of a plugin package. They only register: the search calls plain objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from lsframework.extend.strategies import Strategy
    from lsframework.model.rule import Rule

PROJECT = "lsframework"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def lsframework_strategies() -> Iterable[type[Strategy]]:
    """Return strategy classes. Fires when the package's entry point is loaded."""
    raise NotImplementedError


@hookspec
def lsframework_rules() -> Iterable[type[Rule]]:
    """Return rule classes. Fires with the hook above."""
    raise NotImplementedError


@hookspec
def lsframework_presets() -> Mapping[str, Mapping[str, Any]]:
    """Return presets by name, each in the form of a config file. Fires with the hook above."""
    raise NotImplementedError
