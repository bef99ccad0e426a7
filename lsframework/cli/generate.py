"""Draw a random instance by the thesis's recipe."""

from __future__ import annotations

import argparse
from typing import Any

from lsframework.basics.terminal import say


def _word_or_number(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


_FLAGS: dict[str, dict[str, Any]] = {
    "items": {"metavar": "N", "type": int, "help": "default 10"},
    "structure": {"metavar": "NAME", "help": "general (default), flat, serial, assembly or random"},
    "setup_cost": {"metavar": "LEVEL", "help": "high (default), medium or low"},
    "capacity": {
        "metavar": "LEVEL",
        "type": _word_or_number,
        "help": "none (default), loose, tight, or a multiple of tight such as 1.2",
    },
    "window": {"metavar": "N", "type": int, "help": "planning periods for each item (default 12)"},
    "spare_periods": {"metavar": "N", "type": int, "help": "more calendar, for roll (default 0)"},
    "rules": {
        "metavar": "NAME",
        "action": "append",
        "help": "min-lot, max-lot, multiple, scrap, backlog, lost-sales, safety-target, ways, "
        "families, carry-over or all; may be repeated",
    },
    "feasible": {"action": "store_true", "help": "draw again until a plan is found"},
    "seed": {"metavar": "N", "type": int, "help": "default 0"},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", metavar="OUTPUT", help="the instance to write, such as a.json")
    for name, details in _FLAGS.items():
        spellings = ["--" + name.replace("_", "-"), *["--rule"] * (name == "rules")]
        parser.add_argument(*spellings, **details)


def run(arguments: argparse.Namespace) -> int:
    from lsframework import files
    from lsframework.generator import generate

    chosen = {name: value for name in _FLAGS if (value := getattr(arguments, name)) is not None}
    problem = generate(**chosen)
    files.save(problem, arguments.output)
    say(
        f"Wrote {problem.name} to {arguments.output}: {len(problem.items):,} items, "
        f"{problem.horizon} periods, {len(problem.resources)} resources."
    )
    if chosen.get("capacity", "none") != "none" and not arguments.feasible:
        say("It may have no plan. --feasible draws until one is found.")
    return 0
