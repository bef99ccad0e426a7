"""Find the cheapest plan, and prove how good it is."""

from __future__ import annotations

import argparse
import json
import math
import os
from typing import TYPE_CHECKING

from lsframework.basics.errors import InputError
from lsframework.basics.terminal import say
from lsframework.cli import outputs, stdout
from lsframework.cli.console import FAILED, INFEASIBLE, NO_PLAN, complain
from lsframework.cli.reader_flags import add_reader_flags, load_input_plan, read_input
from lsframework.cli.replan_flags import add_replan_flags
from lsframework.cli.strategy_flags import add_strategy_flags, overrides

if TYPE_CHECKING:
    from lsframework.files.plan_files import Previous
    from lsframework.model.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a JSON file, workbook or folder of CSVs")
    parser.add_argument("--start", metavar="PLAN", help="a plan to improve on")
    add_previous_flag(parser, "start from this plan, and show what changed since")
    add_replan_flags(parser)
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save the search there, and go on from it if it exists"
    )
    outputs.add_output_flags(parser, "the plan as .xlsx, .csv, .json or .html")
    add_strategy_flags(parser)
    add_reader_flags(parser)


def add_previous_flag(
    parser: argparse.ArgumentParser, use: str = "show what changed since this plan"
) -> None:
    parser.add_argument("--previous", metavar="PLAN", help=f"{use}; periods match by label")


def run(arguments: argparse.Namespace) -> int:
    from lsframework import report
    from lsframework.api.planning import Planning
    from lsframework.cli.progress import live
    from lsframework.extend.config import resolve
    from lsframework.report.document import document
    from lsframework.report.terminal import summary

    with stdout.reserved() as show:
        inputs = outputs.inputs_of(arguments, arguments.config, arguments.start, arguments.previous)
        paths = outputs.vetted(arguments.output, report.SUFFIXES, inputs)
        if arguments.checkpoint and os.path.realpath(arguments.checkpoint) in map(
            os.path.realpath, paths
        ):
            raise InputError(f"{arguments.checkpoint}: both --checkpoint and --output name it")
        config = resolve(arguments.config, overrides(arguments))
        reading = read_input(arguments)
        problem = reading.problem
        outputs.require_fit(paths, problem)
        previous = previous_plan(arguments, problem)
        start = arguments.start and load_input_plan(arguments, arguments.start, problem)
        # A workbook or page takes a while to write in any case, so its estimates may too.
        for_people = any(path.suffix.lower() in (".xlsx", ".html") for path in paths)
        seconds = math.inf if for_people else config.settings.time_limit
        with live(config) as (watched, progress):
            flags = {name: getattr(arguments, name) for name in ("fence", "steady", "checkpoint")}
            planning = Planning(reading, watched, start=start, previous=previous, **flags)
            outcome = planning.outcome(progress.announce, report_seconds=seconds)
        result, failure = outcome.result, planning.failure
        assert result is not None
        for path in [path for path in paths if path.suffix.lower() == ".csv" and not result.plan]:
            say(f"{path} is not written, because there is no plan", error=True)
            paths.remove(path)
        unwritten = outputs.write_each(paths, lambda path: report.write(outcome, path))
        if failure:
            complain(failure, FAILED)
        show(json.dumps(document(outcome)) if arguments.json else summary(outcome))
    if failure:
        return FAILED
    return unwritten or {"infeasible": INFEASIBLE, "unknown": NO_PLAN}.get(result.status, 0)


def previous_plan(arguments: argparse.Namespace, problem: Problem) -> Previous | None:
    from lsframework.files.plan_files import load_previous

    if arguments.previous is None:
        return None
    flags = "decimal", "date_order", "encoding", "ignore_columns"
    return load_previous(arguments.previous, problem, **{f: getattr(arguments, f) for f in flags})
