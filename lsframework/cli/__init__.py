"""The command line. Each command is a module with `add_arguments` and `run`.

Those modules import the rest inside `run`, so that `--help` loads neither numba nor a solver.
"""

from __future__ import annotations

import argparse
import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence

from lsframework.basics.errors import InputError, PluginError
from lsframework.basics.interrupts import ending_as_interrupt
from lsframework.cli.console import BAD_INPUT, FAILED, INTERRUPTED, complain

_COMMANDS = (
    "solve",
    "serve",
    "check",
    "inspect",
    "promise",
    "scenarios",
    "roll",
    "example",
    "convert",
    "generate",
    "compare",
    "plugins",
)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lsframework",
        description="Multi-level capacitated lot sizing: what to make and when, at least cost.",
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name in _COMMANDS:
        module = importlib.import_module(f"{__name__}.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    if argv is None:
        # This process is ours. Idle BLAS threads and early collections only slow its imports.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.version:
        print("lsframework", importlib.import_module("lsframework").__version__)
        return 0
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    try:
        with ending_as_interrupt():
            code = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        code = complain(error, BAD_INPUT)
    except PluginError as error:
        code = complain(error, FAILED)
    except MemoryError:
        code = complain("out of memory", FAILED)
    except KeyboardInterrupt:
        code = complain("interrupted", INTERRUPTED)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 0
    except OSError as error:
        if error.filename is None:
            raise
        code = complain(f"{error.filename}: {error.strerror}", BAD_INPUT)
    guard = sys.modules.get("lsframework.linear.adapter.guard")
    if argv is None and guard and guard.still_running():
        sys.stderr.flush()
        os._exit(code)
    return code
