"""The JSON that `solve` and `check` print and write."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.report import stored
from lsframework.report.actions import Action, Task
from lsframework.report.figures import of_plugin_rules
from lsframework.report.outcome import Outcome
from lsframework.report.purposes import share_to_dict
from lsframework.report.schedule import Run, Slot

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
        notes += verdict.notes
        values = {
            "format": CHECK_FORMAT,
            "feasible": verdict.feasible,
            "undecided": verdict.undecided,
            "cost": verdict.cost,
            "costs": verdict.costs.parts,
            "missed": None if verdict.missed is None else attrs.asdict(verdict.missed),
            "violations": [attrs.asdict(violation) for violation in verdict.violations],
            "warnings": [attrs.asdict(warning) for warning in verdict.warnings],
        }
    values |= {
        "questions": [question.to_dict() for question in outcome.questions],
        "notes": list(dict.fromkeys(notes)),
        "periods": list(outcome.problem.labels),
    }
    if outcome.plan is None:
        return values
    return values | stored.in_json(outcome) | _advice(outcome)


def _advice(outcome: Outcome) -> dict[str, Any]:
    label = outcome.flows.label
    figures: dict[str, dict[str, list[float]]] = {}
    for figure in of_plugin_rules(outcome):
        figures.setdefault(figure.name, {})[figure.subject] = figure.values.tolist()
    return {
        "actions": [
            *(_task(task, label(0)) for task in outcome.tasks),
            *(_action(outcome, action) for action in outcome.actions),
        ],
        "causes": [cause.to_dict() for cause in outcome.causes],
        "exceptions": [
            {
                "kind": alert.kind,
                "subject": alert.subject,
                "order": alert.order or None,
                "quantity": alert.quantity,
                "period": label(alert.period),
                "until": None if alert.until is None else label(alert.until),
                "message": alert.message,
                "customer": alert.customer or None,
                "cause": alert.cause or None,
                "small": alert.small,
            }
            for alert in outcome.alerts
        ],
        "schedule": [
            slot._asdict()
            | {"period": label(slot.period), "runs": [_run(run) for run in slot.runs]}
            for slot in outcome.schedule.slots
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


def _run(run: Run) -> dict[str, Any]:
    return {key: value for key, value in run._asdict().items() if key not in Slot._fields}


def _task(task: Task, start: str) -> dict[str, Any]:
    told = {"action": task.words, "item": task.subject, "quantity": task.value, "start": start}
    no_lot: dict[str, Any] = {"arrival": None, "firm": False, "resources": [], "serves": []}
    return told | no_lot | {"decision": task.decision}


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
        "resources": [
            {"resource": run.resource, "hours": run.hours}
            for run in outcome.schedule.of_lot(item.id, action.start, firm=action.firm)
        ],
        "serves": [share_to_dict(flows, share) for share in shares],
    }
