"""Setup carry-over."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from lsframework.basics.errors import Fault, brief
from lsframework.model.effects import Effect
from lsframework.model.rule import Rule
from lsframework.model.schema import Field

if TYPE_CHECKING:
    from lsframework.arrays import Flags2, Ints1, Ints2
    from lsframework.model.builder import Builder
    from lsframework.model.draft import Draft
    from lsframework.model.records import Resource
    from lsframework.model.statement import Statement
    from lsframework.model.tables import Tables
    from lsframework.model.tally import Tally
    from lsframework.model.verdict import Check


class CarryOver(Rule):
    """A resource stays set up for its last item into the next period."""

    name = "carry-over"
    does = (Effect.CARRY_OVER,)
    keeps_cap = True
    fields = (
        Field("resources", "carry_over", "flag", "It stays set up between periods.", default=False),
        Field("resources", "initial_setup", "id", "What it is set up for now.", refers_to="items"),
    )
    decisions: ClassVar = {"carried": "items", "extra_setup": "items"}
    """`carried` is into the period. `extra_setup` is one that no lot of the period needs."""

    def used_by(self, problem: Statement) -> bool:
        return any(row.carry_over or row.initial_setup is not None for row in _own(problem))

    def derive(self, draft: Draft) -> None:
        tables = draft.tables
        draft.loose_setup |= _homes(tables) >= 0
        item = tables.references("routing", "item", "items")
        spared = (item >= 0)[:, None] & (draft.loose_setup[:, None] & (draft.firm > 0))[item]
        resource = tables.references("routing", "resource", "resources")
        np.add.at(draft.capacity_relief, resource, tables.series("routing", "setup_time") * spared)

    def formulate(self, model: Builder) -> None:
        data, home = model.data, _homes(model.data.tables)
        on = np.broadcast_to(home[:, None] >= 0, data.firm.shape)
        later = np.arange(data.n_periods) > 0
        initial = data.tables.references("resources", "initial_setup", "items")
        # The initial setup may be given up: a firm lot then counts as a setup, and can go on.
        at_start = np.isin(np.arange(data.n_items), initial)[:, None] & on & ~later
        carried = model.columns("carried", "items", at_start | (on & later), upper=1, whole=True)
        model.decide("extra_setup", np.where(on, model.setup, -1))
        firm = on & (data.firm > 0)
        spared = data.setup_time * firm[data.route_item]
        model.add(model.capacity[data.route_resource], carried[data.route_item], -spared)

        def rows(name: str, where: Flags2, at_most: Any, *, setups: float) -> Ints2:
            """Rows with `setups` times the item's setup, which a firm lot is unless carried in."""
            made = model.rows(name, "items", where, at_most=at_most - setups * firm, defines=True)
            model.add(made, model.setup, setups)
            model.add(made, carried, -setups * firm)
            return made

        ready = rows("ready", on & (model.making >= 0), 0, setups=-1)
        model.add(ready, model.making)
        model.add(ready, carried, -1)
        carrying = np.isin(np.arange(data.n_resources), home)[:, None]
        one = model.rows("one_carried", "resources", carrying & later, at_most=1, defines=True)
        model.add(np.where(on, one[home], -1), carried)
        # An item goes on if it is set up, or else if it came in and its resource is left alone.
        not_last = later[::-1]
        alone = model.columns("left_alone", "resources", carrying & not_last, upper=1)[home]
        for name, reason in (("came_in", carried), ("undisturbed", alone)):
            goes_on = rows(name, on & not_last, 0, setups=-1)
            model.add(goes_on[:, :-1], carried[:, 1:])
            model.add(goes_on, reason, -1)
        model.add(rows("disturbs", on & not_last, 1, setups=1), alone)

    def adjust_flows(self, tally: Tally) -> None:
        decisions = tally.decisions
        carried, extra = decisions["carried"] > 0, decisions["extra_setup"] > 0
        extra &= carried | (tally.made == 0)
        tally.set_up = (tally.set_up & ~carried) | extra
        tally.setup_paid = (tally.setup_paid & ~carried) | extra
        decisions["carried"], decisions["extra_setup"] = carried.astype(float), extra.astype(float)

    def check(self, tally: Tally) -> None:
        books, carried = tally.books, tally.decisions["carried"]
        home = np.full(len(carried), -1)
        own = {resource.id: resource for resource in _own(books.problem) if resource.carry_over}
        lines = np.isin(books.ids("resources"), list(own))[books.routed_to]
        home[books.routed[lines]] = books.routed_to[lines]
        on = (home >= 0)[:, None]
        setups = books.add_up(tally.set_up.astype(float), home, "resources")[home]
        may_go_on = on & (tally.set_up | ((carried > 0) & (setups == 0)))
        initial = {resource.initial_setup for resource in own.values()}
        at_start = [item.id in initial for item in books.problem.items]
        may_come_in = np.column_stack([at_start, may_go_on[:, :-1]])
        message = "is carried into {period}, but its resource was not left set up for it"
        tally.require("carry_over", "items", carried * ~may_come_in, message)
        message = "is set up for more than one item at the start of {period}"
        tally.require(
            "carry_over", "resources", books.add_up(carried, home, "resources") - 1, message
        )
        stray = tally.decisions["extra_setup"] * ~(on & books.allowed)
        tally.require("carry_over", "items", stray, "cannot have an extra setup in {period}")

    def advance(self, later: Statement, verdict: Check) -> Statement:
        assert verdict.set_up is not None
        carried = verdict.figures["carried"].values > 0
        # The plan's own choice comes last, and wins. Without one, the resource is still set up.
        state: dict[str, str] = {}
        for chosen in (carried[:, 0], verdict.set_up[:, 0], carried[:, 1:2]):
            ids = {later.items[row].id for row in np.flatnonzero(chosen).tolist()}
            state |= {route.resource: route.item for route in later.routing if route.item in ids}
        own = {row.id for row in _own(later) if row.carry_over}
        resources = [
            attrs.evolve(row, initial_setup=state.get(row.id)) if row.id in own else row
            for row in later.resources
        ]
        return attrs.evolve(later, resources=resources)


def setup_faults(problem: Statement) -> Iterator[Fault]:
    """Of the resources that stay set up, whether by this rule or by another."""
    kept = problem._schema.kept_set_up(problem.rows)
    carrying = kept | {resource.id for resource in problem.resources if resource.carry_over}
    items = {item.id for item in problem.items}
    home: dict[str, str] = {}
    for row, route in enumerate(problem.routing):
        if route.resource in carrying and route.item in items:
            other = home.setdefault(route.item, route.resource)
            if other != route.resource:
                cause = f"has carry_over, as has {brief(other)}; an item may be on only one such"
                if not kept.isdisjoint((other, route.resource)):
                    cause = (
                        f"stays set up between periods, and so does {brief(other)}; "
                        "give the item a further way (makes) for one of the two"
                    )
                yield problem.fault("routing", row, "resource", cause)
    routed = {(route.item, route.resource) for route in problem.routing}
    for row, resource in enumerate(problem.resources):
        item = resource.initial_setup
        if item is not None and resource.id not in carrying:
            yield problem.fault(
                "resources", row, "initial_setup", "needs carry_over, or changeovers"
            )
        elif item is not None and (item, resource.id) not in routed:
            cause = f"{brief(item)} has no routing line on this resource"
            yield problem.fault("resources", row, "initial_setup", cause)


def _own(problem: Statement) -> list[Resource]:
    """The resources whose setups no other rule keeps."""
    kept = problem._schema.kept_set_up(problem.rows)
    return [resource for resource in problem.resources if resource.id not in kept]


def _homes(tables: Tables) -> Ints1:
    """Each item's carry-over resource, or -1."""
    item = tables.references("routing", "item", "items")
    resource = tables.references("routing", "resource", "resources")
    lines = (item >= 0) & tables.carrying()[resource]
    home = np.full(len(tables.ids("items")), -1, dtype=np.int64)
    home[item[lines]] = resource[lines]
    return home
