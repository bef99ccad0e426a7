"""A rolling run on the terminal and in files."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import attrs

from lsframework.basics.text import write_text
from lsframework.basics.wording import at_most, counted, money, percent, quantity
from lsframework.files.cells import names_in, require_fit_for_cells, workbook
from lsframework.files.json_format import dumps
from lsframework.model.plan import Plan
from lsframework.replan.rolling.record import Change, Rollout
from lsframework.report import plan_csv, statements, terminal
from lsframework.report.outcome import lot_rows
from lsframework.report.purposes import listed
from lsframework.report.sheets import Sheets
from lsframework.report.statements import MISSES

SUFFIXES = (".xlsx", ".csv", ".json")
_UNMET = {"backlog": "late", "lost": "lost"}
_UNMET_SHOWN = 20


def summary(rollout: Rollout) -> str:
    steps = [("period", "planned cost", "gap", "true cost", "change from the plan before")]
    for step in rollout.steps:
        gap = "" if step.gap is None else at_most(step.gap)
        costs = money(step.planned_cost), money(step.cost)
        steps.append((step.label, costs[0], gap, costs[1], _in_words(step.change)))
    blocks = [terminal.questions(rollout), _ending(rollout, terminal.SHORTAGES_SHOWN)]
    if rollout.steps:
        blocks.append(terminal.aligned(steps, right=(1, 2, 3)))
        facts = [(name, spell(value)) for name, value, spell in _measures(rollout)]
        blocks.append(terminal.aligned([*terminal.cost_facts(rollout.costs), *facts]))
    if unmet := _unmet(rollout):
        rows = [
            (f"  {item}", *rest, quantity(units)) for item, *rest, units in unmet[:_UNMET_SHOWN]
        ]
        lines = terminal.aligned([("  item", "period", "demand", "quantity"), *rows], right=(3,))
        if len(unmet) > _UNMET_SHOWN:
            lines.append(f"  and {len(unmet) - _UNMET_SHOWN:,} more: --output writes them all")
        blocks.append(["Not shipped by the end of the period:", *lines])
    for lots, state in ((rollout.lots, "started"), (rollout.committed, "firm, and yet to start")):
        if lots:
            heading = f"{counted(len(lots), 'lot')} {state}:"
            blocks.append([heading, *terminal.lot_lines(rollout.problem, lots)])
    return terminal.paragraphs([*blocks, rollout.notes])


def write(rollout: Rollout, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_text(path, dumps(rollout.to_dict()))
    elif suffix == ".csv":
        write_text(path, plan_csv.text(rollout.problem, Plan(rollout.lots, rollout.decisions)))
    else:
        changes = attrs.fields_dict(Change)
        steps = [
            (
                *(step.label, step.status, step.gap, step.planned_cost, step.cost, step.churn),
                *(attrs.astuple(step.change) if step.change else ()),
            )
            for step in rollout.steps
        ]
        header = "period", "status", "gap", "planned_cost", "cost", "churn", *changes
        require_fit_for_cells(names_in(rollout.problem), path)
        with workbook(path) as book:
            sheets = Sheets(book)
            asked = [f"{statements.place_of(q)}: {q.message}" for q in rollout.questions]
            facts = [(name.lower(), spell(value)) for name, value, spell in _measures(rollout)]
            sentences = [*asked, *_ending(rollout), *rollout.notes]
            sheets.summary("Rolling horizon", sentences, rollout.costs, facts)
            sheets.table("lots", lot_rows(rollout.problem, Plan(rollout.lots)))
            sheets.table("committed", lot_rows(rollout.problem, Plan(rollout.committed)))
            sheets.table("steps", [header, *steps])
            if unmet := _unmet(rollout):
                sheets.table("late and lost", [("item", "period", "demand", "quantity"), *unmet])


def _measures(rollout: Rollout) -> list[tuple[str, float, Callable[[float], str]]]:
    found = ("Fill rate", rollout.fill_rate, percent), ("Mean churn", rollout.churn, quantity)
    return [(name, value, spell) for name, value, spell in found if value is not None]


def _unmet(rollout: Rollout) -> list[tuple[str, str, str, float]]:
    labels = rollout.problem.labels
    return [
        (decision.subject, labels[decision.period - 1], _UNMET[decision.name], decision.value)
        for decision in sorted(rollout.decisions, key=lambda decision: decision.period)
        if decision.name in _UNMET and decision.period <= len(rollout.steps)
    ]


def _ending(rollout: Rollout, limit: int | None = None) -> list[str]:
    findings = rollout.diagnosis.lines(limit) if rollout.diagnosis else []
    lines = [rollout.message, *(f"  {line}" for line in findings)]
    if rollout.missed:
        amounts = attrs.asdict(rollout.missed).items()
        told = listed([f"{quantity(units)} {MISSES[kind]}" for kind, units in amounts if units])
        lines.append(f"Not everything was met: {told}, added over the periods.")
    return lines


def _in_words(change: Change | None) -> str:
    if change is None:
        return ""
    if not (change.lots_added or change.lots_dropped or change.lots_resized):
        return "none"
    return (
        f"{percent(change.share)}: {counted(change.lots_added, 'lot')} added, "
        f"{change.lots_dropped} dropped, {change.lots_resized} resized"
    )
