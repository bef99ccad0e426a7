"""Finds the installed strategies, rules and presets through their entry points."""

from __future__ import annotations

import functools
import inspect
from importlib import metadata
from typing import Any

import attrs

from lsframework.basics.errors import InputError, PluginError, brief, suggestion
from lsframework.engine.strategies import KINDS, Strategy
from lsframework.hooks import discovery
from lsframework.model import rulebook


@attrs.frozen(kw_only=True)
class Entry:
    """A registered strategy class, or a preset's settings, with where it came from."""

    kind: str
    name: str
    target: Any
    package: str
    """The distribution, as pip names it."""
    version: str
    module: str

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.target) or "").partition("\n")[0]


@attrs.define
class Registry:
    """Entries by kind and name. Presets are of the kind `preset`, and plugin rules of `rule`."""

    entries: dict[tuple[str, str], Entry] = attrs.field(factory=dict)
    broken: dict[str, str] = attrs.field(factory=dict)
    """Why each package that failed to load did so."""

    def load(self, point: metadata.EntryPoint) -> None:
        """Add what one entry point offers. A package that fails is only noted."""
        package, version = (point.dist.name, point.dist.version) if point.dist else (point.name, "")
        try:
            offered = _offers(point)
        except (Exception, SystemExit) as error:
            self.broken[f"{package} ({point.module})"] = f"{type(error).__name__}: {error}"
            return
        for kind, name, target in offered:
            entry = Entry(
                kind=kind,
                name=name,
                target=target,
                package=package,
                version=version,
                module=point.module,
            )
            other = self.entries.setdefault((kind, name), entry)
            if kind == "rule" and other.target.file_format != target.file_format:
                # The rule of the later format gives way.
                self.entries[kind, name] = min(other, entry, key=lambda one: one.target.file_format)
            elif other.target is not target:
                raise PluginError(
                    f"two packages register the {kind} {name!r}: {other.package} ({other.module}) "
                    f"and {package} ({point.module}); uninstall or rename one"
                )

    def find(self, kind: str, name: str) -> Entry:
        """The entry of that name, or an `InputError` that suggests the nearest."""
        if entry := self.entries.get((kind, name)):
            return entry
        known = sorted(known for own_kind, known in self.entries if own_kind == kind)
        message = f"unknown {kind} {brief(name)}{suggestion(name, known)}"
        message += f" (installed: {', '.join(known) or 'none'})"
        for package, cause in self.broken.items():
            message += f"\n  the package {package} failed to load: {cause}"
        raise InputError(message)


@functools.cache
def installed() -> Registry:
    """The registry of this environment."""
    registry = Registry()
    for point in discovery.entry_points():
        registry.load(point)
    return registry


def _offers(point: metadata.EntryPoint) -> list[tuple[str, str, Any]]:
    offers = discovery.offers(point)
    for strategy in offers.strategies:
        if not (inspect.isclass(strategy) and issubclass(strategy, tuple(KINDS.values()))):
            raise TypeError(f"{strategy!r} is not a subclass of any kind of {Strategy.__name__}")
    classes = (*offers.strategies, *map(rulebook.checked, offers.rules))
    offered: list[tuple[str, str, Any]] = [(one.kind, one.name, one) for one in classes]
    for presets in offers.presets:
        offered += [("preset", name, dict(settings)) for name, settings in presets.items()]
    return offered
