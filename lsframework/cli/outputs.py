"""The files that a command is asked to write: refused early, and each tried in the end."""

from __future__ import annotations

import argparse
import math
import os
import secrets
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.basics.terminal import say
from lsframework.basics.text import unlimited
from lsframework.cli.console import BAD_INPUT, complain

if TYPE_CHECKING:
    from lsframework.model.problem import Problem


def add_output_flags(parser: argparse.ArgumentParser, kinds: str) -> None:
    parser.add_argument(
        "--output",
        metavar="FILE",
        action="append",
        default=[],
        help=f"write {kinds}; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def inputs_of(arguments: argparse.Namespace, *others: str | None) -> list[Path]:
    """The instance, with every file that it is made of, and the other files named."""
    from lsframework.files import input_paths

    named = [Path(path) for path in (arguments.input, *others) if path]
    return named + input_paths(arguments.input)


def vetted(names: Iterable[str], suffixes: Sequence[str], inputs: Sequence[Path]) -> list[Path]:
    """The paths, once it is clear that each can be written and that none is an input."""
    paths = {os.path.realpath(name): Path(name) for name in names}
    for real, path in paths.items():
        if path.suffix.lower() not in suffixes:
            endings = ", ".join(suffix or "or nothing, for a folder" for suffix in suffixes)
            raise InputError(f"{path}: an output's name must end in one of {endings}")
        try:
            _require_free(path, Path(real), inputs)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return list(paths.values())


def require_fit(paths: Iterable[Path], problem: Problem) -> None:
    """Refuse, before the solve, a workbook that could not hold the problem's ids."""
    from lsframework.files.cells import names_in, require_fit_for_cells

    for path in paths:
        if path.suffix.lower() == ".xlsx":
            require_fit_for_cells(names_in(problem), path)


def write_each(paths: Iterable[Path], write: Callable[[Path], object]) -> int:
    """Write all that can be written, and return the exit code that this calls for."""
    code = 0
    # A first Ctrl-C, or a request to end, must not cost the plan that is being written.
    with stop_on_interrupt(Clock(math.inf)):
        for path in paths:
            try:
                write(path)
            except InputError as error:
                code = complain(error, BAD_INPUT)
            else:
                say(f"wrote {path}", error=True)
    return code


def _require_free(path: Path, real: Path, inputs: Sequence[Path]) -> None:
    from lsframework.files import folders, input_paths
    from lsframework.files.tables.schema import table_named

    def is_input(candidate: Path) -> bool:
        return candidate.exists() and any(map(candidate.samefile, filter(os.path.exists, inputs)))

    if not real.parent.is_dir():
        raise InputError(f"{path}: cannot be written: the folder {path.parent} does not exist")
    if any(map(is_input, [real, *(input_paths(real) if real.is_dir() else ())])):
        raise InputError(f"{path}: this would overwrite an input; choose another name")
    if path.suffix.lower() == ".csv" and table_named(real.stem) and is_input(real.parent):
        raise InputError(f"{path}: this would become a table of the input; choose another name")
    kind, fits = ("file", real.is_file()) if path.suffix else ("folder", real.is_dir())
    if real.exists() and not fits:
        raise InputError(f"{path}: cannot be written: it is not a {kind}")
    if real.exists() and not os.access(real, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is read-only")
    folders.require_free(path)
    # On Windows, tempfile tries for ever in a folder that cannot be written.
    probe = unlimited(real.with_name(f".{secrets.token_hex(6)}.part"))
    probe.touch(exist_ok=False)
    probe.unlink()
