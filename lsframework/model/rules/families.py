"""Family setups, and suppliers' order costs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from lsframework.basics.errors import Fault
from lsframework.model.effects import Effect
from lsframework.model.rule import Rule
from lsframework.model.schema import Field

if TYPE_CHECKING:
    from lsframework.arrays import Flags2, Floats2, Ints1
    from lsframework.model.books import Books
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.statement import Statement
    from lsframework.model.tables import Tables
    from lsframework.model.tally import Tally
    from lsframework.model.verdict import Table


class Families(Rule):
    """A family is set up once in each period in which any of its members has a lot."""

    name = "families"
    does = (Effect.FAMILIES,)
    keeps_cap = True
    tables: ClassVar = {"families": "family"}
    fields = (
        Field("items", "family", "id", "The family whose setup it shares.", refers_to="families"),
        Field("families", "setup_cost", "series", "The cost of a period with any lot.", default=0),
    )

    def faults(self, problem: Statement) -> Iterator[Fault]:
        items = {item.id for item in problem.items}
        for row, family in enumerate(problem.families):
            if family.id in items:
                yield problem.fault("families", row, "id", "is an item's too; rename one")
        for row, route in enumerate(problem.routing):
            if route.item not in items and np.any(route.unit_time):
                cause = "belongs to the members' lines: a family has only a setup_time"
                yield problem.fault("routing", row, "unit_time", cause)

    def derive(self, draft: Draft) -> None:
        tables = draft.tables
        firm, pinned = (_any_member(tables, lots > 0) for lots in (draft.firm, draft.pinned))
        family, resource, time = _lines(tables)
        np.subtract.at(draft.capacity, resource, time * (firm | pinned)[family])
        draft.pinned_cost += float(tables.series("families", "setup_cost")[pinned & ~firm].sum())

    def formulate(self, model: Builder) -> None:
        tables = model.data.tables
        to_decide = _any_member(tables, model.making >= 0)
        to_decide &= ~_any_member(tables, model.data.firm + model.data.pinned > 0)
        cost = tables.series("families", "setup_cost")
        set_up = model.columns(
            "family_setup", "families", to_decide, cost=cost, upper=1, whole=True
        )
        member_of = tables.references("items", "family", "families")
        needed = np.where(member_of[:, None] >= 0, set_up[member_of], -1)
        linked = (needed >= 0) & (model.making >= 0)
        rows = model.rows("family", "items", linked, at_most=0, defines=True)
        model.add(rows, model.making)
        model.add(rows, needed, -1)
        family, resource, time = _lines(tables)
        model.add(model.capacity[resource], set_up[family], time)

    def adjust_flows(self, tally: Tally) -> None:
        books = tally.books
        line_of = books.references("routing", "item", "families")
        set_up = _members(books, tally.made)[line_of] * (line_of[:, None] >= 0)
        time = books.series("routing", "setup_time") * (set_up > 0)
        resource = books.references("routing", "resource", "resources")
        tally.added_load += books.add_up(time, resource, "resources")

    def check(self, tally: Tally) -> None:
        books = tally.books
        new, firm = _members(books, tally.lots) > 0, _members(books, books.firm) > 0
        tally.charge(
            "family_setup", "families", books.series("families", "setup_cost") * (new & ~firm)
        )
        tally.show("family_setup", "families", new | firm)


def _lines(tables: Tables) -> tuple[Ints1, Ints1, Floats2]:
    """The family, resource and setup time of each family's routing line."""
    family = tables.references("routing", "item", "families")
    resource = tables.references("routing", "resource", "resources")
    lines = family >= 0
    return family[lines], resource[lines], tables.series("routing", "setup_time")[lines]


def _any_member(tables: Tables, flags: Flags2) -> Flags2:
    family = tables.references("items", "family", "families")
    found = np.zeros((len(tables.ids("families")), flags.shape[1]), dtype=bool)
    np.logical_or.at(found, family[family >= 0], flags[family >= 0])
    return found


def _members(books: Books, lots: Table) -> Table:
    """For the checker: what each family's members make together."""
    return books.add_up(lots, books.references("items", "family", "families"), "families")
