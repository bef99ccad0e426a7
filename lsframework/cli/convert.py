"""Convert an instance between JSON, a workbook and a folder of CSV files, or to .lp or .mps."""

from __future__ import annotations

import argparse
import os

from lsframework.basics.errors import InputError
from lsframework.basics.terminal import say
from lsframework.cli.reader_flags import add_reader_flags, load_input


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="an instance in any format that solve reads")
    parser.add_argument(
        "output", metavar="OUTPUT", help=".json, .xlsx, .lp or .mps; with no extension, a folder"
    )
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    from lsframework import files

    output = arguments.output
    written = [output] if files.output_format(output) else [output, *files.input_paths(output)]
    read = [arguments.input, *files.input_paths(arguments.input)]
    for target in filter(os.path.exists, written):
        if any(os.path.samefile(target, source) for source in filter(os.path.exists, read)):
            raise InputError(f"{target}: the output would overwrite the input")
    problem = load_input(arguments)
    files.save(problem, output)
    say(f"Wrote {output}: {len(problem.items)} items, {problem.horizon} periods")
    return 0
