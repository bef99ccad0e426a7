"""The setups that no lot shows by itself: those of families, and those that are carried over."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

import attrs
import numpy as np

from lsframework.basics.wording import money
from lsframework.report.flows import Flows
from lsframework.report.purposes import listed


@attrs.frozen
class Setup:
    """`subject` is a family or an item, and `period` counts from 0."""

    kind: Literal["family setup", "carried over", "setup with no lot"]
    subject: str
    period: int
    detail: str


def setups(flows: Flows) -> list[Setup]:
    """The earliest first."""
    return sorted([*_of_families(flows), *_carried(flows)], key=lambda setup: setup.period)


def _of_families(flows: Flows) -> Iterator[Setup]:
    problem = flows.problem
    members: dict[tuple[str, int], list[str]] = defaultdict(list)
    for row, item in enumerate(problem.items):
        if item.family is not None:
            for period in np.flatnonzero(flows.made[row]).tolist():
                members[item.family, period].append(item.id)
    rows = {family.id: row for row, family in enumerate(problem.families)}
    for (family, period), names in members.items():
        cost = flows.verdict.charges["family_setup"].values[rows[family], period]
        yield Setup("family setup", family, period, f"For {listed(names)}, at {money(cost)}.")


def _carried(flows: Flows) -> Iterator[Setup]:
    problem = flows.problem
    carrying = {resource.id for resource in problem.resources if resource.carry_over}
    home = {route.item: route.resource for route in problem.routing if route.resource in carrying}
    # A resource that merely stays as it was left, never to use that setup again, is no news.
    useful = flows.carried & (flows.made > 0)
    for period in reversed(range(problem.horizon - 1)):
        passed_on = flows.carried[:, period] & ~flows.set_up[:, period] & useful[:, period + 1]
        useful[:, period] |= passed_on
    for row, period in np.argwhere(useful).tolist():
        item = problem.items[row].id
        use = "so its lot needs no setup" if flows.made[row, period] else "for a later lot"
        detail = f"{home.get(item, 'The resource')} is still set up for it, {use}."
        yield Setup("carried over", item, period, detail)
    for row, period in np.argwhere(flows.figure("extra_setup")).tolist():
        item = problem.items[row].id
        detail = f"{home.get(item, 'The resource')} is set up for it last, to carry that on."
        yield Setup("setup with no lot", item, period, detail)
