import math

import pytest

from lsframework import Bound, InputError
from lsframework.extend.config import resolve
from lsframework.extend.registry import installed

PRESETS = sorted(name for kind, name in installed().entries if kind == "preset")


def names(config, kind):
    return [strategy.name for strategy in config.strategies[kind]]


def test_keywords_beat_the_file_which_beats_the_preset(tmp_path):
    path = tmp_path / "strategy.toml"
    path.write_text('preset = "thesis-lp"\nsearch = "depth-first"\nseed = 3\ngap = 0.1\n')
    config = resolve(path, {"seed": 4, "bound": "v3", "gap": None})
    assert (config.settings.seed, config.settings.gap, config.settings.node_limit) == (4, 0.1, 500)
    assert names(config, "bound") == ["v3"]
    assert names(config, "search") == ["depth-first"]
    assert names(config, "branching") == ["item-order"]


def test_the_base_is_default_until_a_bound_is_named():
    assert resolve().description == resolve({"preset": "default"}).description
    assert resolve({"bound": "lp"}).description == resolve({"preset": "plain"}).description
    assert (resolve().settings.gap, resolve().settings.time_limit) == (1e-4, 60)


def test_the_avoidable_gap_holds_until_a_gap_is_given():
    unstated = resolve()
    assert unstated.settings.avoidable_gap == 0.01
    assert resolve(unstated.description).settings == unstated.settings
    for given in (resolve({"gap": 1e-4}), resolve(unstated.description, {"gap": 0.05})):
        assert given.settings.avoidable_gap is None
        assert resolve(given.description).settings == given.settings


@pytest.mark.parametrize("bound", ["lp", "v1", "lagrangian"])
def test_the_thesis_presets(bound):
    config = resolve({"preset": f"thesis-{bound}"})
    chosen = [names(config, kind) for kind in ("bound", "branching", "search")]
    assert chosen == [[bound], ["item-order"], ["hybrid"]]
    shifts = ["backward-shift", "forward-shift", "backward-forward"]
    assert names(config, "heuristic") == ["sequential-ww", *shifts]


def test_heuristics_and_limits_can_be_removed():
    config = resolve(
        {"preset": "thesis-lp", "heuristic": "none", "time_limit": "inf", "node_limit": math.inf}
    )
    assert names(config, "heuristic") == []
    assert (config.settings.time_limit, config.settings.node_limit) == (math.inf, None)


def test_options_reach_the_strategy_and_the_description():
    config = resolve({"bound": [{"name": "lagrangian", "root_steps": 7}]})
    assert config.strategies["bound"][0].root_steps == 7
    assert config.description["bound"][0].items() >= {"root_steps": 7, "node_steps": 50}.items()


@pytest.mark.parametrize("preset", PRESETS)
def test_a_description_resolves_to_itself(preset):
    description = resolve({"preset": preset}).description
    assert resolve(description).description == description


def test_add_and_drop_leave_the_base_and_the_other_options_alone():
    base = resolve().description
    first, *others = base["bound"]
    changed = resolve({"drop": first["name"], "add": ["lagrangian", "sequential-ww"]}).description
    assert changed["bound"][:-1] == others and changed["bound"][-1]["name"] == "lagrangian"
    assert changed["heuristic"] == [*base["heuristic"], {"name": "sequential-ww"}]
    assert changed | {kind: base[kind] for kind in ("bound", "heuristic")} == base
    assert resolve({"add": first["name"]}).description == base


def test_adding_a_table_sets_only_the_options_that_it_states():
    config = resolve({"preset": "thesis-v1", "add": {"name": "v1", "pace": "many"}})
    [bound] = config.description["bound"]
    assert (bound["form"], bound["pace"]) == ("gross", "many")


def test_keywords_add_and_drop_after_the_config():
    config = {"preset": "plain", "add": ["v1", "forward-shift"], "drop": "lot-for-lot"}
    changed = resolve(config, {"drop": ["lp"], "add": ["lot-for-lot", NeedsAnOption(1)]})
    assert names(changed, "bound") == ["v1", NeedsAnOption.name]
    assert names(changed, "heuristic") == ["backward-forward", "forward-shift", "lot-for-lot"]
    replaced = resolve(config, {"heuristic": "none"})
    assert (names(replaced, "bound"), names(replaced, "heuristic")) == (["lp", "v1"], [])


class NeedsAnOption(Bound):
    def __init__(self, depth: int):
        self.depth = depth

    def evaluate(self, context, node, budget):
        return None


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bound": "lagrangean"}, "did you mean 'lagrangian'"),
        ({"preset": "plane"}, "did you mean 'plain'"),
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"bound": {"name": "lagrangian", "root_step": 1}}, "did you mean 'root_steps'"),
        ({"bound": {"name": "lagrangian", "root_steps": "9"}}, "root_steps must be a whole"),
        ({"bound": {"name": "lagrangian", "root_steps": 0}}, "'lagrangian'.*at least 1"),
        ({"bound": {"name": "v1", "form": "tare"}}, "'net' or 'gross'"),
        ({"bound": {"form": "net"}}, "needs a name"),
        ({"bound": NeedsAnOption}, "'depth' is required"),
        ({"bound": ["lp", "lp"]}, "named twice"),
        ({"add": "lagrangean"}, "did you mean 'lagrangian'"),
        ({"add": "hybrid"}, "choose it with search"),
        ({"add": 3}, "not a name"),
        ({"preset": "plain", "drop": "v1"}, "not in this strategy, which has .*lp"),
        ({"preset": "plain", "drop": "lp"}, "no bound would be left"),
        ({"bound": []}, "at least one"),
        ({"heuristic": NeedsAnOption(1)}, "a Heuristic"),
        ({"search": ["hybrid", "best-bound"]}, "exactly one"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"allow_late": "no"}, "true or false"),
        ({"gap": 1}, "gap"),
        ({"node_limit": 0}, "node_limit"),
        ({"threads": True}, "threads"),
        ({"backend": "abacus"}, "highs or cbc"),
        ({"format": "lsframework-config/99"}, "this version reads"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        resolve(settings)


@pytest.mark.parametrize("text", ['bound = "v2x"', "bound = ["])
def test_a_fault_in_a_file_names_the_file(tmp_path, text):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=r"mine\.toml"):
        resolve(path)
