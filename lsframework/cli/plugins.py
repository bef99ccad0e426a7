"""List every strategy, rule and preset, with its package and its options or fields."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING, Any

from lsframework.basics.terminal import say

if TYPE_CHECKING:
    from lsframework.extend.registry import Entry, Registry

_INDENT = " " * 21


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON list")


def run(arguments: argparse.Namespace) -> int:
    from lsframework.engine.strategies import KINDS
    from lsframework.extend.registry import installed

    registry = installed()
    for package, cause in registry.broken.items():
        say(f"warning: the package {package} failed to load: {cause}", error=True)
    entries = sorted([*registry.entries.values(), *_core_rules(registry)], key=lambda e: e.name)
    listing = [
        _described(entry) for kind in (*KINDS, "rule") for entry in entries if entry.kind == kind
    ]
    if arguments.json:
        say(json.dumps(listing, indent=1))
        return 0
    heading = None
    for plugin in listing:
        if plugin["kind"] != heading:
            say(heading := plugin["kind"])
        say(f"  {plugin['name']:<18} {plugin['summary']} [{plugin['package']}]")
        if stated := plugin["options"]:
            say(_INDENT + ", ".join(f"{key} = {json.dumps(stated[key])}" for key in stated))
        for field in plugin.get("fields", ()):
            say(f"{_INDENT}{field['table']}.{field['name']} ({field['kind']}): {field['help']}")
    say("preset\n  " + ", ".join(entry.name for entry in entries if entry.kind == "preset"))
    return 0


def _core_rules(registry: Registry) -> list[Entry]:
    from importlib import metadata

    from lsframework.extend.registry import Entry
    from lsframework.model import rulebook

    return [
        Entry(
            kind="rule",
            name=name,
            target=type(rule),
            package="lsframework",
            version=metadata.version("lsframework"),
            module="lsframework",
        )
        for name, rule in rulebook.CORE.rules.items()
        if ("rule", name) not in registry.entries
    ]


def _described(entry: Entry) -> dict[str, Any]:
    import attrs

    from lsframework.extend import options

    facts = ("kind", "name", "package", "module", "version", "summary")
    described = {fact: getattr(entry, fact) for fact in facts}
    if entry.kind != "rule":
        return described | {"options": options.defaults(entry.target)}
    fields = [attrs.asdict(field) for field in entry.target.fields]
    return described | {"options": {}, "restricts": entry.target.restricts, "fields": fields}
