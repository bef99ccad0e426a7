"""The flags that say how to read tables, for every command that takes an instance."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from lsframework.basics.terminal import say

if TYPE_CHECKING:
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
    "encoding": {"metavar": "NAME", "help": "of CSV files that are not Unicode, such as cp1250"},
    "ignore_columns": {
        "metavar": "HEADING",
        "action": "append",
        "help": "skip a column that the reader asks about or misreads; may be repeated",
    },
}


def add_reader_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables")
    for name, details in _FLAGS.items():
        group.add_argument("--" + name.replace("_", "-"), **details)


def read_input(arguments: argparse.Namespace) -> Reading:
    """What `arguments.input` holds. Its notes also go to standard error."""
    from lsframework import files

    return files.read(arguments.input, notify=_note, **_settings(arguments, *_FLAGS))


def load_input(arguments: argparse.Namespace) -> Problem:
    return read_input(arguments).problem


def load_input_plan(arguments: argparse.Namespace, path: str, problem: Problem) -> Plan:
    """The plan at `path`, read with the same flags."""
    from lsframework import files

    settings = _settings(arguments, "decimal", "date_order", "encoding", "ignore_columns")
    return files.load_plan(path, problem, notify=_note, **settings)


def _settings(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(arguments, name, None) for name in names}


def _note(text: str) -> None:
    say(f"note: {text}", error=True)
