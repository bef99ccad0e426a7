"""Reads the `sequences` of a plan file as a run order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from lsframework import Decision, InputError, Problem
from lsframework_lines.changeovers.checking import Misplaced


def decisions_in(problem: Problem, rows: Any) -> Iterator[Decision]:
    """A row that cannot be understood is an error. One that breaks a rule is for the checker."""
    routed = {(route.item, route.resource) for route in problem.routing}
    left_on = {resource.id: resource.initial_setup for resource in problem.resources}
    # Even with no row, the plan has said what its lines do.
    yield Decision("run_order", problem.items[0].id, 1, 0.0)
    for (period, line), items in sorted(_sequences(problem, rows).items()):
        wrong = {item: Misplaced.OFF_THE_LINE for item in items if (item, line) not in routed}
        items = [item for item in items if item not in wrong]
        if items and left_on[line] == items[0]:
            del items[0]
        elif items and left_on[line] is not None:
            wrong[items[0]] = Misplaced.OPENING
        turns: dict[str, int] = {}
        for turn, item in enumerate(items, start=1):
            if item in turns:
                wrong[item] = Misplaced.REPEATED
            turns[item], left_on[line] = turn, item
        for name, values in (("run_order", turns), ("misplaced", wrong)):
            yield from (Decision(name, item, period, float(values[item])) for item in values)


def _sequences(problem: Problem, rows: Any) -> dict[tuple[int, str], list[str]]:
    if not isinstance(rows, list):
        raise InputError("sequences: must be a list")
    lines = {str(row.extra["resource"]) for row in problem.rows("changeovers")}
    ids = {item.id for item in problem.items}
    found: dict[tuple[int, str], list[str]] = {}
    for number, row in enumerate(rows, start=1):
        if not (isinstance(row, Mapping) and row.keys() >= {"resource", "period", "items"}):
            raise InputError(f"sequence {number}: needs resource, period and items")
        line, period, items = str(row["resource"]), row["period"], row["items"]
        if line not in lines:
            cause = f"resource {line[:60]!r} is not a line (the lines: {', '.join(sorted(lines))})"
        elif isinstance(period, bool) or period not in range(1, problem.horizon + 1):
            cause = f"period must be from 1 to {problem.horizon}, not {str(period)[:60]!r}"
        elif not isinstance(items, list):
            cause = "items must be a list"
        elif unknown := [item for item in map(str, items) if item not in ids]:
            cause = f"item {unknown[0][:60]!r} is not in the problem"
        elif (period, line) in found:
            cause = f"{line} already has a sequence for period {period}"
        else:
            found[int(period), line] = list(map(str, items))
            continue
        raise InputError(f"sequence {number}: {cause}")
    return found
