"""List every strategy and preset, with its package and options."""

from __future__ import annotations

import argparse
import json

from lsframework.basics.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON list")


def run(arguments: argparse.Namespace) -> int:
    from lsframework.extend import options
    from lsframework.extend.registry import installed
    from lsframework.extend.strategies import KINDS

    registry = installed()
    for package, cause in registry.broken.items():
        say(f"warning: the package {package} failed to load: {cause}", error=True)
    entries = sorted(registry.entries.values(), key=lambda entry: entry.name)
    if arguments.json:
        listing = [
            {
                "kind": entry.kind,
                "name": entry.name,
                "package": entry.package,
                "module": entry.module,
                "version": entry.version,
                "summary": entry.summary,
                "options": options.defaults(entry.target),
            }
            for kind in KINDS
            for entry in entries
            if entry.kind == kind
        ]
        say(json.dumps(listing, indent=1))
        return 0
    for kind in KINDS:
        for index, entry in enumerate(entry for entry in entries if entry.kind == kind):
            if index == 0:
                say(kind)
            say(f"  {entry.name:<18} {entry.summary} [{entry.package}]")
            if stated := options.defaults(entry.target):
                say(" " * 21 + ", ".join(f"{key} = {json.dumps(stated[key])}" for key in stated))
    say("preset\n  " + ", ".join(entry.name for entry in entries if entry.kind == "preset"))
    return 0
