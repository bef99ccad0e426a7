"""The flags that choose strategies and limits, for every command that solves."""

from __future__ import annotations

import argparse
from typing import Any

_FLAGS: dict[str, dict[str, Any]] = {
    "preset": {"metavar": "NAME", "help": "a named combination (default: default)"},
    "bound": {"metavar": "NAME", "action": "append", "help": "a lower bound; may be repeated"},
    "heuristic": {"metavar": "NAME", "action": "append", "help": "may be repeated, or 'none'"},
    "add": {"metavar": "NAME", "action": "append", "help": "one more bound or heuristic"},
    "drop": {"metavar": "NAME", "action": "append", "help": "one bound or heuristic fewer"},
    "branching": {"metavar": "NAME", "help": "the branching rule"},
    "search": {"metavar": "NAME", "help": "the node selection"},
    "schedule": {"metavar": "NAME", "help": "what runs when at a node"},
    "observer": {"metavar": "NAME", "action": "append", "help": "a plugin that watches the search"},
    "time_limit": {"metavar": "SECONDS", "type": float, "help": "default 60; 'inf' removes it"},
    "node_limit": {"metavar": "N", "type": int, "help": "1 stops after the root"},
    "gap": {
        "metavar": "FRACTION",
        "type": float,
        "help": "stop at this gap (default 0.0001, and 1%% of the avoidable cost)",
    },
    "allow_late": {
        "action": "store_true",
        "default": None,
        "help": "where no plan meets all demand, give the one that misses least",
    },
    "threads": {"metavar": "N", "type": int, "help": "cores to use (default 1)"},
    "seed": {"metavar": "N", "type": int, "help": "default 0"},
    "backend": {"metavar": "NAME", "help": "the LP solver: highs (default) or cbc"},
}


def add_strategy_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("strategy and limits (see: lsframework plugins)")
    group.add_argument("--config", metavar="FILE.toml", help="settings; flags override them")
    for name, details in _FLAGS.items():
        group.add_argument("--" + name.replace("_", "-"), **details)
    group.add_argument("--log", choices=("info", "debug"), help="log to standard error")
    group.add_argument("--log-json", action="store_true", help="log as JSON lines")


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags as keywords of `solve`. This also turns on the logs that were asked for."""
    if arguments.log or arguments.log_json:
        from lsframework.basics import logs

        logs.configure(arguments.log or "info", as_json=arguments.log_json)
    return {name: getattr(arguments, name) for name in _FLAGS}
