"""The rules that are known here: the core's own, and those of installed packages."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lsframework.basics.errors import PluginError
from lsframework.hooks import discovery
from lsframework.model.rule import Rule
from lsframework.model.rules import CORE_RULES
from lsframework.model.schema import Schema

if TYPE_CHECKING:
    from lsframework.model.problem import Problem

CORE = Schema(CORE_RULES)


def in_force(problem: Problem) -> tuple[Rule, ...]:
    """The rules that a problem uses, the core's first."""
    return problem._in_force


def schema_of(problem: Problem) -> Schema:
    """Every table and field that a problem uses, and perhaps more."""
    return problem._schema


def schema(given: Iterable[Rule] = ()) -> Schema:
    """Every table and field that is known. A rule in `given` replaces an installed namesake."""
    return Schema((*CORE_RULES, *installed(), *given))


@functools.cache
def installed() -> tuple[Rule, ...]:
    """The plugin rules of this environment. The registry reports a package that fails to load."""
    found = {rule.name: rule for rule in CORE_RULES}
    for point in discovery.entry_points():
        try:
            rules = [checked(offered)() for offered in discovery.offers(point).rules]
        except (Exception, SystemExit):
            continue
        for rule in rules:
            other = type(found.setdefault(rule.name, rule))
            if other is not type(rule):
                raise PluginError(
                    f"two packages register the rule {rule.name!r}: {other.__module__} and "
                    f"{type(rule).__module__}; uninstall or rename one"
                )
    return tuple(found.values())[len(CORE_RULES) :]


def checked(offered: Any) -> type[Rule]:
    """What a hook returned, if it is a rule that can be used."""
    if not (inspect.isclass(offered) and issubclass(offered, Rule)):
        raise TypeError(f"{offered!r} is not a subclass of Rule")
    if inspect.isabstract(offered):
        raise TypeError(
            f"{offered.__name__} lacks {', '.join(sorted(offered.__abstractmethods__))}"
        )
    return offered
