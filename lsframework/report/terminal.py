"""The summary that a command ends with."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from lsframework.basics.wording import at_most, counted, money, quantity
from lsframework.model.checker import Costs
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.report.outcome import STOPS, Outcome, dated

SHORTAGES_SHOWN = 10
_LOTS_SHOWN = 20


def summary(outcome: Outcome) -> str:
    """A solve's result, or the verdict on a plan."""
    result = outcome.result
    lines = [f"{outcome.title}: {outcome.size}", "", outcome.standing]
    if outcome.diagnosis:
        lines += [f"  {line}" for line in outcome.diagnosis.lines(SHORTAGES_SHOWN)]
    facts: list[tuple[str, str]] = [] if result is None else [("Status", result.status)]
    if outcome.plan is not None and outcome.verdict.feasible:
        lines.append(outcome.comparison)
        facts += cost_facts(outcome.verdict.costs)
    elif outcome.plan is not None:
        lines += [f"  {violation.message}" for violation in outcome.verdict.violations]
    if result is not None:
        facts += [] if result.bound is None else [("Bound", money(result.bound))]
        facts += [] if result.gap is None else [("Gap", at_most(result.gap))]
        effort = f"after {result.seconds:.2f} s and {counted(result.nodes, 'node')}"
        facts.append(("Stopped", f"{STOPS[result.reason]}, {effort}"))
    blocks = [lines, aligned(facts)]
    if result is not None and result.lots:
        checker = outcome.checker
        due = [lot for lot in result.lots if lot.period == checker.first[checker.row[lot.item]]]
        heading = f"The plan has {counted(len(result.lots), 'lot')}"
        heading += ". To release now:" if due else ", and none to release now. The first are:"
        earliest = min(lot.period for lot in result.lots)
        due = due or [lot for lot in result.lots if lot.period == earliest]
        blocks.append([heading, *lot_lines(outcome.problem, due)])
    return paragraphs([*blocks, outcome.remarks])


def cost_facts(costs: Costs) -> list[tuple[str, str]]:
    total = money(costs.total)
    parts = attrs.asdict(costs).items()
    return [
        ("Cost", total),
        *((f"  {name}", money(part).rjust(len(total))) for name, part in parts),
    ]


def lot_lines(problem: Problem, lots: Sequence[Lot]) -> list[str]:
    """A table of the earliest lots."""
    shown = Plan(sorted(lots, key=lambda lot: lot.period)[:_LOTS_SHOWN])
    rows = [
        (f"  {lot['item']}", lot["start"], lot["arrival"] or "", quantity(lot["quantity"]))
        for lot in dated(problem, shown)
    ]
    lines = aligned([("  item", "start", "arrival", "quantity"), *rows], right=(3,)) if rows else []
    if len(lots) > _LOTS_SHOWN:
        lines.append(f"  and {len(lots) - _LOTS_SHOWN:,} more: --output writes them all")
    return lines


def aligned(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """Rows as lines, with their columns padded. Those in `right` hold numbers."""
    cells = [[cell.replace("\n", "\\n") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.rjust(widths[column]) if column in right else cell.ljust(widths[column])
            for column, cell in enumerate(row)
        ).rstrip()
        for row in cells
    ]


def paragraphs(blocks: Sequence[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block)
