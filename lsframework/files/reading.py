"""A problem, with what its file says beyond the model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from lsframework.basics.question import Question
from lsframework.model.problem import Problem

if TYPE_CHECKING:
    from lsframework.files.tables.table import Table
    from lsframework.files.tables.timeline import Timeline


@attrs.frozen
class OrderLine:
    """The open part of one line of a long table of demand or receipts."""

    item: str
    period: int
    """Counted from 1. An overdue line is in the first."""
    quantity: float
    order: str = ""
    """The order's number, if the table has one."""
    overdue: str = ""
    """The date or label that it had, if that is past."""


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
