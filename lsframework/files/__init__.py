"""Reads and writes problems and plans, choosing the format from the file."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from lsframework.errors import InputError
from lsframework.files import json_format
from lsframework.files.text import read_text, write_text
from lsframework.plan import Plan
from lsframework.problem import Problem


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a problem."""
    text = read_text(Path(path))
    with naming(path):
        return json_format.problem_from_document(json_format.parse(text))


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a problem."""
    write_text(Path(path), json_format.dumps(json_format.problem_to_document(problem)))


def load_plan(path: str | os.PathLike[str], problem: Problem) -> Plan:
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
