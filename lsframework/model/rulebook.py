"""The rules that are known here: the core's own, and those of installed packages."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Iterable
from typing import Any

from lsframework.basics.errors import PluginError
from lsframework.hooks import discovery
from lsframework.model.declaration import is_within
from lsframework.model.rule import Rule
from lsframework.model.rules import CORE_RULES
from lsframework.model.schema import Schema
from lsframework.model.statement import Statement

CORE: Schema = Schema(CORE_RULES)
_YIELDING = tuple(rule for rule in CORE_RULES if rule.file_format > Rule.file_format)
"""These came after plugins could bring rules, so a plugin may have had their names first."""


def in_force(problem: Statement) -> tuple[Rule, ...]:
    """The rules that a problem uses, the core's first."""
    return problem._in_force


def unknown_to(problem: Statement, extensions: Iterable[str]) -> list[str]:
    """The names of the rules in force for which a strategy with these `extensions` may be wrong."""
    return sorted(rule.name for rule in problem._in_force if not is_within(rule, extensions))


def schema_of(problem: Statement) -> Schema:
    """Every table and field that a problem uses, and perhaps more."""
    return problem._schema


def schema(given: Iterable[Rule] = ()) -> Schema:
    """Every table and field that is known. A rule in `given` replaces an installed namesake."""
    return beside_core((*installed(), *given))


def beside_core(plugins: tuple[Rule, ...]) -> Schema:
    """The core's rules and these. Of two that clash, that of the later format gives way."""
    replaced = {
        own.name: plugin.name
        for own in (*_YIELDING, *plugins)
        for plugin in plugins
        if plugin.file_format < own.file_format and not _claims(own).isdisjoint(_claims(plugin))
    }
    kept = (
        rule
        for rule in (*CORE_RULES, *plugins)
        if rule.name not in replaced or rule.file_format == Rule.file_format
    )
    return Schema(kept, replaced) if plugins else CORE


def _claims(rule: Rule) -> set[Any]:
    """Its name, its tables and its fields."""
    return {
        rule.name,
        *((name,) for name in rule.tables),
        *((f.table, f.name) for f in rule.fields),
    }


@functools.cache
def installed() -> tuple[Rule, ...]:
    """The plugin rules of this environment. The registry reports a package that fails to load."""
    found = {(rule.name, rule.file_format): rule for rule in CORE_RULES}
    built_in = len(found)
    for point in discovery.entry_points():
        try:
            rules = [checked(offered)() for offered in discovery.offers(point).rules]
        except (Exception, SystemExit):
            continue
        for rule in rules:
            other = type(found.setdefault((rule.name, rule.file_format), rule))
            if other is not type(rule):
                raise PluginError(
                    f"two packages register the rule {rule.name!r}: {other.__module__} and "
                    f"{type(rule).__module__}; uninstall or rename one"
                )
    return tuple(found.values())[built_in:]


def checked(offered: Any) -> type[Rule]:
    """What a hook returned, if it is a rule that can be used."""
    if not (inspect.isclass(offered) and issubclass(offered, Rule)):
        raise TypeError(f"{offered!r} is not a subclass of Rule")
    if inspect.isabstract(offered):
        raise TypeError(
            f"{offered.__name__} lacks {', '.join(sorted(offered.__abstractmethods__))}"
        )
    return offered
