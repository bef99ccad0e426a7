"""Plan, carry out one period and plan again, for a number of steps."""

from __future__ import annotations

import argparse
import json
import os
from pathlib import Path

from lsframework.basics.errors import InputError
from lsframework.cli import outputs, stdout
from lsframework.cli.console import FAILED, INFEASIBLE, NO_PLAN, complain
from lsframework.cli.reader_flags import add_reader_flags, load_input_plan, read_input
from lsframework.cli.replan_flags import add_replan_flags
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
    add_replan_flags(parser)
    real = parser.add_mutually_exclusive_group()
    real.add_argument(
        "--actual",
        metavar="INPUT",
        help="the real demand is this instance's; INPUT's is a forecast",
    )
    real.add_argument(
        "--forecast-error",
        metavar="CV",
        type=float,
        help="draw the real demand round the forecast, with this coefficient of variation",
    )
    parser.add_argument(
        "--next", metavar="PATH", help="write the next period's instance: .xlsx, .json or a folder"
    )
    parser.add_argument(
        "--extend",
        action="store_true",
        help="with --next: add a period at the end for each one that elapsed",
    )
    outputs.add_output_flags(parser, "the lots carried out as .xlsx, .csv or .json")
    add_strategy_flags(parser)
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    import attrs

    from lsframework.cli.progress import live
    from lsframework.extend.config import resolve
    from lsframework.replan import rolling
    from lsframework.replan.rolling import output

    with stdout.reserved() as show:
        inputs = outputs.inputs_of(arguments, arguments.config, arguments.plan)
        actual = argparse.Namespace(**vars(arguments) | {"input": arguments.actual})
        inputs += outputs.inputs_of(actual) if actual.input else []
        paths = outputs.vetted(arguments.output, output.SUFFIXES, inputs)
        named = [] if arguments.next is None else [arguments.next]
        following = outputs.vetted(named, (".xlsx", ".json", ""), inputs)
        if set(map(os.path.realpath, following)) & set(map(os.path.realpath, paths)):
            raise InputError(f"{arguments.next}: --next and --output name the same file")
        if arguments.extend and not following:
            raise InputError("--extend: this adds periods to the next instance, so give --next too")
        config = resolve(arguments.config, overrides(arguments))
        reading = read_input(arguments)
        problem = reading.problem
        outputs.require_fit([*paths, *following], problem)
        options = rolling.Options(
            steps=arguments.steps,
            lookahead=arguments.lookahead,
            plan=arguments.plan and load_input_plan(arguments, arguments.plan, problem),
            plan_file=arguments.plan,
            fence=arguments.fence or 0,
            steady=arguments.steady,
            actual=actual.input and read_input(actual).problem,
            forecast_error=arguments.forecast_error,
        )
        if following:
            from lsframework.replan.rolling.handover import Handover

            handover = Handover(Path(arguments.input), reading, vars(arguments))
            handover.require_possible(options.steps, extend=arguments.extend)
        with live(config, counted="Solve") as (watched, _):
            rollout = rolling.run(problem, watched, options)
        notes = list(rollout.notes)
        unwritten = outputs.write_each(
            following if rollout.next_problem else (),
            lambda path: notes.extend(handover.write(rollout, path, extend=arguments.extend)),
        )
        rollout = attrs.evolve(rollout, notes=tuple(notes), questions=reading.questions)
        # The terminal has had the reader's notes already.
        summary, rollout = output.summary(rollout), rollout.with_reading(reading)
        unwritten |= outputs.write_each(paths, lambda path: output.write(rollout, path))
        if rollout.status == "failure":
            complain(rollout.message, FAILED)
        show(json.dumps(rollout.to_dict()) if arguments.json else summary)
    if rollout.status == "interrupted" and not rollout.steps:
        return NO_PLAN
    codes = {"infeasible": INFEASIBLE, "unknown": NO_PLAN, "failure": FAILED}
    return unwritten or codes.get(rollout.status, 0)
