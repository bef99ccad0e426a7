import attrs
import pytest

import lsframework as ls


def side_by_side(*problems):
    tables = {"items": [], "bom": [], "resources": [], "routing": []}
    for number, problem in enumerate(problems):
        for table, rows in tables.items():
            for row in problem.rows(table):
                keys = {"id", "parent", "component", "item", "resource"} & set(dir(row))
                rows.append(attrs.evolve(row, **{k: f"{number}.{getattr(row, k)}" for k in keys}))
    return attrs.evolve(problems[0], **tables)


def was_split(result):
    return any("share nothing" in note for note in result.notes)


def test_the_optimum_is_the_sum_of_the_plants(workshop, workshop_optimum):
    result = ls.solve(side_by_side(*[workshop] * 6), gap=0)
    assert was_split(result) and result.status == "optimal"
    assert result.cost / 6 == workshop_optimum


def test_a_plant_keeps_the_windows_that_the_whole_gave_it(workshop):
    synchronised = attrs.evolve(
        workshop,
        window=4,
        periods=6,
        items=[attrs.evolve(item, demand=9, initial_stock=30) for item in workshop.items],
    )
    slow = [attrs.evolve(item, lead_time=2 * item.lead_time) for item in synchronised.items]
    whole = side_by_side(synchronised, attrs.evolve(synchronised, items=slow), synchronised)
    result = ls.solve(whole, gap=0, drop=["commodity"])
    assert was_split(result)
    assert result.cost == pytest.approx(ls.solve(whole, preset="highs", gap=0).cost)


def test_a_shared_family_keeps_plants_together(workshop):
    whole = side_by_side(workshop, workshop)
    items = [attrs.evolve(item, family="F") for item in whole.items]
    whole = attrs.evolve(whole, items=items, families=[ls.Family("F", setup_cost=40)])
    assert not was_split(ls.solve(whole, gap=0))
