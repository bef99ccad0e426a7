"""The rule `changeovers`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from lsframework import Effect, Field, Rule
from lsframework_lines.caps import smallest_lot_each_period
from lsframework_lines.changeovers import checking
from lsframework_lines.changeovers.network import ANY, network_of
from lsframework_lines.changeovers.ordering import run_order
from lsframework_lines.changeovers.rows import Sequencing

if TYPE_CHECKING:
    from lsframework import Books, Check, Data, Decision, Draft, Problem, Tally
    from lsframework.arrays import Floats2
    from lsframework.lp import Builder

_FIELDS = (
    Field(
        "changeovers",
        "resource",
        "id",
        "The line.",
        refers_to="resources",
        key=True,
        keeps_setup=True,
    ),
    Field("changeovers", "from", "text", "What ran before: an item, a setup group or *.", key=True),
    Field("changeovers", "to", "text", "What runs next: an item, a setup group or *.", key=True),
    Field("changeovers", "cost", "number", "What the change costs besides the setup.", default=0),
    Field("changeovers", "time", "number", "What it takes of the line besides.", default=0),
    Field("changeovers", "allowed", "flag", "False bars the change.", default=True),
    Field("items", "setup_group", "text", "The name that changeovers know it by, with others."),
)
_LINE, _FROM, _TO, _, _TIME, _ALLOWED, _GROUP = _FIELDS


def widen_caps(draft: Draft) -> None:
    """An item may have to be made only to get its line past a barred change."""
    network = network_of(draft.tables)
    flushes = np.isin(network.line, network.barring)
    draft.headroom = np.maximum(draft.headroom, smallest_lot_each_period(draft) * flushes)


class Changeovers(Rule):
    """A line runs its items in sequence, and each change has a cost and time by what ran before."""

    name = "changeovers"
    file_format = 3
    does = (Effect.SETUPS, Effect.LIMITS)
    keeps_cap = "imposed"
    tables: ClassVar = {"changeovers": "changeover"}
    fields = _FIELDS
    decisions: ClassVar = {"run_order": "items", "misplaced": "items"}
    """`run_order` numbers the items that a line changes to in a period, from 1."""
    lists: ClassVar = {"sequences": ("run_order", "misplaced")}

    def __init__(self, *, min_lot_binds: bool = True) -> None:
        self._min_lot_binds = min_lot_binds

    def used_by(self, problem: Problem) -> bool:
        return bool(problem.rows("changeovers"))

    def faults(self, problem: Problem) -> Iterator[Any]:
        items = {item.id for item in problem.items}
        groups = set(map(_GROUP.read, problem.items))
        routed = {(route.item, route.resource) for route in problem.routing if route.item in items}
        if problem.window is not None:
            yield problem.fault(
                "changeovers", 0, "resource", "needs a fixed horizon: remove window"
            )
        for row, group in enumerate(map(_GROUP.read, problem.items)):
            if group in items or group == ANY:
                cause = f"may not be * or an item's id, as {group!r} is; rename the group"
                yield problem.fault("items", row, "setup_group", cause)
        for row, change in enumerate(problem.rows("changeovers")):
            for end in (_FROM, _TO):
                name = end.read(change)
                if name == ANY or name in groups:
                    continue
                if name not in items:
                    cause = "is not an item, a setup_group or *"
                elif (name, _LINE.read(change)) not in routed:
                    cause = "has no routing line on this resource"
                elif end is _TO and name == _FROM.read(change):
                    cause = "is also what the change is from; an item needs no change to itself"
                else:
                    continue
                yield problem.fault("changeovers", row, end.name, f"{name[:60]!r} {cause}")

    def derive(self, draft: Draft) -> None:
        tables, network = draft.tables, network_of(draft.tables)
        on = network.line >= 0
        draft.loose_setup |= on
        # A firm lot takes a setup time only if the line changes to it, which is a decision.
        item = tables.references("routing", "item", "items")
        firm = (item >= 0)[:, None] & (on[:, None] & (draft.firm > 0))[item]
        resource = tables.references("routing", "resource", "resources")
        np.add.at(draft.capacity, resource, tables.series("routing", "setup_time") * firm)
        widen_caps(draft)

    def formulate(self, model: Builder) -> None:
        data, network = model.data, network_of(model.data.tables)
        model.decide_by("misplaced", lambda layout, values: np.zeros(data.firm.shape))
        if not network.kind_names:
            model.decide_by("run_order", lambda layout, values: np.zeros(data.firm.shape))
            return
        needs_lot = (data.tables.series("items", "min_lot") > 0) & self._min_lot_binds
        trails = Sequencing(model, network, needs_lot).add()
        model.decide_by("run_order", trails.read, trails.hold)

    def guess(self, data: Data, lots: Floats2) -> dict[str, Floats2]:
        return {"run_order": run_order(data, lots + data.firm)}

    def adjust_books(self, books: Books) -> None:
        each_period = books.smallest_lot * books.allowed.sum(axis=1)
        books.headroom = np.maximum(books.headroom, each_period * checking.lines_of(books).barring)

    def adjust_flows(self, tally: Tally) -> None:
        checking.take_setups(tally)

    def check(self, tally: Tally) -> None:
        checking.check_sequences(tally)

    def read_list(self, problem: Problem, name: str, rows: Any) -> Iterable[Decision]:
        from lsframework_lines.changeovers.stating import decisions_in

        return decisions_in(problem, rows)

    def advance(self, later: Problem, verdict: Check) -> Problem:
        first = (row for row in verdict.lists["sequences"] if row["period"] == 1)
        left_on = {row["resource"]: row["items"][-1] for row in first}
        resources = [
            attrs.evolve(row, initial_setup=left_on.get(row.id, row.initial_setup))
            for row in later.resources
        ]
        return attrs.evolve(later, resources=resources)

    def suspects(self, problem: Problem) -> Iterator[tuple[Problem, str]]:
        lines = set(map(_LINE.read, problem.rows("changeovers")))
        on_lines = {route.item for route in problem.routing if route.resource in lines}
        if any(item.id in on_lines and np.any(item.min_lot) for item in problem.items):
            yield (
                attrs.evolve(problem, rules=(*problem.rules, Changeovers(min_lot_binds=False))),
                "A line may change to an item that has a min_lot only in a period in which it "
                "makes a lot of it, which is stricter than carry-over. If it could change over "
                "ahead of the lot, there would be a plan.",
            )
        for field, words in ((_ALLOWED, "barred changes"), (_TIME, "changeover times")):
            rows = problem.rows("changeovers")
            if any(field.read(row) != field.default for row in rows):
                cleared = [field.written(row, field.default) for row in rows]
                yield (
                    attrs.evolve(problem, extra={**problem.extra, "changeovers": cleared}),
                    f"Without the {words} ({field.name} in changeovers) there would be a plan.",
                )
