"""Compares an instance that was read back with the one that was meant."""

from __future__ import annotations

from typing import Any

import numpy as np

from lsframework.model.problem import Problem
from lsframework.replan.rolling.handover.draft import Draft, values_of

_ROUNDING = 1e-14
"""Lines that add up may differ from their total by this share of it."""


def dated_ahead(draft: Draft) -> set[str]:
    """The series whose tables go on past the input's last period, and so into any added one."""
    tables = draft.tables.values()
    return {t.name for t in tables if max(t.positions.values(), default=0) >= draft.horizon}


def differences(draft: Draft, read: Problem) -> set[str]:
    """The series, or else main tables, that differ. `periods` stands for the calendar."""
    target, catalogue = draft.target, draft.source.catalogue
    if (read.labels, read.window, read.name) != (target.labels, target.window, target.name):
        return {"periods"}
    names = {(field.table, field.name): name for name, field in catalogue.series.items()}
    found, ahead, differing = values_of(read), dated_ahead(draft), set()
    for place in found.keys() | draft.after.keys():
        name = names.get(place, place[0])
        compared = slice(draft.horizon - draft.elapsed if name in ahead else None)
        ours, theirs = draft.after.get(place), found.get(place)
        if ours is None or theirs is None or ours.keys() != theirs.keys():
            differing.add(place[0])
        elif not all(_same(ours[key], theirs[key], compared) for key in ours):
            differing.add(name)
    return differing


def _same(ours: Any, theirs: Any, periods: slice) -> bool:
    if isinstance(ours, np.ndarray) and isinstance(theirs, np.ndarray):
        ours, theirs = ours[periods], theirs[periods]
    elif not all(isinstance(value, int | float) for value in (ours, theirs)):
        return type(ours) is type(theirs) and ours == theirs
    return bool(np.all(abs(ours - theirs) <= _ROUNDING * abs(ours)))
