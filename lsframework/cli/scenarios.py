"""Solve a plant and some variants of it, and compare them side by side."""

from __future__ import annotations

import argparse
import json

from lsframework.cli import outputs, stdout
from lsframework.cli.console import FAILED, INFEASIBLE, NO_PLAN, complain
from lsframework.cli.reader_flags import add_reader_flags, read_input
from lsframework.cli.strategy_flags import add_strategy_flags, overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="BASE", help="a JSON file, workbook or folder of CSVs")
    parser.add_argument("variants", metavar="VARIANT", nargs="+", help="a changed copy of it")
    outputs.add_output_flags(parser, "the comparison as .xlsx, .html or .json")
    add_strategy_flags(parser)
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    from lsframework.cli.progress import live
    from lsframework.extend.config import resolve
    from lsframework.replan import scenarios
    from lsframework.replan.scenarios import output

    with stdout.reserved() as show:
        sources = [arguments.input, *arguments.variants]
        each = [argparse.Namespace(**vars(arguments) | {"input": source}) for source in sources]
        inputs = [path for one in each for path in outputs.inputs_of(one, arguments.config)]
        paths = outputs.vetted(arguments.output, output.SUFFIXES, inputs)
        config = resolve(arguments.config, overrides(arguments))
        readings = dict(zip(scenarios.names_of(sources), map(read_input, each), strict=True))
        for reading in readings.values():
            outputs.require_fit(paths, reading.problem)
        with live(config, counted="Search") as (watched, _):
            compared = scenarios.run(readings, watched)
        unwritten = outputs.write_each(paths, lambda path: output.write(compared, path))
        if compared.status == "failure":
            complain(compared.message, FAILED)
        show(json.dumps(compared.to_dict()) if arguments.json else output.summary(compared))
    statuses = {one.result.status for one in compared.scenarios}
    if compared.status == "failure":
        return FAILED
    # That one variant has no plan is an answer, and no fault.
    if statuses <= {"infeasible", "unknown"}:
        return unwritten or (INFEASIBLE if statuses == {"infeasible"} else NO_PLAN)
    return unwritten
