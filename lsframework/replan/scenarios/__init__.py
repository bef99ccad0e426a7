"""What-if questions: several versions of one plant, solved together and compared."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from lsframework import files
from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.diagnosis import explain, seconds_for_causes, with_causes
from lsframework.engine.config import Config
from lsframework.engine.misses import Misses
from lsframework.engine.solver import told_to_observers
from lsframework.extend.config import resolve
from lsframework.files.reading import Reading
from lsframework.model.checker import Checker
from lsframework.model.churn import differ
from lsframework.model.problem import Problem
from lsframework.replan.scenarios.exchange import Entrant, as_seen_by, exchange
from lsframework.replan.scenarios.record import ChangedLot, Scenario, Scenarios
from lsframework.replan.service import on_time_share

__all__ = ["Scenario", "Scenarios", "names_of", "run", "scenarios"]

Input = Problem | str | os.PathLike[str]


def scenarios(
    base: Input,
    *variants: Input | Sequence[Input] | Mapping[str, Input],
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Scenarios:
    """Solve `base` and each variant, and compare them.

    Each starts from the others' plans too, so a variant that only loosens a limit never comes out
    dearer. Variants may also come as one list, or as a mapping from their names. `config` and the
    keywords are those of `solve`, and the time limit holds for each input.
    """
    resolved, inputs = resolve(config, settings), [base]
    given: dict[int, str] = {}
    for variant in variants:
        if isinstance(variant, Mapping):
            given.update(enumerate(variant, start=len(inputs)))
            inputs += variant.values()
        else:
            inputs += variant if isinstance(variant, list | tuple) else [variant]  # type: ignore[list-item]
    readings = [Reading(one) if isinstance(one, Problem) else files.read(one) for one in inputs]
    return run(dict(zip(names_of(inputs, given), readings, strict=True)), resolved)


def names_of(inputs: Sequence[Input], given: Mapping[int, str] | None = None) -> list[str]:
    """A file's name, with its folder where that is needed, or a problem's own. No two are alike."""

    def first_choice(one: Input) -> str:
        if isinstance(one, Problem):
            return one.name
        path = Path(os.path.abspath(one))
        return path.name if path.is_dir() else path.stem

    def second_choice(index: int, one: Input) -> str:
        if isinstance(one, Problem):
            return f"variant {index}" if index else "base"
        return os.fspath(one)

    names = [str((given or {}).get(i) or first_choice(one)) for i, one in enumerate(inputs)]
    counts = Counter(names)
    names = [
        name if name and counts[name] == 1 else second_choice(index, inputs[index])
        for index, name in enumerate(names)
    ]
    return [name + f" ({i + 1})" * (name in names[:i]) for i, name in enumerate(names)]


def run(
    readings: Mapping[str, Reading],
    config: Config,
    clock: Clock | None = None,
) -> Scenarios:
    """The same for inputs that have been read, the base first. Stopping `clock` stops the run."""
    if len(readings) < 2:
        raise InputError("scenarios: give at least one variant to compare with the base")
    names, settings, clock = list(readings), config.settings, clock or Clock(math.inf)
    entrants = []
    for reading in readings.values():
        config.prepare(reading.problem)
        kept_back = seconds_for_causes(reading.problem, settings.time_limit, settings.allow_late)
        limited = config.limited(time_limit=settings.time_limit - kept_back)
        entrants.append(Entrant(reading.problem, limited, clock))
    with stop_on_interrupt(clock):
        exchange(entrants, clock)
        found = [
            _scenario(name, readings[name], entrant, entrants[0], config, clock.stopped)
            for name, entrant in zip(names, entrants, strict=True)
        ]
    compared = Scenarios(scenarios=tuple(one.against(found[0]) for one in found))
    for name, entrant in zip(names, entrants, strict=True):
        if entrant.failure:
            return attrs.evolve(compared, status="failure", message=f"{name}: {entrant.failure}")
    if clock.stopped:
        message = "Interrupted, so these are the best plans so far."
        return attrs.evolve(compared, status="interrupted", message=message)
    return compared


def _scenario(
    name: str, reading: Reading, entrant: Entrant, base: Entrant, config: Config, stopped: bool
) -> Scenario:
    problem, settings = (
        reading.problem,
        (config.limited(time_limit=0.0) if stopped else config).settings,
    )
    assert entrant.result is not None
    result = with_causes(problem, entrant.result, settings.time_limit)
    notes = tuple(dict.fromkeys((*reading.notes, *result.notes)))
    result = attrs.evolve(result, notes=notes, questions=reading.questions)
    if not entrant.failure:
        told_to_observers(config, result)
    if result.plan is None:
        diagnosis = explain(problem, result, settings)
        return Scenario(name=name, problem=problem, result=result, diagnosis=diagnosis)
    checker = Checker(Misses(problem).relaxed() if result.missed else problem)
    verdict = checker.check(checker.table(result.plan), checker.decisions(result.plan))
    held = (np.maximum(verdict.stock, 0) * checker.checked).sum(axis=1)
    return Scenario(
        name=name,
        problem=problem,
        result=result,
        on_time=on_time_share(checker, verdict),
        overtime=float(verdict.overtime.sum()),
        stock=float((held / np.maximum(checker.checked.sum(axis=1), 1)).sum()),
        changed_lots=tuple(_changed_lots(entrant, base)),
    )


def _changed_lots(entrant: Entrant, base: Entrant) -> Iterator[ChangedLot]:
    """The earliest first. The base's lots that the variant has no place for come last."""
    assert entrant.result and entrant.result.plan is not None and base.result
    if base.result.plan is None:
        return
    problem, checker = entrant.problem, Checker(entrant.problem)
    seen = as_seen_by(problem, base.result.plan, base.problem)
    old, new = checker.table(seen.plan), checker.table(entrant.result.plan)
    for period, row in np.argwhere(differ(old, new).T).tolist():
        sizes = float(old[row, period]), float(new[row, period])
        yield ChangedLot(problem.items[row].id, problem.labels[period], *sizes)
    yield from (ChangedLot(lot.item, lot.start, lot.quantity, 0.0) for lot in seen.left_out)
