"""Reads and writes problems and plans, choosing the format from the file."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lsframework.errors import InputError
from lsframework.files import benchmarks, json_format
from lsframework.files.text import read_text, write_text
from lsframework.plan import Plan
from lsframework.problem import Problem


def input_paths(path: str | os.PathLike[str]) -> list[Path]:
    """Every file that the input at `path` is made of."""
    source = Path(path)
    if source.is_dir():
        return sorted(file for file in source.iterdir() if file.suffix.lower() == ".csv")
    with contextlib.suppress(InputError):
        if benchmarks.is_derstroff(text := read_text(source)):
            return [source, *benchmarks.derstroff_companions(source, text)]
    return [source]


def load(path: str | os.PathLike[str], **settings: Any) -> Problem:
    """Read a problem."""
    text = read_text(Path(path))
    with naming(path):
        if benchmarks.is_derstroff(text):
            return benchmarks.read_derstroff(text, Path(path))
        if benchmarks.is_trigeiro(text):
            return benchmarks.read_trigeiro(text, Path(path).stem)
        return json_format.problem_from_document(json_format.parse(text))


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a problem."""
    write_text(Path(path), json_format.dumps(json_format.problem_to_document(problem)))


def load_plan(path: str | os.PathLike[str], problem: Problem, **settings: Any) -> Plan:
    """Read a plan for `problem`."""
    text = read_text(Path(path))
    with naming(path):
        return json_format.plan_from_document(json_format.parse(text))


@contextlib.contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of an `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}", error.faults) from None
