"""The summary that a command ends with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.wording import at_most, counted, money, quantity
from lsframework.model.checker import Costs
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.report import figures, listings, statements
from lsframework.report.flows import Flows
from lsframework.report.hours import Hour
from lsframework.report.outcome import STOPS, Outcome, dated

SHORTAGES_SHOWN = 10
_LOTS_SHOWN = 20
_LINES_SHOWN = 12
_RESOURCES_SHOWN = 5


def summary(outcome: Outcome) -> str:
    """A solve's result, or the verdict on a plan."""
    result = outcome.result
    lines = [f"{outcome.title}: {outcome.size}", "", *statements.opening(outcome)]
    if outcome.diagnosis:
        lines += [f"  {line}" for line in outcome.diagnosis.lines(SHORTAGES_SHOWN)]
    facts: list[tuple[str, str]] = [] if result is None else [("Status", result.status)]
    if outcome.plan is not None and outcome.verdict.feasible:
        lines.append(statements.comparison(outcome))
        facts += cost_facts(outcome.verdict.costs)
    elif outcome.plan is not None:
        lines += [f"  {violation.message}" for violation in outcome.verdict.violations]
    if result is not None:
        facts += [] if result.bound is None else [("Bound", money(result.bound))]
        facts += [] if result.gap is None else [("Gap", at_most(result.gap))]
        if result.avoidable_gap is not None:
            facts.append(("  on avoidable cost", at_most(result.avoidable_gap)))
        effort = f"after {result.seconds:.2f} s and {counted(result.nodes, 'node')}"
        facts.append(("Stopped", f"{STOPS[result.reason]}, {effort}"))
    blocks = [lines, aligned(facts)]
    if outcome.plan is not None and outcome.verdict.feasible:
        blocks += [_actions(outcome), _later_lots(outcome), _exceptions(outcome)]
        blocks += [_setups(outcome), _rule_figures(outcome), _hours(outcome)]
    return paragraphs([*blocks, _changes(outcome), outcome.remarks])


def _actions(outcome: Outcome) -> list[str]:
    flows = outcome.flows
    heading = f"The plan has {counted(int(np.count_nonzero(flows.lots)), 'lot')}"
    if outcome.actions:
        lots = [(a.way, a.start, a.quantity, a.verb + " (firm)" * a.firm) for a in outcome.actions]
        return _lot_table(f"{heading}. To release now:", flows, lots, _LOTS_SHOWN)
    earliest = np.arange(flows.problem.horizon) == flows.lots.any(axis=0).argmax()
    heading += ", and none to release now. The first are:"
    return _lot_table(heading, flows, _lots_in(flows.lots * earliest), _LOTS_SHOWN)


def _later_lots(outcome: Outcome) -> list[str]:
    """Those whose way or yield is worth knowing of before they are due."""
    flows = outcome.flows
    special = (flows.good < 1) | (flows.product != np.arange(len(flows.product)))
    later = np.arange(flows.problem.horizon) > flows.first[:, None]
    lots = _lots_in(flows.lots * (special[:, None] & later))
    return _lot_table("Later lots with scrap, or by a further way:", flows, lots, _LINES_SHOWN)


def _lots_in(table: Floats2) -> list[tuple[int, int, float, str]]:
    return [(way, t, float(table[way, t]), "") for t, way in np.argwhere(table.T).tolist()]


def _lot_table(
    heading: str, flows: Flows, lots: Sequence[tuple[int, int, float, str]], most: int
) -> list[str]:
    """Each lot is a way, a start, a quantity and what to do, if anything."""
    if not lots:
        return []
    columns = ["action"] * bool(lots[0][3]) + ["item", *["makes"] * flows.has_further_ways]
    columns += ["start", "arrival"]
    numbers = ["quantity", *["good"] * flows.has_scrap]
    rows = [[*columns, *numbers]]
    for way, start, amount, verb in lots[:most]:
        lot = listings.lot_facts(flows, way, start, amount)
        lot["action"] = verb
        rows.append([*(lot[key] for key in columns), *(quantity(lot[key]) for key in numbers)])
    return _cut(heading, aligned(rows, right=range(len(columns), len(rows[0]))), len(lots) - most)


def _setups(outcome: Outcome) -> list[str]:
    shown = _some_of_each(outcome.setups)
    rows = [
        (s.kind, s.subject, f"in period {outcome.flows.label(s.period)}", s.detail) for s in shown
    ]
    return _cut("Setups:", aligned(rows), len(outcome.setups) - len(shown))


def _rule_figures(outcome: Outcome) -> list[str]:
    """The peak of each figure that a plugin's rule shows."""
    found, lines = figures.of_plugin_rules(outcome), []
    for name, subject, values, limit in found[:_LINES_SHOWN]:
        peak = int(values.argmax())
        most = "" if limit is None or np.isinf(limit[peak]) else f" of {quantity(limit[peak])}"
        when = f"in period {outcome.flows.label(peak)}"
        lines.append(
            f"{name.replace('_', ' ')} of {subject}: {quantity(values[peak])}{most} {when}"
        )
    return _cut("Peaks:", lines, len(found) - _LINES_SHOWN)


def _some_of_each(entries: Sequence[Any]) -> list[Any]:
    """The first few of each kind, however many the commonest kind has."""
    each = max(_LINES_SHOWN // max(len({entry.kind for entry in entries}), 1), 2)
    seen: Counter[str] = Counter()
    shown = []
    for entry in entries:
        seen[entry.kind] += 1
        if seen[entry.kind] <= each:
            shown.append(entry)
    return shown


def _exceptions(outcome: Outcome) -> list[str]:
    shown = [f"{alert.kind}: {alert.message}" for alert in _some_of_each(outcome.alerts)]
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
    heading = f"What one more hour on a full resource would save{listings.in_what(outcome)}"
    heading += " (an estimate, with the same setups):"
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
    parts = ((name.replace("_", " "), part) for name, part in costs.parts.items())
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
