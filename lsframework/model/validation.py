"""Finds everything that is wrong with a problem, so that it is all reported at once."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.basics.limits import MAX_NUMBER, require_size
from lsframework.model import structure

if TYPE_CHECKING:
    from lsframework.model.problem import Problem

SERIES_FIELDS = {
    "items": (
        "setup_cost",
        "unit_cost",
        "holding_cost",
        "demand",
        "receipts",
        "safety_stock",
        "firm",
    ),
    "bom": (),
    "resources": ("capacity", "overtime_cost", "overtime_limit"),
    "routing": ("setup_time", "unit_time"),
}
ID_FIELDS = {
    "items": ("id",),
    "bom": ("parent", "component"),
    "resources": ("id",),
    "routing": ("item", "resource"),
}
_NUMBER_FIELDS = {"items": ("initial_stock",), "bom": ("quantity",)}
_COUNT_FIELDS = {"items": ("lead_time", "frozen")}
_OPTIONAL_FIELDS = ("overtime_cost", "overtime_limit")
_ROW_CLASSES = {"items": "Item", "bom": "BomLine", "resources": "Resource", "routing": "Route"}
_MAX_COUNT = 10**9
# Each suggestion compares against every id, so a file full of bad ids gets only a few.
_SUGGESTIONS = 10


def validate(problem: Problem) -> None:
    """Raise `InputError` unless `problem` is an instance of the model."""
    _raise_any(list(_top_level_faults(problem)))
    require_size(problem.horizon, **{name: len(getattr(problem, name)) for name in ID_FIELDS})
    faults = list(_value_faults(problem))
    if not any(fault.field in ID_FIELDS[fault.table or ""] for fault in faults):
        faults += _reference_faults(problem)
    _raise_any(faults)
    _raise_any(list(_structure_faults(problem)))


def number_fault(value: Any) -> str | None:
    """Why `value` is not a number of the model, if it is not."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return f"must be a number, not {brief(value)}"
    if value < 0:
        return f"must not be negative, but is {brief(value)}"
    if not value <= MAX_NUMBER:
        return f"must be a finite number up to {MAX_NUMBER:g}, not {brief(value)}"
    return None


def _raise_any(faults: list[Fault]) -> None:
    if faults:
        raise InputError.listing(faults)


def _is_text(value: Any) -> bool:
    # A lone surrogate, which JSON can spell, cannot be written to any output.
    return isinstance(value, str) and value.encode("utf-8", "ignore").decode() == value


def _top_level_faults(problem: Problem) -> Iterator[Fault]:
    def fault(field: str, cause: str) -> Fault:
        return Fault(f"{field}: {cause}", field=field)

    periods = problem.periods
    if isinstance(periods, tuple) and periods and all(map(_is_text, periods)):
        for label, count in Counter(periods).items():
            if count > 1:
                yield fault("periods", f"the label {brief(label)} is repeated")
    elif type(periods) is not int or periods < 1:
        cause = f"must be a count of at least 1 or a list of labels, not {brief(periods)}"
        yield fault("periods", cause)
    window = problem.window
    if window is not None and (type(window) is not int or window < 1):
        yield fault("window", f"must be a whole number of at least 1, not {brief(window)}")
    if not _is_text(problem.name):
        yield fault("name", f"must be text, not {brief(problem.name)}")
    if not problem.items:
        yield fault("items", "there must be at least one item")
    for table, wanted in _ROW_CLASSES.items():
        for kind in {type(row) for row in getattr(problem, table)}:
            if wanted not in (base.__name__ for base in kind.__mro__):
                yield fault(table, f"every entry must be a {wanted} object, not {kind.__name__}")


def _fault(
    problem: Problem, table: str, row: int, field: str, cause: str, period: int | None = None
) -> Fault:
    entry = getattr(problem, table)[row]
    keys = [brief(getattr(entry, key)) for key in ID_FIELDS[table]]
    place = {
        "items": "item {}",
        "resources": "resource {}",
        "bom": "bom line {} <- {}",
        "routing": "routing of {} on {}",
    }[table].format(*keys)
    when = "" if period is None else f" in period {period}"
    return Fault(f"{place}: {field}{when} {cause}", table, row, field, period)


def _value_faults(problem: Problem) -> Iterator[Fault]:
    for table in ID_FIELDS:
        for row, entry in enumerate(getattr(problem, table)):
            for field, cause, period in _entry_faults(table, entry, problem.horizon):
                yield _fault(problem, table, row, field, cause, period)


def _entry_faults(table: str, entry: Any, horizon: int) -> Iterator[tuple[str, str, int | None]]:
    for field in ID_FIELDS[table]:
        value = getattr(entry, field)
        if not _is_text(value) or not value:
            yield field, f"must be text that is not empty, not {brief(value)}", None
    for field in _COUNT_FIELDS.get(table, ()):
        value = getattr(entry, field)
        if type(value) is not int or not 0 <= value <= _MAX_COUNT:
            yield field, f"must be a whole number of periods, not {brief(value)}", None
    for field in _NUMBER_FIELDS.get(table, ()):
        if cause := number_fault(getattr(entry, field)):
            yield field, cause, None
    for field in SERIES_FIELDS[table]:
        value = getattr(entry, field)
        if not isinstance(value, tuple):
            left_out = value is None and field in _OPTIONAL_FIELDS
            if not left_out and (cause := number_fault(value)):
                yield field, cause, None
        elif len(value) != horizon:
            yield field, f"has {len(value)} values, but there are {horizon} periods", None
        elif not _plainly_right(value):
            for period, number in enumerate(value, start=1):
                if cause := number_fault(number):
                    yield field, cause, period


def _plainly_right(series: tuple[Any, ...]) -> bool:
    """A quick test for the usual case. A NaN spoils the sum, so it takes the slow path."""
    return (
        set(map(type, series)) <= {int, float}
        and min(series) >= 0
        and max(series) <= MAX_NUMBER
        and sum(series) >= 0
    )


def _reference_faults(problem: Problem) -> Iterator[Fault]:
    for table in ("items", "resources", "routing"):
        seen = set()
        for row, entry in enumerate(getattr(problem, table)):
            key = tuple(getattr(entry, field) for field in ID_FIELDS[table])
            if key in seen:
                yield _fault(problem, table, row, ID_FIELDS[table][-1], "is listed more than once")
            seen.add(key)
    items = dict.fromkeys(item.id for item in problem.items)
    resources = dict.fromkeys(resource.id for resource in problem.resources)
    unknown = 0
    for table, field, target, known in (
        ("bom", "parent", "items", items),
        ("bom", "component", "items", items),
        ("routing", "item", "items", items),
        ("routing", "resource", "resources", resources),
    ):
        for row, entry in enumerate(getattr(problem, table)):
            name = getattr(entry, field)
            if name not in known:
                unknown += 1
                hint = suggestion(name, known) if unknown <= _SUGGESTIONS else ""
                yield _fault(problem, table, row, field, f"{brief(name)} is not in {target}{hint}")


def _structure_faults(problem: Problem) -> Iterator[Fault]:
    parents = structure.parents_of(problem)
    order = structure.parents_first(parents)
    if len(order) < len(parents):
        cycle = [problem.items[item].id for item in structure.find_cycle(parents, order)]
        closing = [(line.parent, line.component) for line in problem.bom].index(
            (cycle[-2], cycle[-1])
        )
        path = " needs ".join(map(brief, cycle[:30])) + (" ..." if len(cycle) > 30 else "")
        yield Fault(f"bom: an item goes into itself: {path}", "bom", closing, "component")
        return
    needed = 0
    spans = structure.windows(problem, parents, order)
    for row, (item, (first, last)) in enumerate(zip(problem.items, spans, strict=True)):
        needed = max(needed, last + item.lead_time)
        if item.frozen and problem.window is not None:
            yield _fault(problem, "items", row, "frozen", "needs a fixed horizon: remove window")
        if item.firm:
            firm = item.firm if isinstance(item.firm, tuple) else (item.firm,) * problem.horizon
            late = next((t for t in range(first, problem.horizon + 1) if firm[t - 1]), None)
            if late is not None:
                cause = f"must come before the item's window, which opens in period {first}"
                yield _fault(problem, "items", row, "firm", cause, late)
    if needed > problem.horizon:
        yield Fault(
            f"periods: a window of {problem.window} and these lead times need {needed} periods, "
            f"but there are {problem.horizon}",
            field="periods",
        )
