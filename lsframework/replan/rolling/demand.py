"""The demand that really comes, and how much of it a period ships."""

from __future__ import annotations

import math
import numbers

import attrs
import numpy as np

from lsframework.arrays import Floats1
from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.engine.checking import check
from lsframework.engine.misses import Misses
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import DUST


def drawn(forecast: Table, error: float, seed: int) -> Table:
    """Gamma draws around the forecast. A period's draws do not depend on how many follow it."""
    if isinstance(error, bool) or not isinstance(error, numbers.Real) or not 0 <= error < math.inf:
        raise InputError(
            f"forecast_error: must be a share of at least 0, as in 0.2, not {brief(error)}"
        )
    if (variance := float(error) ** 2) < DUST:
        return forecast
    return forecast * np.random.default_rng(seed).gamma(1 / variance, variance, forecast.T.shape).T


def taken_from(actual: Problem, forecast: Checker, steps: int) -> tuple[Table, list[str]]:
    """The demand of `actual` on the forecast's items and first `steps` periods, with any notes."""
    problem, notes = forecast.problem, []
    labels = problem.labels[:steps]
    columns = {label: column for column, label in enumerate(actual.labels)}
    numbered = isinstance(problem.periods, int), isinstance(actual.periods, int)
    if any(numbered) and not all(numbered) and labels[0] not in columns:
        columns = dict(zip(labels, range(actual.horizon), strict=False))
        notes.append("The actual demand is matched by the periods' numbers, for lack of labels.")
    for label in (label for label in labels if label not in columns):
        span = f"{brief(actual.labels[0])} to {brief(actual.labels[-1])}"
        raise InputError(f"actual: it has no period {brief(label)}; its periods are {span}")
    given = {item.id: np.zeros(actual.horizon) + item.demand for item in actual.items}
    real, wanted = forecast.demand.copy(), [columns[label] for label in labels]
    for id, row in forecast.row.items():
        if id not in given and real[row, : len(labels)].any():
            hint = suggestion(id, given) or "; list it, with a demand of 0 if there was none"
            raise InputError(f"actual: it lacks the item {brief(id)}, which has a forecast{hint}")
    for id, series in given.items():
        row = forecast.row.get(id, -1)
        if row >= 0 and forecast.makes[row] == row:
            real[row, : len(labels)] = series[wanted]
        elif series[wanted].any():
            hint = suggestion(id, forecast.row) if row < 0 else ""
            raise InputError(f"actual: {brief(id)} has demand, but no stock in the input{hint}")
    return real, notes


def with_demand(problem: Problem, demand: Table) -> Problem:
    pairs = zip(problem.items, demand, strict=True)
    items = [attrs.evolve(item, demand=row if row.any() else 0) for item, row in pairs]
    return attrs.evolve(problem, items=items)


def first_misses(verdict: Check) -> tuple[Floats1, Floats1]:
    """What each item has open at the end of the first period, and what it loses in it."""
    if "backlog" not in verdict.figures:
        return np.zeros(len(verdict.stock)), np.zeros(len(verdict.stock))
    return verdict.figures["backlog"].values[:, 0], verdict.figures["lost"].values[:, 0]


def shipping(
    now: Checker, view: Checker, lots: Table, planned: Check, asked: Floats1
) -> tuple[Checker, Check]:
    """The first period as it goes when `asked` is its demand, with all that waits."""
    there = planned.stock[:, 0] + view.demand[:, 0] - np.add(*first_misses(planned))
    short = np.maximum(asked - np.maximum(there - _promised_to_lots(now, lots), 0), 0)
    short *= short > DUST * (asked + there)
    may_wait = np.isfinite(now.numbers("items", "backlog_cost"))
    only_lost = np.isfinite(now.numbers("items", "lost_sale_cost")) & ~may_wait
    return _happened(view, lots, planned, asked, short * ~only_lost, short * only_lost)


def verdict_on_given(problem: Problem, plan: Plan, allow_late: bool) -> Check:
    """Raises `InputError` if the plan cannot be followed.

    It may leave demand unmet that is allowed to wait, because later steps can still make that.
    """
    verdict = check(problem, plan, allow_late=allow_late)
    if verdict.feasible:
        return verdict
    if not allow_late and problem.horizon > 1:
        loose = check(problem, plan, allow_late=True)
        if loose.feasible and loose.missed and not any(attrs.astuple(loose.missed)[1:]):
            losing = np.flatnonzero(loose.figures["lost"].values.any(axis=1))
            items = (problem.items[row] for row in losing)
            if all((item.backlog_cost, item.lost_sale_cost) != (None, None) for item in items):
                return loose
    faults = (Fault(found.message) for found in verdict.violations or verdict.warnings)
    raise InputError.listing(faults, "the plan breaks the rules")


def waiting_instead(
    now: Checker, view: Checker, lots: Table, planned: Check, given: Plan
) -> tuple[Checker, Check]:
    """The first period of a plan that was made for other demand.

    What its lots leave short is lost only if they never change, but the next step plans again. So
    it waits where it may, unless the plan itself gives it up or that is cheaper than one period.
    """
    waiting, lost = first_misses(planned)
    meant = view.decisions(given).get("lost", np.zeros(lots.shape))[:, 0]
    waiting_cost = view.numbers("items", "backlog_cost")
    may_wait = (waiting_cost < now.numbers("items", "lost_sale_cost")) & (now.problem.horizon > 1)
    if not (spared := np.maximum(lost - meant, 0) * may_wait).any():
        return view, planned
    return _happened(view, lots, planned, view.demand[:, 0], waiting + spared, lost - spared)


def _promised_to_lots(now: Checker, lots: Table) -> Floats1:
    """What lots that can no longer change will take, before a new lot could arrive."""
    period = np.arange(now.problem.horizon)
    planned = np.pad(lots, ((0, 0), (0, len(period) - lots.shape[1])))
    arrived, taken = now.flows(
        now.firm + np.where(period < now.first[:, None], planned, now.pinned)
    )
    needed = np.cumsum((taken - arrived) * (period > 0), axis=1)
    return (needed * (now.checked & (period < (now.first + now.lead)[:, None]))).max(axis=1)


def _happened(
    view: Checker, lots: Table, planned: Check, asked: Floats1, waiting: Floats1, lost: Floats1
) -> tuple[Checker, Check]:
    """A verdict whose first period is the real one. Its later periods may break the rules."""
    demand = np.column_stack([asked, view.demand[:, 1:]])
    real = Checker(Misses(with_demand(view.problem, demand)).relaxed())
    decisions = {name: planned.figures[name].values for name in view.owners}
    for name, units in (("backlog", waiting), ("lost", lost)):
        decisions[name] = np.pad(units[:, None], ((0, 0), (0, lots.shape[1] - 1)))
    return real, real.check(lots, decisions, limit=0)
