"""Show how each sheet, column and row of an input was read, and the open questions."""

from __future__ import annotations

import argparse
import json
from typing import Any

from lsframework.basics.terminal import say
from lsframework.basics.wording import counted, quantity
from lsframework.cli.console import BAD_INPUT, complain
from lsframework.cli.reader_flags import add_reader_flags, question_lines, reader_settings

_MOST_ROWS, _MOST_ITEMS = 12, 20
_HEADER: tuple[str, ...] = ("", "Heading", "Read as", "Unit", "Total", "Values")
_AMOUNTS = ("demand", "initial_stock", "receipts", "firm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="an instance in any format that solve reads")
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    add_reader_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    from lsframework.basics.errors import Fault, InputError
    from lsframework.files.inspection import inspect

    found = inspect(arguments.input, **reader_settings(arguments))
    say(json.dumps(found) if arguments.json else _text(found))
    if found["errors"]:
        return complain(InputError.listing(map(Fault, found["errors"]), arguments.input), BAD_INPUT)
    if arguments.strict and found["questions"]:
        return complain(
            f"{arguments.input}: {counted(len(found['questions']), 'open question')}", BAD_INPUT
        )
    return 0


def _text(found: dict[str, Any]) -> str:
    from lsframework.basics.question import Question
    from lsframework.report.columns import headed, paragraphs

    asked = [
        Question(
            q["table"],
            q["column"],
            q["message"],
            tuple((a["key"], a["value"]) for a in q["answers"]),
        )
        for q in found["questions"]
    ]
    clean = ["There are no open questions."] * (not asked and not found["errors"])
    blocks = [question_lines(asked) or clean, *map(_sheet, found["tables"]), _totals(found)]
    return paragraphs([*blocks, headed("Notes", found["notes"], 0)])


def _sheet(sheet: dict[str, Any]) -> list[str]:
    from lsframework.report.columns import aligned

    remark = f"; {sheet['remark']}" if sheet["remark"] else ""
    if not sheet["read_as"]:
        return [f"{sheet['name']}: not read{remark}"]
    rows = "" if sheet["rows"] is None else f", {counted(sheet['rows'], 'row')}"
    lines = [_HEADER] * bool(sheet["columns"])
    periods = [column for column in sheet["columns"] if column["remark"] == "a period"]
    for column in sheet["columns"]:
        if column not in periods[1:]:
            lines.append(_column(_merged(periods) if column in periods else column))
    dropped = [f"Left out {_rows(entry['rows'])} {entry['why']}" for entry in sheet["dropped"]]
    heading = f"{sheet['name']}: read as {sheet['read_as']}{rows}{remark}"
    return [heading, *("  " + line for line in (*aligned(lines, right=(4,)), *dropped))]


def _merged(periods: list[dict[str, Any]]) -> dict[str, Any]:
    """A wide table's periods take one line."""
    first, last = periods[0], periods[-1]
    spans = {
        key: f"{first[key]} to {last[key]}" for key in ("column", "heading") if first is not last
    }
    total = None if first["total"] is None else sum(column["total"] or 0 for column in periods)
    return first | spans | {"total": total, "remark": counted(len(periods), "period")}


def _column(column: dict[str, Any]) -> tuple[str, ...]:
    meaning = column["read_as"] or "-"
    if column["remark"]:
        meaning += f" ({column['remark'].removeprefix('it is ')})"
    total = "" if column["total"] is None else quantity(column["total"])
    values = ", ".join(example[:20] for example in column["examples"])
    return column["column"], column["heading"][:40], meaning, column["unit"] or "", total, values


def _rows(rows: list[int]) -> str:
    more = f" and {len(rows) - _MOST_ROWS} more" if len(rows) > _MOST_ROWS else ""
    return ("row " if len(rows) == 1 else "rows ") + ", ".join(map(str, rows[:_MOST_ROWS])) + more


def _totals(found: dict[str, Any]) -> list[str]:
    from lsframework.report.columns import aligned

    totals, periods = found["totals"], found["periods"]
    if totals is None:
        return []
    nouns = {
        "items": "item",
        "bom": "bill line",
        "resources": "resource",
        "routing": "routing line",
    }
    sizes = ", ".join(counted(totals[name], noun) for name, noun in nouns.items())
    span = f"{counted(len(periods), 'period')} from {periods[0]} to {periods[-1]}"
    items = [(id, own) for id, own in totals["by_item"].items() if any(own.values())]
    shown = [*items[:_MOST_ITEMS], ("All items", totals)]
    rows = [(id, *(quantity(own[name]) for name in _AMOUNTS)) for id, own in shown]
    lines = aligned([("", "Demand", "Stock", "Receipts", "Firm lots"), *rows], right=(1, 2, 3, 4))
    if len(items) > _MOST_ITEMS:
        lines.insert(-1, f"and {len(items) - _MOST_ITEMS:,} more: --json lists them all")
    return [f"In all: {sizes}, and {span}", *("  " + line for line in lines)]
