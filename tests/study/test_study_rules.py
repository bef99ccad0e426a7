import json
import textwrap

import attrs
import pytest

from lsframework import InputError, Item, Problem, compare
from lsframework.cli import main
from lsframework.study.design import read_study
from lsframework.study.job import REFUSED, execute

RULE = """
    import numpy as np
    from lsframework import Field, Rule, hookimpl

    class Shelf(Rule):
        "Stock must fit on the shelf."
        name, restricts = "shelf", True
        fields = (Field("items", "shelf", "series", "The most in stock."),)

        def formulate(self, model):
            most = model.data.tables.series("items", "shelf")
            limited = (model.stock >= 0) & np.isfinite(most)
            model.add(model.rows("shelf", "items", limited, at_most=most), model.stock)

        def check(self, tally):
            most = tally.books.series("items", "shelf")
            tally.require("shelf", "items", tally.stock - most, "is over", scale=most)

    @hookimpl
    def lsframework_rules():
        return [Shelf]
"""
ITEM = Item("A", demand=[10, 10], setup_cost=100, holding_cost=1)
# One lot costs 110, but leaves 10 in stock. Two cost 200.
STUDY = {
    "instances": [Problem(periods=2, items=[ITEM])],
    "set": {"items.shelf": ["none", 5]},
    "strategies": {"lp": {"bound": "lp", "heuristic": "none"}},
}


def stored_rules(folder):
    return [json.loads(path.read_text())["rules"] for path in sorted(folder.glob("runs/*"))]


@pytest.mark.slow
def test_an_installed_rule_reaches_the_workers_and_is_recorded(install_plugin, tmp_path):
    install_plugin("acme-shelf", RULE)
    comparison = compare(STUDY, tmp_path / "out", progress=False)
    assert [run["cost"] for run in comparison.runs] == pytest.approx([110, 200])
    assert stored_rules(tmp_path / "out") == [{"shelf": "acme-shelf 1.0"}, {}]
    assert "shelf (acme-shelf 1.0)" in comparison.report.read_text(encoding="utf-8")

    job = attrs.evolve(read_study(STUDY).runs[1].job, rules={"shelf": "acme-shelf 2.0"})
    outcome = execute(job, on_start=pytest.fail)
    assert outcome["status"] == REFUSED and "acme-shelf 2.0" in outcome["error"]


@pytest.mark.slow
def test_a_notebooks_rule_travels_with_its_problem(tmp_path):
    def study(source):
        names = {"__name__": "__main__"}
        exec(textwrap.dedent(source), names)
        return STUDY | {"instances": [Problem(periods=2, items=[ITEM], rules=[names["Shelf"]])]}

    runs = compare(study(RULE), tmp_path, progress=False).runs
    assert [run["cost"] for run in runs] == pytest.approx([110, 200])
    edited = read_study(study(RULE.replace("is over", "is too much"))).runs
    assert [one.key == run["key"] for one, run in zip(edited, runs, strict=True)] == [True, False]


def test_a_field_of_no_rule_is_refused():
    with pytest.raises(InputError, match="items has no field 'shelf'"):
        read_study(STUDY)


def test_a_study_varies_the_drawn_rules():
    drawn = {"items": 3, "rules": ["none", "scrap", ["backlog", "families"]]}
    instances = read_study({"generate": drawn, "strategies": STUDY["strategies"]}).instances
    rules = [json.loads(one.text).get("rules") for one in instances]
    assert rules == [None, ["scrap"], ["families", "lateness"]]
    assert len({one.group for one in instances}) == 3


def test_plugins_lists_rules_with_their_fields(install_plugin, capsys):
    install_plugin("acme-shelf", RULE)
    assert main(["plugins", "--json"]) == 0
    rules = {one["name"]: one for one in json.loads(capsys.readouterr().out) if "fields" in one}
    assert rules["shelf"]["package"] == "acme-shelf" and rules["shelf"]["restricts"]
    assert [field["table"] for field in rules["scrap"]["fields"]] == ["items", "bom"]
    assert main(["plugins"]) == 0
    assert "items.shelf (series): The most in stock." in capsys.readouterr().out
