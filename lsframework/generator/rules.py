"""Adds the rules of real plants to a drawn instance, and keeps its known plan workable.

Each field has a stream of its own, and the draw beneath stays as it is. So the instances of one
seed differ only by their rules, and by the stock and capacity that those make the known plan need.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import attrs

from lsframework.generator import lines, structures
from lsframework.generator.plant import Part, Plant, item_id
from lsframework.generator.recipe import ON_A_FIXED_HORIZON, Recipe, Stream
from lsframework.generator.refit import Refit, Sizes
from lsframework.model.plan import Plan
from lsframework.model.problem import Family, Item, Pin, Problem, Resource, Route

# Spans in percent: of the item's mean requirement in a period...
_MIN_LOT, _MAX_LOT, _PACK, _SAFETY_STOCK = (100, 250), (250, 400), (10, 50), (20, 60)
# ...of its holding cost...
_BACKLOG_COST, _LOST_SALE_COST, _SAFETY_STOCK_COST = (200, 600), (1500, 3000), (150, 400)
# ...of the first way's costs, for a further way...
_WAY_SETUP_COST, _WAY_UNIT_COST = (30, 70), (120, 160)
# ...and of a lot or of a component's quantity.
_SCRAP = (1, 8)
_SCRAP_LEVELS = 10
"""Scrap compounds down a bill, so beyond this many levels it becomes rarer."""
_FAMILY_SIZE = 3
_FAMILY_SETUP_TIME = 100
"""It comes out of each member's own setup time, so that no plan needs more capacity."""
_ITEMS_FOR_EACH_WAY = 3
_PINNED_PERIODS = 2


def with_rules(plant: Plant, recipe: Recipe, witness: Plan | None) -> tuple[Problem, Plan]:
    """The instance, and a plan that keeps its rules: capacity too, if `witness` did."""
    draw = _Draw(plant, recipe)
    fixed = ON_A_FIXED_HORIZON.intersection(recipe.rules)
    if fixed:
        plant = attrs.evolve(plant, parts=list(map(_for_a_fixed_horizon, plant.parts)))
    base = plant.problem()
    bom_scrap = [draw.scrap(line.parent, line.component) for line in base.bom]
    sizes = [draw.sizes(item) for item in range(len(plant.parts))]
    refit = Refit(plant, sizes, bom_scrap, witness)
    items = [
        attrs.evolve(record, initial_stock=refit.initial_stock[item], **draw.fields(item, refit))
        for item, record in enumerate(base.items)
    ]
    problem = attrs.evolve(
        base,
        items=items,
        bom=[
            attrs.evolve(line, scrap=percent / 100)
            for line, percent in zip(base.bom, bom_scrap, strict=True)
        ],
        resources=[
            attrs.evolve(resource, capacity=refit.capacity(index)) if witness else resource
            for index, resource in enumerate(base.resources)
        ],
    )
    if fixed:
        pairs = zip(problem.items, plant.parts, strict=True)
        items = [attrs.evolve(item, frozen=part.first) for item, part in pairs]
        problem = attrs.evolve(problem, window=None, items=items)
    steps = {"families": draw.families, "ways": draw.ways, "carry-over": draw.carry_over}
    for name, step in steps.items():
        problem = step(problem) if name in recipe.rules else problem
    plan = refit.plan()
    for name, add in lines.STEPS.items():
        problem = add(problem, plan, recipe.seed) if name in recipe.rules else problem
    if "changeovers" in recipe.rules:
        plan = lines.sequenced(problem, plan)
    return _pinning(problem, plant, plan) if "pins" in recipe.rules else problem, plan


def _pinning(problem: Problem, plant: Plant, plan: Plan) -> Problem:
    """The opening periods of each item's window, pinned to the known plan."""
    lots = {(lot.item, lot.period): lot.quantity for lot in plan.lots}
    return problem.with_pins(
        Pin(item_id(item), period + 1, lots.get((item_id(item), period + 1), 0))
        for item, part in enumerate(plant.parts)
        for period in range(part.first, part.stop)[:_PINNED_PERIODS]
    )


class _Draw:
    def __init__(self, plant: Plant, recipe: Recipe) -> None:
        self.parts, self.rules, self.seed = plant.parts, recipe.rules, recipe.seed
        self.rates: list[int] = []
        for part in self.parts:
            own = sum(part.demand[part.first : part.stop]) // (part.stop - part.first)
            self.rates.append(max(1, own + sum(self.rates[above] for above in part.parents)))
        parents = [part.parents for part in self.parts]
        self.levels = 1 + max(structures.longest_paths(parents, [1] * len(parents)))

    def between(self, span: tuple[int, int], *name: object) -> int:
        return Stream(self.seed, "rules", *name).between(*span)

    def quantity(self, field: str, item: int, span: tuple[int, int]) -> int:
        return max(1, self.rates[item] * self.between(span, field, item) // 100)

    def price(self, field: str, item: int, span: tuple[int, int]) -> float:
        return self.parts[item].holding_cost[0] * self.between(span, field, item) // 100 / 100

    def scrap(self, *name: object) -> int:
        """In percent."""
        spared = self.between((1, self.levels), "no scrap", *name) > _SCRAP_LEVELS
        return 0 if spared or "scrap" not in self.rules else self.between(_SCRAP, "scrap", *name)

    def sizes(self, item: int) -> Sizes:
        return Sizes(
            min_lot=self.quantity("min_lot", item, _MIN_LOT) if "min-lot" in self.rules else 0,
            multiple=self.quantity("multiple", item, _PACK) if "multiple" in self.rules else None,
            good=1 - Fraction(self.scrap(item), 100),
        )

    def fields(self, item: int, refit: Refit) -> dict[str, Any]:
        sizes = refit.sizes[item]
        fields = {"min_lot": sizes.min_lot, "multiple": sizes.multiple}
        drawn: dict[str, Any] = fields | {"scrap": float(1 - sizes.good)}
        if "max-lot" in self.rules:
            largest = math.ceil(max(sizes.allowed(Fraction(1)), *refit.lots[item]))
            drawn["max_lot"] = max(self.quantity("max_lot", item, _MAX_LOT), largest)
        if "backlog" in self.rules:
            drawn["backlog_cost"] = self.price("backlog_cost", item, _BACKLOG_COST)
        if "lost-sales" in self.rules:
            drawn["lost_sale_cost"] = self.price("lost_sale_cost", item, _LOST_SALE_COST)
        if "safety-target" in self.rules:
            drawn["safety_stock"] = self.quantity("safety_stock", item, _SAFETY_STOCK)
            drawn["safety_stock_cost"] = self.price("safety_stock_cost", item, _SAFETY_STOCK_COST)
        return drawn

    def families(self, problem: Problem) -> Problem:
        """Neighbours share a setup that costs as much as the first one's own."""
        families = [
            Family(f"F{number}", setup_cost=head.setup_cost)
            for number, head in enumerate(problem.items[::_FAMILY_SIZE], 1)
        ]
        items = [
            attrs.evolve(item, family=families[index // _FAMILY_SIZE].id)
            for index, item in enumerate(problem.items)
        ]
        routing = [
            attrs.evolve(route, setup_time=[time - _FAMILY_SETUP_TIME for time in _listed(route)])
            for route in problem.routing
        ]
        routing += [
            Route(family.id, resource.id, setup_time=_FAMILY_SETUP_TIME)
            for family in families
            for resource in problem.resources
        ]
        return attrs.evolve(problem, items=items, families=families, routing=routing)

    def ways(self, problem: Problem) -> Problem:
        """Some items get a way with cheaper setups and dearer units, which spares `R1`."""
        ways = list(self._further_ways(problem))
        way_to = {way.makes: way.id for way in ways}
        bom = [
            attrs.evolve(line, parent=way_to[line.parent])
            for line in problem.bom
            if line.parent in way_to
        ]
        routing = [
            attrs.evolve(route, item=way_to[route.item])
            for route in problem.routing
            if route.item in way_to and route.resource != "R1"
        ]
        return attrs.evolve(
            problem,
            items=[*problem.items, *ways],
            bom=[*problem.bom, *bom],
            routing=[*problem.routing, *routing],
        )

    def carry_over(self, problem: Problem) -> Problem:
        """`R1` keeps its setup. An instance without capacity gets an `R1` that takes no time."""
        if not problem.resources:
            routing = [Route(item_id(item), "R1") for item in range(len(self.parts))]
            problem = attrs.evolve(problem, resources=[Resource("R1", 1)], routing=routing)
        first, *others = problem.resources
        mounted = item_id(self.between((0, len(self.parts) - 1), "initial_setup"))
        first = attrs.evolve(first, carry_over=True, initial_setup=mounted)
        return attrs.evolve(problem, resources=[first, *others])

    def _further_ways(self, problem: Problem) -> Iterator[Item]:
        for item in range(0, len(self.parts), _ITEMS_FOR_EACH_WAY):
            part, own = self.parts[item], problem.items[item]
            setup = self.between(_WAY_SETUP_COST, "way setup_cost", item)
            unit = self.between(_WAY_UNIT_COST, "way unit_cost", item)
            yield Item(
                f"{own.id}b",
                makes=own.id,
                lead_time=own.lead_time,
                frozen=part.first,
                setup_cost=[cost * setup // 100 / 100 for cost in part.setup_cost],
                unit_cost=[cost * unit // 100 / 100 for cost in part.unit_cost],
            )


def _for_a_fixed_horizon(part: Part) -> Part:
    """An item keeps the demand that it had to meet, and no more."""
    met, horizon = part.demand[: part.stop + part.lead_time], len(part.demand)
    return attrs.evolve(
        part, demand=met + [0] * (horizon - len(met)), stop=horizon - part.lead_time
    )


def _listed(route: Route) -> tuple[float, ...]:
    assert isinstance(route.setup_time, tuple)
    return route.setup_time
