"""What the planner has to release now."""

from __future__ import annotations

from typing import Literal

import attrs

from lsframework.basics.wording import quantity
from lsframework.model.checker import Check, Checker
from lsframework.report.flows import Flows

Verb = Literal["make", "buy", "make or buy", "set up"]
_ORDER = ("make", "set up", "make or buy", "buy")


@attrs.frozen(kw_only=True)
class Action:
    """A lot that starts now, or that the next plan could no longer change."""

    verb: Verb
    way: int
    start: int
    quantity: float
    firm: bool = False


@attrs.frozen(kw_only=True)
class Task:
    """A decision of a rule that people carry out in the first period, in the rule's `words`."""

    decision: str
    subject: str
    value: float
    words: str


def tasks_now(checker: Checker, verdict: Check) -> list[Task]:
    return [
        Task(
            decision=name, subject=id, value=value, words=words.replace("{value}", quantity(value))
        )
        for name, words in checker.actions.items()
        for id, value in zip(
            checker.ids(checker.owners[name]),
            verdict.figures[name].values[:, 0].tolist(),
            strict=True,
        )
        if value
    ]


def actions_now(flows: Flows) -> list[Action]:
    """Firm lots that start now, and each way's lot or bare setup in its window's first period."""
    problem = flows.problem
    worked_on = {line.parent for line in problem.bom} | {route.item for route in problem.routing}
    found = []
    for way, item in enumerate(problem.items):
        verb: Verb = "buy" if worked_on else "make or buy"
        if item.id in worked_on or item.family in worked_on:
            verb = "make"
        if firm := float(flows.firm[way, 0]):
            found.append(Action(verb=verb, way=way, start=0, quantity=firm, firm=True))
        if (first := int(flows.first[way])) < flows.stop[way]:
            if new := float(flows.lots[way, first]):
                found.append(Action(verb=verb, way=way, start=first, quantity=new))
            elif flows.set_up[way, first]:
                found.append(Action(verb="set up", way=way, start=first, quantity=0.0))
        if first and flows.turn[way, 0] and not firm:
            found.append(Action(verb="set up", way=way, start=0, quantity=0.0))
    number = {resource.id: row for row, resource in enumerate(problem.resources)}
    line = {
        flows.row.get(r.item): number[r.resource]
        for r in problem.routing
        if r.resource in flows.lines
    }

    def place(action: Action) -> tuple[float, ...]:
        """Each line's work comes first, in the order in which it is run."""
        if action.way in line:
            return action.start, -1, line[action.way], flows.turn[action.way, action.start]
        return action.start, _ORDER.index(action.verb)

    return sorted(found, key=place)
