"""Price a plan, or list the rules that it breaks."""

from __future__ import annotations

import argparse
import json

from lsframework.basics.errors import InputError
from lsframework.basics.terminal import say
from lsframework.cli import outputs
from lsframework.cli.console import BROKEN_RULE, NO_PLAN
from lsframework.cli.reader_flags import add_reader_flags, load_input_plan, read_input
from lsframework.cli.solve import add_previous_flag, previous_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a JSON file, workbook or folder of CSVs")
    parser.add_argument("plan", metavar="PLAN", help="a file that --output wrote, edited or not")
    parser.add_argument(
        "--allow-late",
        action="store_true",
        help="let the plan miss demand and safety stock, and say by how much",
    )
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=float,
        default=60.0,
        help="for filling in what the plan does not say is late or carried over (default 60)",
    )
    add_previous_flag(parser)
    outputs.add_output_flags(parser, "the plan with fresh figures as .xlsx, .csv, .json or .html")
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    from lsframework import files, report
    from lsframework.report.document import document
    from lsframework.report.outcome import Outcome
    from lsframework.report.terminal import summary

    if not arguments.time_limit >= 0:
        raise InputError(f"--time-limit: must be a number of seconds, not {arguments.time_limit}")
    inputs = outputs.inputs_of(arguments, arguments.plan, arguments.previous)
    paths = outputs.vetted(arguments.output, report.SUFFIXES, inputs)
    reading = read_input(arguments)
    problem = reading.problem
    outputs.require_fit(paths, problem)
    plan = load_input_plan(arguments, arguments.plan, problem)
    previous = previous_plan(arguments, problem)
    outcome = Outcome(
        problem,
        plan,
        reading=reading,
        previous=previous,
        allow_late=arguments.allow_late,
        time_limit=arguments.time_limit,
    )
    with files.naming(arguments.plan):
        verdict = outcome.verdict
    unwritten = outputs.write_each(paths, lambda path: report.write(outcome, path))
    say(json.dumps(document(outcome)) if arguments.json else summary(outcome))
    return unwritten or (NO_PLAN if verdict.undecided else 0 if verdict.feasible else BROKEN_RULE)
