from pathlib import Path

import attrs
import numpy as np
import pytest

import lsframework as ls
from lsframework import Item, Problem, Resource, Route


def on_press(item, capacity, **tables):
    route = Route("A", "Press", unit_time=1)
    resources = [Resource("Press", capacity)]
    return Problem(periods=2, items=[item], resources=resources, routing=[route], **tables)


def test_a_minimum_lot_that_does_not_fit():
    found = ls.diagnose(on_press(Item("A", demand=[0, 50], min_lot=500), 400))
    assert "the minimum lot of 500 does not fit on Press" in str(found)
    assert found.extra_capacity == pytest.approx(100) and found.proved_least


def test_a_maximum_lot_that_cannot_keep_up():
    found = ls.diagnose(on_press(Item("A", demand=[0, 50], max_lot=20), 400))
    assert "Without the maximum lots (max_lot) there would be a plan." in found.causes
    assert [(s.kind, s.period, s.amount) for s in found.shortages] == [("supply", 2, 10)]


def test_scrap_that_overloads_a_resource():
    found = ls.diagnose(on_press(Item("A", demand=10, scrap=0.5), 15))
    assert found.causes == (
        "By period 2, Press needs 40 for run time alone, and has 30.",
        "Without the scrap of lots (scrap) there would be a plan.",
    )


def test_a_store_is_named_with_the_period_and_amount():
    item = Item("A", demand=[0, 50], extra={"store": "Cold", "space": 2})
    found = ls.diagnose(on_press(item, 30, extra={"stores": [{"id": "Cold", "room": 34}]}))
    assert [(s.subject, s.period, s.amount) for s in found.shortages] == [("Cold", 1, 6)]
    assert "Cold is 6 over its room in period 1" in str(found)


@pytest.mark.parametrize("number", [10, 11])
def test_making_storage_shortages_good_gives_a_plan(number):
    problem = ls.load(Path(__file__).parents[1] / f"cases/storage/storage-mixed-{number}.json")
    more = {}
    for found in ls.diagnose(problem).shortages:
        assert found.kind in ("room", "max_stock")
        added = more.setdefault((found.subject, found.kind), np.zeros(problem.horizon))
        added[found.period - 1] = found.amount * (1 + 1e-9)

    def widened(row):
        wider = {name: more[id, name] + row.extra[name] for id, name in more if id == row.id}
        return attrs.evolve(row, extra={**row.extra, **wider})

    stores = {"stores": list(map(widened, problem.rows("stores")))}
    mended = attrs.evolve(problem, items=map(widened, problem.items), extra=stores)
    assert ls.solve(mended, preset="highs").status == "optimal"
