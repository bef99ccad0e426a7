"""The summary that a command ends with."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import attrs

from lsframework.basics.wording import at_most, counted, money, quantity
from lsframework.model.checker import Costs
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.report import listings
from lsframework.report.hours import Hour
from lsframework.report.outcome import STOPS, Outcome, dated

SHORTAGES_SHOWN = 10
_LOTS_SHOWN = 20
_EXCEPTIONS_SHOWN = 12
_RESOURCES_SHOWN = 5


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
    if outcome.plan is not None and outcome.verdict.feasible:
        blocks += [_actions(outcome), _exceptions(outcome), _hours(outcome)]
    return paragraphs([*blocks, _changes(outcome), outcome.remarks])


def _actions(outcome: Outcome) -> list[str]:
    flows, lots = outcome.flows, outcome.plan.lots if outcome.plan else ()
    heading = f"The plan has {counted(len(lots), 'lot')}"
    if not outcome.actions:
        earliest = min((lot.period for lot in lots), default=0)
        first = lot_lines(outcome.problem, [lot for lot in lots if lot.period == earliest])
        return [f"{heading}, and none to release now. The first are:", *first] if first else []
    columns = ["action", "item", *["makes"] * flows.has_further_ways, "start", "arrival"]
    numbers = ["quantity", *["good"] * flows.has_scrap]
    rows = [[*columns, *numbers]]
    for action in outcome.actions[:_LOTS_SHOWN]:
        lot = listings.lot_facts(flows, action.way, action.start, action.quantity)
        lot["action"] = action.verb + " (firm)" * action.firm
        rows.append([*(lot[key] for key in columns), *(quantity(lot[key]) for key in numbers)])
    table = aligned(rows, right=range(len(columns), len(rows[0])))
    return _cut(f"{heading}. To release now:", table, len(outcome.actions) - _LOTS_SHOWN)


def _exceptions(outcome: Outcome) -> list[str]:
    """Every kind gets some lines, however many the most pressing kind has."""
    groups = [list(group) for _, group in groupby(outcome.alerts, key=lambda alert: alert.kind)]
    each = max(_EXCEPTIONS_SHOWN // max(len(groups), 1), 2)
    shown = [f"{alert.kind}: {alert.message}" for group in groups for alert in group[:each]]
    return _cut("Exceptions:", shown, len(outcome.alerts) - len(shown))


def _hours(outcome: Outcome) -> list[str]:
    """Each full resource, in the period in which an hour is worth most."""
    best: dict[str, Hour] = {}
    for hour in outcome.hours:
        if hour.worth is not None:
            best.setdefault(hour.resource, hour)
    rows = [
        (hour.resource, f"in period {outcome.flows.label(hour.period)}", money(hour.worth or 0))
        for hour in list(best.values())[:_RESOURCES_SHOWN]
    ]
    heading = (
        "What one more hour on a full resource would save (an estimate, with the same setups):"
    )
    return _cut(heading, aligned(rows, right=(2,)), len(best) - _RESOURCES_SHOWN)


def _changes(outcome: Outcome) -> list[str]:
    if (changes := outcome.changes) is None:
        return []
    rows = [
        [quantity(cell) if isinstance(cell, float) else cell or "" for cell in row]
        for row in listings.changes(outcome)[: _LOTS_SHOWN + 1]
    ]
    *first, last = changes.sentences()
    table = aligned(rows, right=(4, 5)) if changes.lots else []
    return [*first, *(_cut(last, table, len(changes.lots) - _LOTS_SHOWN) or [last])]


def _cut(heading: str, lines: Sequence[str], left_out: int) -> list[str]:
    """Lines under their heading, if there are any."""
    more = [f"and {left_out:,} more: --output writes them all"] if left_out > 0 else []
    return (
        [heading, *("  " + line.replace("\n", "\\n") for line in (*lines, *more))] if lines else []
    )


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
