"""Builds the strategies that a config names, and adds or drops one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.engine.strategies import KINDS, Strategy
from lsframework.extend import options
from lsframework.extend.registry import Registry

LISTS = ("bound", "heuristic", "observer")
"""The kinds of which a solve may have several."""
PARTS = ("bound", "heuristic")
"""The kinds that `add` and `drop` change."""


@attrs.frozen
class Choice:
    strategy: Strategy
    given: Mapping[str, Any] | None
    """The options that it was built with, or None for an object that was handed over."""

    @property
    def description(self) -> dict[str, Any]:
        return options.describe(self.strategy, self.given or {})


def of_kind(kind: str, value: Any, registry: Registry) -> list[Choice]:
    """The strategies that the setting `kind` states."""
    stated = _listed(value)
    if kind not in LISTS and len(stated) != 1:
        raise InputError(f"{kind}: name exactly one")
    if kind == "bound" and not stated:
        raise InputError("bound: name at least one")
    built = [_choice(kind, one, registry) for one in stated]
    names = [choice.strategy.name for choice in built]
    # A bound's state is kept under its name.
    if kind == "bound" and len(set(names)) < len(names):
        raise InputError(f"bound: {max(names, key=names.count)!r} is named twice")
    return built


def edited(
    parts: Mapping[str, list[Choice]], drop: Any, add: Any, registry: Registry
) -> dict[str, list[Choice]]:
    """`parts`, by kind, after `drop` and then `add`. A kind that `parts` lacks is left out."""
    result = {kind: list(chosen) for kind, chosen in parts.items()}
    running = {one.strategy.name for chosen in parts.values() for one in chosen}
    for name in _listed(drop):
        if not isinstance(name, str):
            raise InputError(f"drop: must be names, not {brief(name)}")
        if name not in running and _kind_of("drop", name, registry, running) in parts:
            listing = ", ".join(sorted(running))
            raise InputError(f"drop: {name!r} is not in this strategy, which has {listing}")
        for kind, chosen in result.items():
            result[kind] = [one for one in chosen if one.strategy.name != name]
    for stated in _listed(add):
        _add(result, stated, registry)
    if result.get("bound") == []:
        raise InputError("drop: no bound would be left")
    return result


def _add(parts: dict[str, list[Choice]], stated: Any, registry: Registry) -> None:
    """A part that is there already keeps its place, and the options that are not stated."""
    target, given = _split("add", stated)
    name = target if isinstance(target, str) else getattr(target, "name", None)
    for kind, chosen in parts.items():
        for place, one in enumerate(chosen):
            if one.strategy.name != name:
                continue
            if not isinstance(target, str):
                chosen[place] = _choice(kind, target, registry)
            elif given and one.given is None:
                raise InputError(f"add: {name!r} was given as an object, so its options are set")
            elif given:
                merged = {**(one.given or {}), **given}
                chosen[place] = Choice(options.build(type(one.strategy), merged), merged)
            return
    if (kind := _kind_of("add", target, registry)) in parts:
        parts[kind].append(_choice(kind, stated, registry))


def _kind_of(key: str, target: Any, registry: Registry, known: set[str] | None = None) -> str:
    if not isinstance(target, str):
        if getattr(target, "kind", None) not in PARTS:
            raise InputError(f"{key}: {brief(target)} is not a name, a Bound or a Heuristic")
        return target.kind
    kinds = [kind for kind in PARTS if (kind, target) in registry.entries]
    if len(kinds) > 1:
        raise InputError(f"{key}: {target!r} is a bound and a heuristic; list it under either")
    if kinds:
        return kinds[0]
    known = known or {name for kind, name in registry.entries if kind in PARTS}
    message = f"{key}: no bound or heuristic is named {brief(target)}{suggestion(target, known)}"
    for kind in KINDS:
        if (kind, target) in registry.entries:
            message = f"{key}: {target!r} is not a bound or heuristic; choose it with {kind}"
    for package, cause in registry.broken.items():
        message += f"\n  the package {package} failed to load: {cause}"
    raise InputError(message)


def _listed(value: Any) -> list[Any]:
    stated = list(value) if isinstance(value, list | tuple) else [value]
    return [] if stated in (["none"], [None]) else stated


def _split(key: str, stated: Any) -> tuple[Any, dict[str, Any]]:
    """A name, class or object, and the options that a table gives it."""
    if not isinstance(stated, Mapping):
        return stated, {}
    given = dict(stated)
    if not isinstance(name := given.pop("name", None), str):
        raise InputError(f"{key}: a table of options needs a name")
    return name, given


def _choice(kind: str, stated: Any, registry: Registry) -> Choice:
    target, given = _split(kind, stated)
    if isinstance(target, str):
        target = registry.find(kind, target).target
    if isinstance(target, type) and issubclass(target, KINDS[kind]):
        return Choice(options.build(target, given), given)
    if not isinstance(target, KINDS[kind]):
        raise InputError(
            f"{kind}: {brief(target)} is not a name, a table of options or a {KINDS[kind].__name__}"
        )
    return Choice(target, None)
