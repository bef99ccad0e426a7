"""A problem, with what its file says beyond the model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from lsframework.basics.question import Question
from lsframework.files.order_line import OrderLine
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells.table import Table
from lsframework.model.problem import Problem


@attrs.frozen(eq=False)
class Reading:
    """What was read. `Reading(problem)` stands for a problem that came from no file."""

    problem: Problem
    notes: tuple[str, ...] = ()
    """What the reader ignored or assumed, and what it found odd, without the file's name."""
    descriptions: Mapping[str, str] = attrs.field(factory=dict)
    """By item, for those that have one."""
    units: Mapping[str, str] = attrs.field(factory=dict)
    columns: Mapping[str, Mapping[str, Any]] = attrs.field(factory=dict)
    """The user's other columns of the items table: by heading, each item's cell if it is filled."""
    orders: tuple[OrderLine, ...] = ()
    """The demand's lines. Demand from a wide table, or owed as negative stock, has none."""
    receipts: tuple[OrderLine, ...] = ()
    tables: Mapping[str, Table] = attrs.field(factory=dict)
    """Each table by its proper name, with its sheet, header row, columns and periods."""
    timeline: Timeline | None = None
    questions: tuple[Question, ...] = ()
    routine_notes: tuple[str, ...] = ()
    """Those of `notes` that only say that something was read as its name promises."""


__all__ = ["OrderLine", "Reading"]
