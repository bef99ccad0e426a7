"""The flags that say how to read tables, for every command that takes an instance."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from lsframework.basics.terminal import say

if TYPE_CHECKING:
    from lsframework.basics.question import Question
    from lsframework.files.reading import Reading
    from lsframework.model.plan import Plan
    from lsframework.model.problem import Problem

_FLAGS: dict[str, dict[str, Any]] = {
    "today": {
        "metavar": "DATE",
        "help": "the date that the first period holds; anything earlier is overdue",
    },
    "decimal": {"metavar": "MARK", "help": "point or comma: how to read 1.234"},
    "date_order": {"metavar": "ORDER", "help": "dmy, mdy or ymd: how to read 03/04/2027"},
    "period_length": {
        "metavar": "LENGTH",
        "help": "day, workday, week or month; 'listed' takes only the periods that appear",
    },
    "working_days": {"metavar": "DAYS", "help": "in a week: a count (5), or days such as Sun-Thu"},
    "capacity_rows": {"metavar": "KIND", "help": "days or periods: what a date in capacity means"},
    "time_unit": {"metavar": "UNIT", "help": "hour, minute or second: the unit of capacity"},
    "dash": {
        "metavar": "MEANING",
        "help": "zero or empty: how to read a dash in place of a number",
    },
    "forecast": {
        "metavar": "RULE",
        "help": "consumed or added: whether orders are a part of the forecast, or come on top",
    },
    "strict": {"action": "store_true", "help": "stop at an open question, with exit code 2"},
    "encoding": {"metavar": "NAME", "help": "of CSV files that are not Unicode, such as cp1250"},
    "ignore_columns": {
        "metavar": "HEADING",
        "action": "append",
        "help": "skip a column that the reader asks about or misreads; may be repeated",
    },
}
_SUMMARISING = ("solve", "check", "roll", "scenarios")
"""The commands whose own summary begins with the open questions."""


def add_reader_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables")
    for name, details in _FLAGS.items():
        group.add_argument("--" + name.replace("_", "-"), **details)


def reader_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    return _settings(arguments, *_FLAGS)


def read_input(arguments: argparse.Namespace) -> Reading:
    """What `arguments.input` holds. Its notes and questions also go to standard error."""
    from lsframework import files

    notices: list[str] = []
    try:
        reading = files.read(arguments.input, notify=notices.append, **reader_settings(arguments))
        routine = {f"{arguments.input}: {note}" for note in reading.routine_notes}
        notices = [notice for notice in notices if notice not in routine]
        if routine:
            notices.insert(0, f"{arguments.input}: {_routine_line(reading)}")
    finally:
        for notice in notices:
            _note(notice)
    if arguments.command not in _SUMMARISING:
        for line in question_lines(reading.questions):
            say(line, error=True)
    return reading


def _routine_line(reading: Reading) -> str:
    fields = (re.search(r"takes effect as (\w+)", note) for note in reading.routine_notes)
    rules = ", ".join(dict.fromkeys(field[1] for field in fields if field))
    effect = f", and {rules} will take effect" if rules else ""
    return (
        f"sheets and columns were read by their usual names{effect}; lsframework inspect shows how"
    )


def load_input(arguments: argparse.Namespace) -> Problem:
    return read_input(arguments).problem


def question_lines(questions: Sequence[Question]) -> list[str]:
    if not questions:
        return []
    from lsframework.report import terminal

    return terminal.questions(SimpleNamespace(questions=questions))


def load_input_plan(arguments: argparse.Namespace, path: str, problem: Problem) -> Plan:
    """The plan at `path`, read with the same flags."""
    from lsframework import files

    settings = _settings(arguments, "decimal", "date_order", "encoding", "ignore_columns")
    return files.load_plan(path, problem, notify=_note, **settings)


def _settings(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(arguments, name, None) for name in names}


def _note(text: str) -> None:
    say(f"note: {text}", error=True)
