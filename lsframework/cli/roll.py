"""Plan, carry out one period and plan again, for a number of steps."""

from __future__ import annotations

import argparse
import json
import os
from pathlib import Path

from lsframework.basics.errors import InputError
from lsframework.cli import outputs, stdout
from lsframework.cli.console import FAILED, INFEASIBLE, NO_PLAN, complain
from lsframework.cli.reader_flags import add_reader_flags, read_input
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
    from lsframework.files.settings import ReaderSettings
    from lsframework.replan import rolling
    from lsframework.replan.rolling import output

    with stdout.reserved() as show:
        inputs = outputs.inputs_of(arguments, arguments.config, arguments.plan)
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
        if following and arguments.steps >= problem.horizon:
            raise InputError(
                f"--next: the calendar ends with step {problem.horizon}, so no period would be left"
            )
        if following:
            from lsframework.replan.rolling.handover import Handover

            flags = {name: getattr(arguments, name) for name in attrs.fields_dict(ReaderSettings)}
            handover = Handover(Path(arguments.input), reading, flags)
            if arguments.extend and arguments.steps > 0:
                # Labels that cannot be continued are refused before the solve.
                handover.added_labels(arguments.steps)
        plan = feasible_plan(arguments, arguments.plan, problem, config.settings.allow_late)
        with live(config, counted="Solve") as (watched, _):
            rollout = rolling.run(problem, watched, arguments.steps, arguments.lookahead, plan)
        notes = list(rollout.notes)
        unwritten = outputs.write_each(
            following if rollout.next_problem else (),
            lambda path: notes.extend(handover.write(rollout, path, extend=arguments.extend)),
        )
        # The terminal has had the reader's notes already.
        summary = output.summary(attrs.evolve(rollout, notes=tuple(notes)))
        rollout = attrs.evolve(rollout, notes=(*reading.notes, *notes))
        unwritten |= outputs.write_each(paths, lambda path: output.write(rollout, path))
        if rollout.status == "failure":
            complain(rollout.message, FAILED)
        show(json.dumps(rollout.to_dict()) if arguments.json else summary)
    if rollout.status == "interrupted" and not rollout.steps:
        return NO_PLAN
    codes = {"infeasible": INFEASIBLE, "unknown": NO_PLAN, "failure": FAILED}
    return unwritten or codes.get(rollout.status, 0)
