"""Write a small plant to start from: a workbook, the same as JSON, and a config."""

from __future__ import annotations

import argparse
import os
import shlex
import subprocess
import sys
from pathlib import Path

from lsframework.basics.errors import InputError
from lsframework.basics.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="created if it is missing")
    parser.add_argument(
        "--plant",
        choices=("bicycles", "sauces-lines"),
        default="bicycles",
        help="sauces-lines has changeovers, shelf life and a by-product (default bicycles)",
    )
    parser.add_argument("--force", action="store_true", help="replace files that are already there")


def run(arguments: argparse.Namespace) -> int:
    from lsframework.basics.text import write_text
    from lsframework.files import example, save

    folder = arguments.folder
    plant = example.plant() if arguments.plant == "bicycles" else example.sauces()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}") from None
    writers = {
        "plant.xlsx": lambda path: example.write_guided_workbook(plant, path),
        "plant.json": lambda path: save(plant, path),
        "strategy.toml": lambda path: write_text(path, example.STRATEGY),
    }
    for name, write in writers.items():
        path = folder / name
        if os.path.lexists(path) and not arguments.force:
            say(f"Kept {path}, which is already there (--force replaces it)")
        else:
            write(path)
            say(f"Wrote {path}")
    words = [str(folder / "plant.xlsx"), "--output", str(folder / "report.html")]
    quoted = subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
    say(f"Next: lsframework solve {quoted}")
    return 0
