"""The summary that a command ends with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from lsframework.arrays import Floats2
from lsframework.basics.wording import at_most, counted, money, quantity
from lsframework.files.cells import csv_text
from lsframework.model.checker import Costs
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.report import figures, listings, lot_lists, purposes, statements
from lsframework.report.actions import Action
from lsframework.report.columns import aligned as aligned
from lsframework.report.columns import headed
from lsframework.report.columns import paragraphs as paragraphs
from lsframework.report.hours import Hour
from lsframework.report.outcome import Outcome, dated
from lsframework.report.schedule import Run, in_hours

SHORTAGES_SHOWN = 10
_LOTS_SHOWN = 20
_LINES_SHOWN = 12
_RESOURCES_SHOWN = 5
_LATER_LOTS_SHOWN = 5
_PERIODS_SHOWN = 2
_SETUPS_OF_A_KIND = 3


def summary(outcome: Outcome) -> str:
    """A solve's result, or the verdict on a plan."""
    result = outcome.result
    lines = [f"{outcome.title}: {outcome.size}", "", *statements.opening(outcome)]
    if outcome.diagnosis:
        lines += [f"  {line}" for line in outcome.diagnosis.lines(SHORTAGES_SHOWN)]
    facts: list[tuple[str, str]] = (
        [] if result is None else [("Status", statements.status(outcome))]
    )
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
        facts.append(("Stopped", f"{statements.stopped(result)}, {effort}"))
    blocks = [questions(outcome), lines, aligned(facts)]
    if outcome.plan is not None and outcome.verdict.feasible:
        blocks += [_actions(outcome), _tasks(outcome), _exceptions(outcome), _schedule(outcome)]
        blocks += [_later_lots(outcome), _setups(outcome), _rule_figures(outcome), _hours(outcome)]
    return paragraphs([*blocks, _changes(outcome), outcome.remarks])


def questions(outcome: statements.Asking) -> list[str]:
    """All of them, since each may change the plan."""
    lines = []
    for question in outcome.questions:
        lines.append(f"{statements.place_of(question)}: {question.message}")
        for number, answer in enumerate(question.answers):
            row = csv_text([answer], for_excel=False).removesuffix("\n")
            lines.append(f"  {'or:' if number else 'add:':4} {row}")
    return headed(statements.questions_heading(outcome), lines, 0)


def _actions(outcome: Outcome) -> list[str]:
    flows = outcome.flows
    heading = f"The plan has {counted(int(np.count_nonzero(flows.lots)), 'lot')}"
    if not outcome.actions:
        earliest = np.arange(flows.problem.horizon) == flows.lots.any(axis=0).argmax()
        heading += ", and none to release now. The first are:"
        return _lots_in(heading, outcome, flows.lots * earliest, _LOTS_SHOWN)
    lots = [_action(outcome, action) for action in outcome.actions[:_LOTS_SHOWN]]
    return headed(f"{heading}. To release now:", _lot_table(lots), len(outcome.actions) - len(lots))


def _tasks(outcome: Outcome) -> list[str]:
    rows = [(task.words, task.subject) for task in outcome.tasks[:_LOTS_SHOWN]]
    return headed("To do now, besides the lots:", aligned(rows), len(outcome.tasks) - len(rows))


def _action(outcome: Outcome, action: Action) -> dict[str, Any]:
    lot = lot_lists.lot_facts(outcome.flows, action.way, action.start, action.quantity)
    has_orders = bool(outcome.reading.orders)
    orders = purposes.orders(outcome.pegging.serves(action.way, action.start)) if has_orders else []
    is_pinned = bool(outcome.flows.pinned[action.way, action.start])
    return (
        lot
        | lot_lists.work(outcome.schedule.of_lot(lot["item"], action.start, firm=action.firm))
        | {"action": action.verb + " (firm)" * action.firm + " (pinned)" * is_pinned}
        | {"orders": purposes.listed(orders, most=1)}
    )


def _later_lots(outcome: Outcome) -> list[str]:
    """Those whose way or yield is worth knowing of before they are due."""
    flows = outcome.flows
    special = (flows.good < 1) | (flows.product != np.arange(len(flows.product)))
    later = np.arange(flows.problem.horizon) > flows.first[:, None]
    heading = "Later lots with scrap, or by a further way:"
    return _lots_in(heading, outcome, flows.lots * (special[:, None] & later), _LATER_LOTS_SHOWN)


def _lots_in(heading: str, outcome: Outcome, table: Floats2, most: int) -> list[str]:
    places = np.argwhere(table.T).tolist()
    lots = [lot_lists.lot_facts(outcome.flows, way, t, table[way, t]) for t, way in places[:most]]
    return headed(heading, _lot_table(lots), len(places) - most)


def _lot_table(lots: Sequence[dict[str, Any]]) -> list[str]:
    """With only those columns that say something."""
    numbers = {"quantity": quantity, "good": quantity, "hours": in_hours}
    columns = "action item makes start arrival quantity good resource hours orders".split()
    columns = [key for key in columns if any(lot.get(key) not in (None, "") for lot in lots)]
    if lots and all(lot["good"] == lot["quantity"] for lot in lots):
        columns.remove("good")
    rows = [
        ["" if lot[key] is None else numbers.get(key, str)(lot[key]) for key in columns]
        for lot in lots
    ]
    right = [at for at, key in enumerate(columns) if key in numbers]
    return aligned([columns, *rows], right) if lots else []


def _schedule(outcome: Outcome) -> list[str]:
    """The first periods in which any resource works."""
    slots = outcome.schedule.slots
    periods = sorted({slot.period for slot in slots})[:_PERIODS_SHOWN]
    soon = [slot for slot in slots if slot.period in periods]
    rows = [
        (
            *(slot.resource, outcome.flows.label(slot.period)),
            f"{in_hours(slot.load)} of {in_hours(slot.capacity)}",
            purposes.listed([_run(run) for run in slot.runs]),
        )
        for slot in soon[:_LINES_SHOWN]
    ]
    lines = aligned([("resource", "period", "hours", "lots"), *rows], right=(2,)) if rows else []
    return headed("The schedule begins:", lines, len(soon) - _LINES_SHOWN)


def _run(run: Run) -> str:
    return f"{run.item} ({quantity(run.quantity) if run.quantity else 'setup'})"


def _setups(outcome: Outcome) -> list[str]:
    shown = _some_of_each(outcome.setups)
    rows = [
        (s.kind, s.subject, f"in period {outcome.flows.label(s.period)}", s.detail) for s in shown
    ]
    return headed("Setups:", aligned(rows), len(outcome.setups) - len(shown))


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
    return headed("Peaks:", lines, len(found) - _LINES_SHOWN)


def _some_of_each(entries: Sequence[Any]) -> list[Any]:
    """The first few of each kind, however many the commonest kind has."""
    seen: Counter[str] = Counter()
    shown = []
    for entry in entries:
        seen[entry.kind] += 1
        if seen[entry.kind] <= _SETUPS_OF_A_KIND:
            shown.append(entry)
    return shown


def _exceptions(outcome: Outcome) -> list[str]:
    alone = [alert for alert in outcome.folded_alerts if not alert.small]
    lines = []
    for alert in [*alone[:_LINES_SHOWN], *outcome.folded_alerts[len(alone) :]]:
        lines += [f"{alert.kind}: {alert.message}", *[f"  {alert.cause}"] * bool(alert.cause)]
    return headed("Exceptions, the most pressing first:", lines, len(alone) - _LINES_SHOWN)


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
    return headed(heading, aligned(rows, right=(2,)), len(best) - _RESOURCES_SHOWN)


def _changes(outcome: Outcome) -> list[str]:
    sentences = statements.replanning(outcome)
    if outcome.changes is None or not (count := len(outcome.changes.lots)):
        return sentences
    rows = [
        [quantity(cell) if isinstance(cell, float) else cell or "" for cell in row]
        for row in listings.changes(outcome)[: _LINES_SHOWN + 1]
    ]
    table = aligned(rows, right=(4, 5))
    return [*sentences, *headed("The changes, the earliest first:", table, count - _LINES_SHOWN)]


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
