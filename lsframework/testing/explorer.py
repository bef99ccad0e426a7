"""Runs a check on generated cases, and reports the smallest that fails."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import attrs
import hypothesis
from hypothesis import strategies as st

from lsframework.model.problem import Problem
from lsframework.model.records import LeastCaps, Row
from lsframework.model.rule import Rule

_SHRINK_SECONDS = 30


def explore(
    attempt: Callable[..., bool], cases: st.SearchStrategy[Any], examples: int, seed: int
) -> bool:
    """Call `attempt` on each case, a tuple that begins with a problem.

    Returns whether any call had something to check. An error leaves with its problem as a note.
    """
    outcomes: list[bool] = []
    # Kept, so that a fault which depends on the clock is not lost when Hypothesis replays it.
    failures: dict[str, Exception] = {}
    stop_shrinking = math.inf

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(cases)
    def run(case: tuple[Any, ...]) -> None:
        nonlocal stop_shrinking
        code = as_code(case[0])
        key = code + repr(case[1:])
        if perf_counter() >= stop_shrinking:
            raise _OutOfTime
        if key not in failures:
            try:
                outcomes.append(attempt(*case))
            except hypothesis.errors.UnsatisfiedAssumption:
                raise
            except Exception as error:
                error.add_note(f"on {code}")
                failures[key] = error
                stop_shrinking = min(stop_shrinking, perf_counter() + _SHRINK_SECONDS)
        if key in failures:
            raise _Failed(key)

    try:
        run()
    except hypothesis.errors.Unsatisfiable:
        return False
    except _OutOfTime:
        smallest = failures[min(failures, key=len)]
    except _Failed as failed:
        smallest = failures[failed.args[0]]
    else:
        return any(outcomes)
    raise smallest


class _Failed(Exception):
    """All faults look alike to Hypothesis, so that it may shrink from one to a simpler one."""


class _OutOfTime(BaseException):
    """Ends the shrinking: Hypothesis would take an ordinary exception for one more fault."""


def _row(row: Row) -> dict[str, Any]:
    return dict(row.extra) if row.id is None else {"id": row.id, **row.extra}


def as_code(value: Any) -> str:
    """Python that builds a problem again, without the fields that have their defaults."""
    if isinstance(value, Rule):
        return f"{type(value).__name__}()"
    if not attrs.has(type(value)):
        return repr(value)
    stated = []
    for field in attrs.fields(type(value)):
        member = getattr(value, field.name)
        if member in (field.default, LeastCaps()):
            continue
        if isinstance(value, Problem) and field.name == "extra":
            tables = {name: [_row(r) for r in member[name]] for name in member}
            stated.append(f"extra={tables!r}")
        elif isinstance(value, Problem) and isinstance(member, tuple) and field.name != "periods":
            rows = "".join(f"        {as_code(row)},\n" for row in member)
            stated.append(f"{field.name}=[\n{rows}    ]")
        else:
            stated.append(f"{field.alias}={member!r}" if field.kw_only else repr(member))
    if isinstance(value, Problem):
        return "Problem(\n" + "".join(f"    {part},\n" for part in stated) + ")"
    return f"{type(value).__name__}({', '.join(stated)})"
