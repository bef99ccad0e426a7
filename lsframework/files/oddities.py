"""What is allowed in a problem, but is more often a slip in the data."""

from __future__ import annotations

from lsframework.basics.wording import counted
from lsframework.files.tables.sources.sheet import some
from lsframework.model.problem import Problem, Series

_ITEMS_NAMED = 20


def oddities(problem: Problem) -> list[str]:
    """A note for each kind of oddity, which names the items."""
    notes = [
        f"the installed rule {plugin!r} takes the place of the built-in rule {own!r}, whose name "
        "or fields it has; uninstall it to use the built-in one"
        for own, plugin in problem._schema.replaced.items()
        if plugin in problem.extensions
    ]
    if low := [item.id for item in problem.items if item.initial_stock < _first(item.safety_stock)]:
        notes.append(f"stock starts below safety stock for {some(low, _ITEMS_NAMED)}")
    if slow := [item.id for item in problem.items if item.lead_time >= problem.horizon]:
        notes.append(
            f"the lead time of {some(slow, _ITEMS_NAMED)} reaches past the horizon of "
            f"{counted(problem.horizon, 'period')}, so no new lot can arrive in it"
        )
    if lines := [f"{line.component} in {line.parent}" for line in problem.bom if line.scrap >= 1]:
        notes.append(
            f"a scrap of 1 or more at least doubles what is taken of {some(lines, _ITEMS_NAMED)}; "
            "5% is written 0.05"
        )
    return notes


def _first(series: Series) -> float:
    return series[0] if isinstance(series, tuple) else series
