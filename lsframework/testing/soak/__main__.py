"""The soak's command line. It exits with 1 if it finds a fault."""

from __future__ import annotations

import argparse
import contextlib
import math
import sys
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.extend.registry import installed
from lsframework.testing import soak
from lsframework.testing.soak.run import COMMAND, Soak, replay

_FAULT, _BAD_INPUT = 1, 2


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog=COMMAND, description=soak.__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--minutes", type=_positive, default=1.0, help="how long to run (default 1)")
    add("--problems", type=_positive, default=math.inf, help="stop after this many problems")
    add("--seed", type=int, default=0, help="the same seed draws the same problems (default 0)")
    add("--out", type=Path, default=Path("soak-faults"), help="the folder for faulty problems")
    add("--without", action="append", default=[], metavar="NAME", help="leave out a strategy")
    add("--option", action="append", default=[], type=_option, help="such as v1.node_rounds=2")
    add("--replay", type=Path, metavar="FOLDER", help="judge one kept fault again")
    arguments = parser.parse_args(argv)
    try:
        return _replay(arguments.replay) if arguments.replay else _soak(arguments)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT


def _positive(text: str) -> float:
    with contextlib.suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise argparse.ArgumentTypeError(f"must be a number above 0, not {brief(text)}")


def _option(text: str) -> tuple[str, dict[str, Any]]:
    with contextlib.suppress(ValueError):
        name, assignment = text.split(".", 1)
        return name, tomllib.loads(assignment)
    raise argparse.ArgumentTypeError(f"must be like v1.node_rounds=2, not {brief(text)}")


def _replay(folder: Path) -> int:
    outcome, report = replay(folder)
    print(report or f"no fault: {outcome}")
    return _FAULT if report else 0


def _soak(arguments: argparse.Namespace) -> int:
    known = {name for _, name in installed().entries}
    options: dict[str, dict[str, Any]] = {}
    for name, values in arguments.option:
        options.setdefault(name, {}).update(values)
    for name in {*arguments.without, *options} - known:
        raise InputError(f"no strategy is named {brief(name)}{suggestion(name, known)}")
    run = Soak(arguments.seed, arguments.out, frozenset(arguments.without), options)
    with contextlib.suppress(KeyboardInterrupt):
        run.run(60 * arguments.minutes, arguments.problems)
    print(run.counts())
    return _FAULT if run.outcomes["faulty"] else 0


if __name__ == "__main__":
    sys.exit(main())
