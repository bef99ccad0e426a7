"""Say when a new order can be shipped, what it costs, and what holds it back."""

from __future__ import annotations

import argparse
import json

from lsframework.basics.terminal import say
from lsframework.cli import stdout
from lsframework.cli.console import NO_PLAN
from lsframework.cli.reader_flags import add_reader_flags, read_input
from lsframework.cli.replan_flags import add_fence_flag
from lsframework.cli.solve import previous_plan
from lsframework.cli.strategy_flags import add_strategy_flags, overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a JSON file, workbook or folder of CSVs")
    parser.add_argument("--previous", metavar="PLAN", required=True, help="the plan in force")
    parser.add_argument("--item", metavar="ID", required=True, help="what is ordered")
    parser.add_argument("--quantity", metavar="Q", type=float, required=True, help="how much")
    parser.add_argument(
        "--by",
        metavar="PERIOD",
        required=True,
        help="when it is wanted: a label, or a count from 1",
    )
    add_fence_flag(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    add_strategy_flags(parser)
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    from lsframework.api.promising import promise

    with stdout.reserved() as show:
        settings, reading = overrides(arguments), read_input(arguments)
        previous = previous_plan(arguments, reading.problem)
        assert previous is not None
        given = {name: getattr(arguments, name) for name in ("item", "quantity", "by", "fence")}
        found = promise(reading, previous=previous, config=arguments.config, **given, **settings)
        for note in (note for note in found.notes if note not in reading.notes):
            say(f"note: {note}", error=True)
        show(json.dumps(found.to_dict()) if arguments.json else str(found))
    return NO_PLAN if found.period is None and not found.proved else 0
