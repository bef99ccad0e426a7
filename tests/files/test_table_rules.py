"""The rules' fields and tables, read from tables and written to them."""

import pytest

from lsframework import (
    BomLine,
    Family,
    Field,
    InputError,
    Item,
    Problem,
    Resource,
    Route,
    Rule,
    load,
    save,
)
from lsframework.model import rulebook


class Kiln(Rule):
    name = "kiln"
    tables = {"kilns": "kiln"}  # noqa: RUF012
    fields = (
        Field("items", "kiln", "id", "", refers_to="kilns"),
        Field("items", "shrink", "share", "", default=0),
        Field("items", "glazed", "flag", "", default=False),
        Field("kilns", "heat", "series", "", required=True),
        Field("kilns", "setup_cost", "series", "", default=0),
    )

    def formulate(self, builder):
        """It has fields only."""

    def check(self, *arguments):
        """It has fields only."""


@pytest.fixture
def kiln(monkeypatch):
    rules = (Kiln(),)
    monkeypatch.setattr(rulebook, "installed", lambda: rules)


def every_rule():
    late = {"backlog_cost": [0, 2], "lost_sale_cost": 0, "safety_stock_cost": 1.5}
    return Problem(
        periods=2,
        items=[
            Item("A", demand=[1, 2], min_lot=[5, 6], max_lot=0, multiple=5, family="F", **late),
            Item("A2", makes="A", scrap=0.05, setup_cost=[1, 2], max_lot=[9, 0]),
            Item("B"),
        ],
        bom=[BomLine("A", "B", 2, scrap=0.125)],
        families=[Family("F", setup_cost=[3, 4]), Family("G", setup_cost=5)],
        resources=[Resource("R", 9, carry_over=True, initial_setup="A"), Resource("S", 9)],
        routing=[Route("A", "R", unit_time=1), Route("F", "S", setup_time=[1, 2])],
    )


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
def test_every_rule_is_written_and_read_back(tmp_path, name, notices):
    for _ in range(2):
        save(every_rule(), tmp_path / name)
    assert load(tmp_path / name, notify=notices.append) == every_rule()
    assert not any("takes effect" in notice for notice in notices)


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
def test_a_plugin_rule_is_written_and_read_back(tmp_path, kiln, name):
    problem = Problem(
        periods=2,
        items=[Item("A", extra={"kiln": "K", "shrink": 0.1, "glazed": True}), Item("B")],
        extra={
            "kilns": [{"id": "K", "heat": [1, 2], "setup_cost": [3, 4]}, {"id": "L", "heat": 3}]
        },
    )
    for _ in range(2):
        save(problem, tmp_path / name)
    assert load(tmp_path / name, notify=print) == problem


def test_the_settings_give_the_format_and_the_rules(tmp_path, workshop):
    save(workshop, tmp_path / "plain")
    save(every_rule(), tmp_path / "rules")
    plain, rules = (
        (tmp_path / name / "settings.csv").read_text("utf-8") for name in ("plain", "rules")
    )
    assert "lsframework/1" in plain
    assert "rules" not in plain
    assert "lsframework/2" in rules
    assert all(name in rules for name in every_rule().extensions)
    assert "verbatim" not in rules


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("scrap", "5%"),
        ("scrap", "0.05"),
        ("Scrap %", "5"),
        ("Scrap (%)", "5,0 %"),
        ("Yield", "95%"),
        ("Yield %", "95"),
    ],
)
def test_a_share_may_be_a_percentage(read, heading, cell):
    assert read(items=f"item;{heading}\nA;{cell}\n").items[0].scrap == 0.05


def test_a_rule_column_takes_effect_with_a_note(read, notices):
    assert read(items="item,min_lot\nA,5\n").items[0].min_lot == 5
    assert any("min_lot" in notice and "takes effect" in notice for notice in notices)


def test_a_column_of_ids_waits_for_its_table(read, kiln):
    items = "item,family,kiln,Make,Glaze\nA,F,K,Acme,blue\n"
    assert read(items=items).extensions == frozenset()
    item = read(items=items, families="id,setup_cost\nF,9\n", kilns="kiln,heat\nK,1\n").items[0]
    assert (item.family, item.extra["kiln"]) == ("F", "K")


def test_an_export_has_zero_for_no_lot_size(read):
    item = read(items="item,Maximum Order Quantity,Order Multiple\nA,0,0\n").items[0]
    assert (item.max_lot, item.multiple) == (None, None)


def test_a_blank_period_has_the_usual_value(read):
    problem = read(items="item,max_lot\nA,9\nB,\n", max_lot="item,1,2,3\nA,,0,\nB,,,\n")
    assert [item.max_lot for item in problem.items] == [(9, 0, 9), None]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"items": "item,scrap\nA,100%\n"}, r"items.csv, row 2, column B \(scrap\).*scrap"),
        ({"items": "item,multiple\nA,-5\n"}, r"row 2, column B \(multiple\).*negative"),
        ({"items": "item,makes\nA,Acme\n"}, r"column B \(makes\).*'Acme' is not in items.*ignore_"),
        ({"resources": "resource,capacity,carry_over\nR,1,maybe\n"}, "column C.*yes or no"),
        ({"max_lot": "item,1,2,3\nA,5,,5\n"}, "max_lot is missing for '2'"),
        ({"backlog_cost": "item,period,quantity\nA,1,5\n"}, "backlog_cost is missing for '2', '3'"),
        (
            {"settings": "key,value\nrules,teleport\n"},
            "settings.csv, row 2.*'teleport'.*not installed",
        ),
    ],
)
def test_nonsense_is_refused_by_name_and_place(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)
