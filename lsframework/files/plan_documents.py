"""Reads a plan from JSON: that of a result, or the same from within a report."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from lsframework.basics.errors import Fault, InputError, brief
from lsframework.basics.text import decode
from lsframework.files import json_format
from lsframework.files.tables.plans.lots import LabelledLot
from lsframework.model import rulebook
from lsframework.model.checker import Checker
from lsframework.model.declaration import blaming, lists_of
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.validation import number_fault


def plan_in(document: Any, problem: Problem) -> Plan:
    checker = Checker(problem)

    def known(stated: Any) -> Plan:
        plan = json_format.plan_from_document(stated)
        # The checker refuses unknown items and periods. Here its error gets the file's name.
        checker.table(plan)
        return plan

    return attrs.evolve(known(document), pins=_of_pins(document, known).lots)


def with_lists(plan: Plan, lists: Mapping[str, Any], problem: Problem) -> Plan:
    """The plan with what these lists state. The decisions of a list that is missing are open."""
    decisions = list(plan.decisions)
    for rule in rulebook.in_force(problem):
        for name, replaced in lists_of(rule).items():
            decisions = [decision for decision in decisions if decision.name not in replaced]
            if lists.get(name) is not None:
                with blaming(rule):
                    decisions += rule.read_list(problem, name, lists[name])
    return attrs.evolve(plan, decisions=decisions)


def rows_in(document: Any, calendar: Sequence[str]) -> tuple[list[LabelledLot], list[LabelledLot]]:
    """The lots and the pins. One with no label is taken to count the periods of `calendar`."""
    lots = _labelled(document, calendar)
    pins = _of_pins(document, lambda stated: _labelled(stated, calendar))
    return lots, [pin._replace(tick=f"pins: lot {at}") for at, pin in enumerate(pins, start=1)]


def _of_pins(document: Mapping[str, Any], read: Callable[[Any], Any]) -> Any:
    try:
        return read({"lots": document.get("pins") or []})
    except InputError as error:
        raise InputError(f"pins: {error}", error.faults) from None


def _labelled(document: Any, calendar: Sequence[str]) -> list[LabelledLot]:
    plan, labels = json_format.plan_from_document(document), dict(enumerate(calendar, 1))
    lots, faults = [], []
    for number, (lot, row) in enumerate(zip(plan.lots, document["lots"], strict=True), start=1):
        if wrong := number_fault(lot.quantity):
            faults.append(Fault(f"lot {number}: quantity {wrong}"))
        elif type(lot.period) is not int or lot.period < 1:
            faults.append(Fault(f"lot {number}: period must be 1 or more, not {brief(lot.period)}"))
        else:
            start = str(row.get("start") or labels.get(lot.period, f"number {lot.period}"))
            by_number = not row.get("start")
            lots.append(LabelledLot(str(lot.item), start, lot.quantity, by_number=by_number))
    if faults:
        raise InputError.listing(faults)
    return lots


def stated_cost(value: Any) -> float | None:
    return float(value) if type(value) in (int, float) and 0 <= value < math.inf else None


def document_in(content: bytes) -> Any:
    text = decode(content)
    if not text.lstrip().startswith("<"):
        return json_format.parse(text)
    plan = _script(text, "lsframework-plan")
    if not isinstance(plan, Mapping):
        raise InputError("this page is not a report that lsframework wrote, so it holds no plan")
    if "periods" not in plan and isinstance(charts := _script(text, "lsframework-charts"), Mapping):
        return {**plan, "periods": charts.get("periods")}
    return plan


def _script(page: str, name: str) -> Any:
    _, found, rest = page.partition(f'id="{name}">')
    return json_format.parse(rest.partition("</script>")[0]) if found else None
