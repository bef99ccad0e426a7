"""Finds a bill that goes in a circle, and data that do not fit the windows."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from lsframework.basics.errors import Fault, brief
from lsframework.model import structure
from lsframework.model.statement import Statement


def _cycle_fault(problem: Statement, cycle: list[int]) -> Fault:
    items = [problem.items[row] for row in cycle]
    path = brief(items[0].id)
    lines = {(line.parent, line.component): row for row, line in enumerate(problem.bom)}
    steps = [(above.id, below.id) for above, below in itertools.pairwise(items)]
    for step in steps[:29]:
        path += f" {'needs' if step in lines else 'is made by'} {brief(step[1])}"
    path += " ..." if len(steps) > 29 else ""
    closing = next(lines[step] for step in reversed(steps) if step in lines)
    by_a_way = any(step not in lines for step in steps)
    cause = "a way needs the item that it makes" if by_a_way else "an item goes into itself"
    return Fault(f"bom: {cause}: {path}", "bom", closing, "component")


def structure_faults(problem: Statement) -> Iterator[Fault]:
    parents = structure.parents_of(problem)
    order = structure.parents_first(parents)
    if len(order) < len(parents):
        yield _cycle_fault(problem, structure.find_cycle(parents, order))
        return
    needed = 0
    spans = structure.windows(problem, parents, order)
    for row, (item, (first, last)) in enumerate(zip(problem.items, spans, strict=True)):
        needed = max(needed, last + item.lead_time)
        if item.frozen and problem.window is not None:
            yield problem.fault("items", row, "frozen", "needs a fixed horizon: remove window")
        if item.firm:
            firm = item.firm if isinstance(item.firm, tuple) else (item.firm,) * problem.horizon
            late = next((t for t in range(first, problem.horizon + 1) if firm[t - 1]), None)
            if late is not None:
                cause = f"must come before the item's window, which opens in period {first}"
                yield problem.fault("items", row, "firm", cause, late)
    if needed > problem.horizon:
        yield Fault(
            f"periods: a window of {problem.window} and these lead times need {needed} periods, "
            f"but there are {problem.horizon}",
            field="periods",
        )
