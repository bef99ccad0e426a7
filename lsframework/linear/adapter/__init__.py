"""The one adapter to python-mip, with a module for each of its back ends."""

from __future__ import annotations

import importlib
from types import ModuleType


def load_backend(name: str) -> ModuleType:
    """The module for `highs` or `cbc`. Each has a class `Session` and a function `solve_mip`."""
    return importlib.import_module(f"{__name__}.{name}")
