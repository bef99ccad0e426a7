"""The JSON that `solve` and `check` print and write."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.files.tables.plans.as_written import inputs_to_dict
from lsframework.model.plan import Plan
from lsframework.report.actions import Action
from lsframework.report.figures import of_plugin_rules
from lsframework.report.outcome import Outcome, dated
from lsframework.report.purposes import share_to_dict

CHECK_FORMAT = "lsframework-check/1"
_SHARES_IN_ALL, _SHARES_AT_LEAST = 10_000, 5
"""How many shares the actions list, together and each. An action's further ones are one entry."""


def document(outcome: Outcome) -> dict[str, Any]:
    """Periods are given by label, except that a lot's `period` counts from 1."""
    notes = list(outcome.reading.notes)
    if (result := outcome.result) is not None:
        values = result.to_dict()
        values["diagnosis"] = outcome.diagnosis.to_dict() if outcome.diagnosis else None
        notes += result.notes
    else:
        verdict = outcome.verdict
        values = {
            "format": CHECK_FORMAT,
            "feasible": verdict.feasible,
            "cost": verdict.cost,
            "costs": verdict.costs.parts,
            "missed": None if verdict.missed is None else attrs.asdict(verdict.missed),
            "violations": [attrs.asdict(violation) for violation in verdict.violations],
            "warnings": [attrs.asdict(warning) for warning in verdict.warnings],
        }
    values |= {
        "questions": [question.to_dict() for question in outcome.reading.questions],
        "notes": list(dict.fromkeys(notes)),
        "periods": list(outcome.problem.labels),
    }
    if outcome.plan is None:
        return values
    return values | stored_plan(outcome) | _advice(outcome)


def stored_plan(outcome: Outcome) -> dict[str, Any]:
    """All that is read back from a result or a page."""
    problem, plan = outcome.problem, outcome.complete_plan
    return {
        "cost": outcome.verdict.cost if outcome.result is None else outcome.result.cost,
        "periods": list(problem.labels),
        "lots": dated(problem, plan),
        "decisions": [attrs.asdict(decision) for decision in plan.decisions],
        "pins": dated(problem, Plan(plan.pins)),
        "item_ids": [item.id for item in problem.items],
        "inputs": inputs_to_dict(outcome.inputs),
    }


def _advice(outcome: Outcome) -> dict[str, Any]:
    label = outcome.flows.label
    figures: dict[str, dict[str, list[float]]] = {}
    for figure in of_plugin_rules(outcome):
        figures.setdefault(figure.name, {})[figure.subject] = figure.values.tolist()
    return {
        "actions": [_action(outcome, action) for action in outcome.actions],
        "exceptions": [
            attrs.asdict(alert)
            | {
                "order": alert.order or None,
                "period": label(alert.period),
                "until": None if alert.until is None else label(alert.until),
            }
            for alert in outcome.alerts
        ],
        "setups": [
            attrs.asdict(setup) | {"period": label(setup.period)} for setup in outcome.setups
        ],
        "figures": figures,
        "full_resources": [
            {
                "resource": hour.resource,
                "period": label(hour.period),
                "load": hour.load,
                "capacity": hour.capacity,
                "estimated_worth_of_an_hour": hour.worth,
                "measure": hour.measure,
            }
            for hour in outcome.hours
        ],
        "changes": outcome.changes.to_dict() if outcome.changes else None,
    }


def _action(outcome: Outcome, action: Action) -> dict[str, Any]:
    flows, pegging = outcome.flows, outcome.pegging
    item = flows.problem.items[action.way]
    most = max(_SHARES_AT_LEAST, _SHARES_IN_ALL // len(outcome.actions))
    shares = pegging.serves(action.way, action.start, most)
    return {
        "action": action.verb,
        "item": item.id,
        "quantity": action.quantity,
        "start": flows.label(action.start),
        "arrival": flows.label(action.start + item.lead_time) or None,
        "firm": action.firm,
        "serves": [share_to_dict(flows, share) for share in shares],
    }
