"""Sentences that say which rule, or which resource, is to blame."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import attrs
import numpy as np

from lsframework.basics.errors import InputError
from lsframework.basics.wording import at_least, quantity
from lsframework.diagnosis.findings import Shortage
from lsframework.model import rulebook
from lsframework.model.data import Data
from lsframework.model.problem import Problem
from lsframework.model.rule import blaming
from lsframework.model.tolerances import DUST

_SUSPECTS = (
    ("items", "min_lot", "the minimum lots"),
    ("items", "max_lot", "the maximum lots"),
    ("items", "multiple", "packs and whole units"),
    ("items", "scrap", "the scrap of lots"),
    ("bom", "scrap", "the scrap of components"),
    ("items", "family", "family setups"),
)
"""The fields of the core's rules that can take plans away."""


def run_time_alone(problem: Problem) -> tuple[list[str], float]:
    """The resources that cannot do the work that is due by some period, and their total lack."""
    data = problem.data
    least_time = np.minimum.accumulate(
        np.where(data.in_window[data.route_item], data.unit_time, np.inf), axis=1
    )
    due = data.net_requirement[data.route_item]
    work = np.zeros(data.capacity.shape)
    np.add.at(work, data.route_resource, due * np.where(due > 0, least_time, 0))
    needed = np.cumsum(work, axis=1)
    there = np.cumsum(data.capacity + data.capacity_relief + data.overtime_limit, axis=1)
    lack = np.where((needed > 0) & (needed - there > DUST * needed), needed - there, 0)
    sentences = []
    for row in np.flatnonzero(lack.any(axis=1)).tolist():
        period = int(lack[row].argmax())
        sentences.append(
            f"By period {problem.labels[period]}, {data.resource_ids[row]} needs "
            f"{at_least(needed[row, period])} for run time alone, and has "
            f"{quantity(there[row, period])}."
        )
    return sentences, float(lack.max(axis=1, initial=0).sum())


def lots_that_do_not_fit(problem: Problem, shortages: list[Shortage]) -> Iterator[str]:
    """The smallest lots that are too large for a resource in a period in which it is short."""
    data, said = problem.data, set()
    for shortage in (found for found in shortages if found.kind == "capacity"):
        resource, period = data.resource_ids.index(shortage.subject), shortage.period - 1
        room = data.capacity[resource, period] + data.overtime_limit[resource, period]
        for route in np.flatnonzero(data.route_resource == resource).tolist():
            item, setup = data.route_item[route], data.setup_time[route, period]
            least = data.min_lot[item, period]
            taken = setup + least * data.unit_time[route, period]
            if setup <= room < taken and _is_wanted(data, item, period) and route not in said:
                said.add(route)
                size = "pack" if least == data.multiple[item] else "minimum lot"
                yield (
                    f"{data.item_ids[item]}: the {size} of {quantity(least)} does not fit on "
                    f"{shortage.subject}. It takes {quantity(taken)}, and period "
                    f"{problem.labels[period]} has {quantity(room)}."
                )


def _is_wanted(data: Data, item: int, period: int) -> bool:
    return bool(data.in_window[item, period] and data.max_total[item] > 0)


def rules_to_blame(problem: Problem, has_plan: Callable[[Problem], bool]) -> Iterator[str]:
    """Each field without which there is a plan, or else all together, and what rules suspect."""
    tables = rulebook.CORE.tables
    used = [
        (table, name, words)
        for table, name, words in _SUSPECTS
        if any(name in tables[table].stated(row) for row in problem.rows(table))
    ]
    alone = [suspect for suspect in used if _helps(problem, [suspect], has_plan)]
    together = not alone and len(used) > 1 and _helps(problem, used, has_plan)
    for suspects in [used] if together else ([suspect] for suspect in alone):
        named = " and ".join(f"{words} ({name})" for _, name, words in suspects)
        yield f"Without {named} there would be a plan."
    for rule in rulebook.in_force(problem):
        with blaming(rule):
            looser = list(rule.suspects(problem))
        yield from (sentence for other, sentence in looser if has_plan(other))


def _helps(
    problem: Problem, suspects: list[tuple[str, str, str]], has_plan: Callable[[Problem], bool]
) -> bool:
    try:
        for table, name, _ in suspects:
            cleared = {name: rulebook.CORE.tables[table].fields[name].default}
            rows = [attrs.evolve(row, **cleared) for row in problem.rows(table)]
            problem = attrs.evolve(problem, **{table: rows})  # type: ignore[arg-type]
    except InputError:
        return False
    return has_plan(problem)
