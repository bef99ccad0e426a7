"""Random instances by the recipe of Clark (1990).

Draws use whole numbers and `random.Random.random` alone, with no clock, numpy or solver, so a
seed gives the same instance everywhere.
"""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from lsframework.basics.errors import InputError
from lsframework.generator.plant import Plant, draw_plant
from lsframework.generator.recipe import ON_A_FIXED_HORIZON, Recipe
from lsframework.generator.rules import with_rules
from lsframework.generator.witness import find_plan
from lsframework.model.checker import check
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

_MOST_DRAWS = 1000
_ITEMS_IN_ALL_DRAWS = 40_000


def generate(
    *,
    items: int = 10,
    structure: str = "general",
    setup_cost: str = "high",
    capacity: str | float = "none",
    window: int = 12,
    spare_periods: int = 0,
    feasible: bool = False,
    seed: int = 0,
    rules: str | Sequence[str] = (),
) -> Problem:
    """Draw an instance on a synchronised horizon. docs/generator.md has the recipe.

    `structure` is flat, general, serial, assembly or random, and `setup_cost` is low, medium or
    high. `capacity` is none, loose, tight, or a number that multiplies the tight capacity.
    `spare_periods` lengthen the calendar, for rolling. With `feasible`, drawing goes on until a
    plan is found. An instance without capacity always has one.

    `rules` adds any of min-lot, max-lot, multiple, scrap, backlog, lost-sales, safety-target, ways,
    families and carry-over to the same draw, or all of them with "all". It may also add pins,
    changeovers, shelf-life and byproducts.
    """
    choices = items, structure, setup_cost, capacity, window, spare_periods, feasible, seed
    return draw(Recipe(*choices, rules))


def draw(recipe: Recipe) -> Problem:
    """The instance of a recipe."""
    return draw_with_plan(recipe)[0]


def draw_with_plan(recipe: Recipe) -> tuple[Problem, Plan | None]:
    """The instance, and the plan that it was chosen for or fitted to, if there is one."""
    drawn = recipe
    if ON_A_FIXED_HORIZON.intersection(recipe.rules):
        # There the spare periods are planned too.
        drawn = attrs.evolve(recipe, window=recipe.window + recipe.spare_periods, spare_periods=0)
    plant, witness = _plant(drawn)
    plant.name = recipe.family + plant.name.removeprefix(drawn.family)
    return with_rules(plant, recipe, witness) if recipe.rules else (plant.problem(), witness)


def _plant(recipe: Recipe) -> tuple[Plant, Plan | None]:
    if not (recipe.feasible and recipe.capacity_factor):
        return draw_plant(recipe, 1), None
    draws = max(5, min(_MOST_DRAWS, _ITEMS_IN_ALL_DRAWS // recipe.items))
    for number in range(1, draws + 1):
        plant = draw_plant(recipe, number)
        plan = find_plan(plant)
        if plan is not None and check(plant.problem(), plan).feasible:
            return plant, plan
    raise InputError(
        f"no plan was found for any of {draws} draws of {recipe.family}: give it more capacity"
    )
