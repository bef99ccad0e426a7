"""Writes the work folder's plan files, and reads them back with the solve that they came from."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.cause import Cause, Limit
from lsframework.basics.errors import InputError
from lsframework.basics.text import read_text, write_text
from lsframework.engine.result import Progress, Result
from lsframework.model.plan import RESULT_FORMAT, Decision, Lot, Plan
from lsframework.model.verdict import Costs, Missed
from lsframework.report import stored
from lsframework.report.outcome import Outcome


def write_plan(outcome: Outcome, path: Path) -> None:
    """The JSON of `solve`, without the advice, which takes long to work out."""
    head: dict[str, Any] = {"format": RESULT_FORMAT}
    if result := outcome.result:
        head = result.to_dict() | {"solver_notes": result.solver_notes}
    document = head | stored.in_json(outcome)
    write_text(path, json.dumps(document, ensure_ascii=False, default=float))


def read_plan(path: Path) -> tuple[Plan, Result | None]:
    """The result is None for a plan that was edited."""
    try:
        document = json.loads(read_text(path))
        decisions = [Decision(**decision) for decision in document["decisions"]]
        plan = Plan(_lots(document["lots"]), decisions, pins=_lots(document["pins"]), settled=True)
        return plan, _result(document, plan) if "status" in document else None
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path}: it is not as the page wrote it") from None


def _lots(rows: list[dict[str, Any]]) -> tuple[Lot, ...]:
    return tuple(Lot(row["item"], row["period"], row["quantity"]) for row in rows)


def _result(document: dict[str, Any], plan: Plan) -> Result:
    plain = {name: document[name] for name in attrs.fields_dict(Result) if name in document}
    plain.update(
        {name: tuple(plain[name]) for name in ("notes", "solver_notes", "unfit", "proved_least")}
    )
    plain.update(
        plan=plan,
        costs=Costs.of(plain["costs"]),
        missed=plain["missed"] and Missed(**plain["missed"]),
        trace=tuple(Progress(**point) for point in plain["trace"]),
        causes=tuple(map(_cause, plain["causes"])),
        fence_gave_way=_lots(plain["fence_gave_way"]),
        questions=(),
    )
    return Result(**plain)


def _cause(row: dict[str, Any]) -> Cause:
    plain = {name: row[name] for name in attrs.fields_dict(Cause)}
    plain["limits"] = tuple(Limit(**limit) for limit in row["limits"])
    return Cause(**plain)
