import json

import pytest

from lsframework import InputError, PluginError, solve
from lsframework.cli import main
from lsframework.extend.registry import installed

PLUGIN = '''
    from lsframework import Bound, Relaxation, hookimpl

    class Floor(Bound):
        """No plan costs less than nothing."""

        name = "floor"

        def __init__(self, effort: int = 2):
            self.effort = effort

        def evaluate(self, context, node, budget):
            return Relaxation(0.0)

    @hookimpl
    def lsframework_strategies():
        return [Floor]

    @hookimpl
    def lsframework_presets():
        return {"floored": {"preset": "thesis-lp", "bound": ["floor", "lp"]}}
'''


def test_an_outsider_is_listed_and_used_like_a_built_in(
    install_plugin, capsys, workshop, workshop_optimum
):
    install_plugin("acme-floor", PLUGIN)
    assert main(["plugins", "--json"]) == 0
    listed = {entry["name"]: entry for entry in json.loads(capsys.readouterr().out)}
    assert listed["lp"]["package"] == "lsframework"
    assert {key: listed["floor"][key] for key in ("kind", "package", "summary", "options")} == {
        "kind": "bound",
        "package": "acme-floor",
        "summary": "No plan costs less than nothing.",
        "options": {"effort": 2},
    }
    result = solve(workshop, preset="floored")
    assert result.cost == workshop_optimum
    assert {"floor", "item-order"} <= result.plugin_seconds.keys()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import a_library_that_is_missing", "a_library_that_is_missing"),
        ("raise SystemExit(1)", "SystemExit"),
        (PLUGIN.replace("lsframework_strategies", "lsframework_strategy"), "lsframework_strategy"),
        (PLUGIN.replace("[Floor]", "[Floor()]"), "not a subclass"),
    ],
    ids=["import error", "exit", "misspelt hook", "not a class"],
)
def test_a_broken_package_stops_only_the_runs_that_need_it(
    install_plugin, capsys, workshop, workshop_optimum, source, cause
):
    install_plugin("acme-broken", source)
    assert solve(workshop, bound="v1").cost == workshop_optimum
    with pytest.raises(InputError, match=f"acme-broken.*{cause}"):
        solve(workshop, bound="floor")
    assert main(["plugins"]) == 0
    assert cause in capsys.readouterr().err


def test_two_plugins_with_one_name_are_an_error_that_names_both(install_plugin):
    install_plugin("acme-one", PLUGIN)
    install_plugin("acme-two", PLUGIN)
    with pytest.raises(PluginError, match=r"'floor'.*acme-one.*acme-two"):
        installed()


def test_every_built_in_loads_and_has_a_summary():
    registry = installed()
    assert not registry.broken
    assert all(entry.summary for entry in registry.entries.values())
