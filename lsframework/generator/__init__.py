"""Random instances by the recipe of Clark (1990).

Draws use whole numbers and `random.Random.random` alone, with no clock, numpy or solver, so a
seed gives the same instance everywhere.
"""

from __future__ import annotations

from lsframework.basics.errors import InputError
from lsframework.generator.plant import draw_plant
from lsframework.generator.recipe import Recipe
from lsframework.generator.witness import find_plan
from lsframework.model.checker import check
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
) -> Problem:
    """Draw an instance on a synchronised horizon. docs/generator.md has the recipe.

    `structure` is flat, general, serial, assembly or random, and `setup_cost` is low, medium or
    high. `capacity` is none, loose, tight, or a number that multiplies the tight capacity.
    `spare_periods` lengthen the calendar, for rolling. With `feasible`, drawing goes on until a
    plan is found. An instance without capacity always has one.
    """
    return draw(
        Recipe(items, structure, setup_cost, capacity, window, spare_periods, feasible, seed)
    )


def draw(recipe: Recipe) -> Problem:
    """The instance of a recipe."""
    if not (recipe.feasible and recipe.capacity_factor):
        return draw_plant(recipe, 1).problem()
    draws = max(5, min(_MOST_DRAWS, _ITEMS_IN_ALL_DRAWS // recipe.items))
    for number in range(1, draws + 1):
        plant = draw_plant(recipe, number)
        plan = find_plan(plant)
        if plan is not None and check(problem := plant.problem(), plan).feasible:
            return problem
    raise InputError(
        f"no plan was found for any of {draws} draws of {recipe.family}: give it more capacity"
    )
