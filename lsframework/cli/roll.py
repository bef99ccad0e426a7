"""Plan, carry out one period and plan again, for a number of steps."""

from __future__ import annotations

import argparse
import json
import os

from lsframework.basics.errors import InputError
from lsframework.cli import outputs, stdout
from lsframework.cli.console import FAILED, INFEASIBLE, NO_PLAN, complain
from lsframework.cli.reader_flags import add_reader_flags, load_input
from lsframework.cli.solve import feasible_plan
from lsframework.cli.strategy_flags import add_strategy_flags, overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a JSON file, workbook or folder of CSVs")
    parser.add_argument("--steps", metavar="N", type=int, required=True, help="periods to advance")
    parser.add_argument(
        "--lookahead",
        metavar="N",
        type=int,
        help="periods that a step sees on a fixed horizon (default: all that are left)",
    )
    parser.add_argument("--plan", metavar="PLAN", help="follow this plan in the first step")
    parser.add_argument(
        "--next", metavar="PATH", help="write the next period's instance: .xlsx, .json or a folder"
    )
    outputs.add_output_flags(parser, "the lots carried out as .xlsx, .csv or .json")
    add_strategy_flags(parser)
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    from lsframework import files, rolling
    from lsframework.cli.progress import live
    from lsframework.extend.config import resolve
    from lsframework.rolling import output

    with stdout.reserved() as show:
        inputs = outputs.inputs_of(arguments, arguments.config, arguments.plan)
        paths = outputs.vetted(arguments.output, output.SUFFIXES, inputs)
        named = [] if arguments.next is None else [arguments.next]
        following = outputs.vetted(named, (".xlsx", ".json", ""), inputs)
        if set(map(os.path.realpath, following)) & set(map(os.path.realpath, paths)):
            raise InputError(f"{arguments.next}: --next and --output name the same file")
        config = resolve(arguments.config, overrides(arguments))
        problem = load_input(arguments)
        if following and arguments.steps >= problem.horizon:
            raise InputError(
                f"--next: the calendar ends with step {problem.horizon}, so no period would be left"
            )
        plan = feasible_plan(arguments, arguments.plan, problem)
        with live(config, counted="Solve") as (watched, _):
            rollout = rolling.run(problem, watched, arguments.steps, arguments.lookahead, plan)
        unwritten = outputs.write_each(paths, lambda path: output.write(rollout, path))
        if (rest := rollout.next_problem) is not None:
            unwritten |= outputs.write_each(following, lambda path: files.save(rest, path))
        if rollout.status == "failure":
            complain(rollout.message, FAILED)
        show(json.dumps(rollout.to_dict()) if arguments.json else output.summary(rollout))
    if rollout.status == "interrupted" and not rollout.steps:
        return NO_PLAN
    codes = {"infeasible": INFEASIBLE, "unknown": NO_PLAN, "failure": FAILED}
    return unwritten or codes.get(rollout.status, 0)
