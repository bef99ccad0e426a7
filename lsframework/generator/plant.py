"""Draws one instance. Costs and times are kept in hundredths, so that every sum is exact."""

from __future__ import annotations

import math

import attrs
import numpy as np

from lsframework.basics.limits import require_size
from lsframework.generator import structures
from lsframework.generator.recipe import SETUP_COSTS, Recipe, Stream
from lsframework.model.problem import BomLine, Item, Problem, Resource, Route
from lsframework.single_item import wagner_whitin

_UNIT_COST, _ECHELON_COST = (150, 200), (20, 40)
_END_DEMAND, _COMPONENT_DEMAND = (0, 180), (0, 18)
_SETUP_TIMES = ((150, 250), (200, 300))
_UNIT_TIMES = ((150, 250), (200, 300))
_TEN_ITEMS = ((4550, 5000), (6500, 7500))
_THESIS_CAPACITY = {
    **{(10, shape, level): _TEN_ITEMS for shape in ("flat", "general") for level in SETUP_COSTS},
    (40, "flat", "low"): ((10500, 11000), (12500, 13000)),
    (40, "flat", "high"): ((7000, 7500), (9000, 9500)),
    (40, "general", "low"): ((26000, 27000), (27000, 28000)),
    (40, "general", "high"): ((15000, 16000), (20000, 21000)),
}
_TIGHT_LOAD = 0.85


@attrs.define(kw_only=True)
class Part:
    """One item. Its window is `range(first, stop)`, with periods counted from 0."""

    parents: list[int]
    lead_time: int
    first: int
    stop: int
    demand: list[int]
    setup_cost: list[int]
    unit_cost: list[int]
    holding_cost: list[int]
    setup_time: list[list[int]]
    """[resource][period], as is `unit_time`."""
    unit_time: list[list[int]]
    initial_stock: int = 0
    firm: list[int] = attrs.field(factory=list)

    def load(self, resource: int, period: int, lot: int) -> int:
        unit_load = self.unit_time[resource][period] * lot
        return self.setup_time[resource][period] + unit_load if lot else 0


@attrs.define
class Plant:
    """A drawn instance, parents first."""

    name: str
    window: int
    parts: list[Part]
    capacity: list[list[int]]

    def room(self, period: int) -> list[int]:
        """What the firm lots leave of each resource."""
        return [
            series[period] - sum(p.load(resource, period, p.firm[period]) for p in self.parts)
            for resource, series in enumerate(self.capacity)
        ]

    def problem(self) -> Problem:
        named = [(item_id(index), part) for index, part in enumerate(self.parts)]
        return Problem(
            name=self.name,
            periods=len(self.parts[0].demand),
            window=self.window,
            items=[
                Item(
                    name,
                    lead_time=part.lead_time,
                    setup_cost=_units(part.setup_cost),
                    unit_cost=_units(part.unit_cost),
                    holding_cost=_units(part.holding_cost),
                    demand=part.demand,
                    initial_stock=part.initial_stock,
                    firm=part.firm if any(part.firm) else 0,
                )
                for name, part in named
            ],
            bom=[BomLine(item_id(above), name) for name, part in named for above in part.parents],
            resources=[Resource(f"R{k + 1}", _units(row)) for k, row in enumerate(self.capacity)],
            routing=[
                Route(name, f"R{k + 1}", setup_time=_units(setup), unit_time=_units(unit))
                for name, part in named
                for k, (setup, unit) in enumerate(zip(part.setup_time, part.unit_time, strict=True))
            ],
        )


def item_id(index: int) -> str:
    return f"P{index + 1}"


def draw_plant(recipe: Recipe, number: int) -> Plant:
    """Draw `number` of a recipe.

    Each series has a stream of its own, so a change to one choice leaves the others' data alone.
    """
    key = f"{recipe.seed}/{number}"
    parts = _draw_parts(recipe, key)
    rates, quantities = _steady_state(parts, recipe)
    _open(parts, quantities, Stream(key, "stock"))
    horizon, capacity = len(parts[0].demand), []
    for resource, span in enumerate(_tight_capacity(recipe, rates, quantities)):
        drawn = Stream(key, "capacity", resource).series(span, horizon)
        capacity.append([100 * round(value * recipe.capacity_factor) for value in drawn])
    name = f"{recipe.family}-{recipe.seed}" + f"-draw{number}" * (number > 1)
    plant = Plant(name, recipe.window, parts, capacity)
    _relieve(plant)
    return plant


def _draw_parts(recipe: Recipe, key: str) -> list[Part]:
    parents = structures.parents_of(recipe.structure, recipe.items, Stream(key, "structure"))
    lead_times = _lead_times(parents, Stream(key, "lead time"))
    depths = structures.longest_paths(parents, lead_times)
    deepest = max(depths)
    firsts = [deepest - depth for depth in depths]
    last_arrival = max(first + lead for first, lead in zip(firsts, lead_times, strict=True))
    horizon = last_arrival + recipe.window + recipe.spare_periods
    resources = range(2 if recipe.capacity_factor else 0)
    require_size(horizon, items=recipe.items, routing=len(resources) * recipe.items)

    def series(item: int, field: str, span: tuple[int, int], scale: int = 1) -> list[int]:
        return [scale * value for value in Stream(key, item, field).series(span, horizon)]

    parts = [
        Part(
            parents=above,
            lead_time=lead_times[item],
            first=firsts[item],
            stop=firsts[item] + recipe.window,
            demand=series(item, "demand", _COMPONENT_DEMAND if above else _END_DEMAND),
            setup_cost=series(item, "setup cost", SETUP_COSTS[recipe.setup_cost], 100),
            unit_cost=series(item, "unit cost", _UNIT_COST),
            holding_cost=series(item, "echelon cost", _ECHELON_COST),
            setup_time=[series(item, f"setup time {k}", _SETUP_TIMES[k], 100) for k in resources],
            unit_time=[series(item, f"unit time {k}", _UNIT_TIMES[k]) for k in resources],
        )
        for item, above in enumerate(parents)
    ]
    # Holding an item costs its echelon cost, plus that of its components when it was started.
    for part in reversed(parts):
        for parent in map(parts.__getitem__, part.parents):
            for period in range(horizon):
                parent.holding_cost[period] += part.holding_cost[max(0, period - parent.lead_time)]
    return parts


def _lead_times(parents: list[list[int]], stream: Stream) -> list[int]:
    if len(parents) <= 10:
        return stream.series((0, 3), len(parents))
    # In a deep bill most lead times are 0, or the calendar would grow with the number of items.
    levels = max(structures.longest_paths(parents, [1] * len(parents)))
    return [int(value == 0) for value in stream.series((0, max(1, levels // 20)), len(parents))]


def _steady_state(parts: list[Part], recipe: Recipe) -> tuple[list[int], list[int]]:
    """Each item's mean requirement in a period, and its economic order quantity."""
    rates: list[int] = []
    for part in parts:
        own = sum(_COMPONENT_DEMAND if part.parents else _END_DEMAND) // 2
        rates.append(own + sum(rates[parent] for parent in part.parents))
    holding = [sum(_ECHELON_COST) // 2] * len(parts)
    for item in reversed(range(len(parts))):
        for parent in parts[item].parents:
            holding[parent] += holding[item]
    two_setups = 100 * sum(SETUP_COSTS[recipe.setup_cost])
    pairs = zip(rates, holding, strict=True)
    return rates, [math.isqrt(two_setups * rate // cost) for rate, cost in pairs]


def _open(parts: list[Part], quantities: list[int], stream: Stream) -> None:
    """Draw opening stock, size lots from the first period, and keep those before each window."""
    plans: list[list[int]] = []
    for part, quantity in zip(parts, quantities, strict=True):
        lead, stock = part.lead_time, stream.between(0, quantity)
        above = [plans[parent] for parent in part.parents]
        gross = [sum(amounts) for amounts in zip(part.demand, *above, strict=True)]
        # The drawn stock is what remains when the first lot can arrive.
        part.initial_stock = stock + sum(gross[:lead])
        net = []
        for amount in gross[lead : lead + part.stop]:
            net.append(max(0, amount - stock))
            stock = max(0, stock - amount)
        held_to_end = np.cumsum(part.holding_cost[lead:][: len(net)][::-1])[::-1]
        costs = part.setup_cost[: len(net)], part.unit_cost[: len(net)] + held_to_end
        lots = wagner_whitin(*np.array([net, *costs], float)[:, None])[1][0].astype(int).tolist()
        plans.append(lots + [0] * (len(gross) - part.stop))
        part.firm = lots[: part.first] + [0] * (len(gross) - part.first)


def _tight_capacity(
    recipe: Recipe, rates: list[int], quantities: list[int]
) -> tuple[tuple[int, int], ...]:
    """The range of each resource: the thesis's, or one that economic lots would nearly fill."""
    if not recipe.capacity_factor:
        return ()
    if stated := _THESIS_CAPACITY.get((recipe.items, recipe.structure, recipe.setup_cost)):
        return stated
    pairs = zip(rates, quantities, strict=True)
    setups = math.fsum(rate / max(rate, quantity) for rate, quantity in pairs)
    loads = (
        (setups * sum(setup_time) / 2 + sum(rates) * sum(unit_time) / 200) / _TIGHT_LOAD
        for setup_time, unit_time in zip(_SETUP_TIMES, _UNIT_TIMES, strict=True)
    )
    return tuple((round(0.95 * load), round(1.05 * load)) for load in loads)


def _relieve(plant: Plant) -> None:
    """Where firm lots overload a period, those of the last items become opening stock."""
    for period in range(max(part.first for part in plant.parts)):
        room = plant.room(period)
        for part in reversed(plant.parts):
            if min(room, default=0) >= 0:
                break
            lot, part.firm[period] = part.firm[period], 0
            part.initial_stock += lot
            room = [left + part.load(k, period, lot) for k, left in enumerate(room)]


def _units(hundredths: list[int]) -> list[float]:
    return [value / 100 if value % 100 else value // 100 for value in hundredths]
