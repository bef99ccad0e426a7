import json
from pathlib import Path

import attrs
import pytest

from lsframework import Heuristic, InputError, generate, load, save
from lsframework.cli import main
from lsframework.extend import registry
from lsframework.files.json_format import problem_from_document
from lsframework.study.design import read_study
from lsframework.study.store import Store

STUDIES = Path(__file__).parents[2] / "studies"
LP = {"lp": {"bound": "lp"}}
VALID = 'instances = ["cases/*.json"]\n[strategies.a]\nbound = "lp"\n'


@pytest.fixture(autouse=True)
def cases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(["cases/a.json", "cases/b.json", "more/a.json"]):
        Path(name).parent.mkdir(exist_ok=True)
        save(generate(items=2, window=3, seed=seed), name)


def read(**changes):
    return read_study({"instances": ["cases/*.json"], "strategies": LP} | changes)


def keys(**changes):
    return [run.key for run in read(**changes).runs]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time_limt = 3\n" + VALID, "did you mean 'time_limit'"),
        ("time_limit = -3\n" + VALID, "time_limit: must be"),
        ("seeds = [1, 1]\n" + VALID, "none twice"),
        ('seeds = ["x"]\n' + VALID, "seeds: seed: must be"),
        ("memory_limit = 0\n" + VALID, "memory_limit: must be"),
        ('format = "lsframework-study/2"\n' + VALID, "this version reads"),
        ('best_known = "none.csv"\n' + VALID, "none.csv: cannot be read"),
        ('best_known = "cases/a.json"\n' + VALID, "needs a column named instance"),
        (VALID.replace("cases/*", "missing/*"), "no file matches 'missing/*.json'"),
        (VALID.replace("cases/*.json", "study.toml"), "instances: "),
        (VALID.replace('"cases/*.json"', "3"), "must be file patterns"),
        (VALID + '[strategies.b]\nbound = "lagrangain"', "strategies.b: unknown bound"),
        (VALID + "seed = 3", "strategies.a: unknown setting 'seed'"),
        (VALID + "[strategies.a.grid]\nv1.pace = ['one']", "no combination uses the plugin 'v1'"),
        (VALID + "[strategies.b.grid]\nbound = ['v1']\nv1.pace = ['slow']", "pace must be"),
        (VALID + "[strategies.b.grid]\nbound = []", "the list is empty"),
        (VALID + "[generate]\nitem = 3", "generate: unknown setting 'item'"),
        (VALID + "[generate]\nseed = [1, 1]", "in the study 2 times"),
        (VALID + "[groups.empty]\ntime_limit = 1", "groups.empty: give it instances"),
        ('instances = ["cases/*.json"]', "strategies: name at least one"),
        ("[strategies.a]", "instances: name at least one"),
        ("instances = [", "not valid TOML"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(capsys, text, words):
    Path("study.toml").write_text(text)
    assert main(["compare", "study.toml", "--output", "out"]) == 2
    message = capsys.readouterr().err
    assert "study.toml" in message and words in message
    assert not Path("out").exists()


def test_a_study_does_not_overwrite_its_input(capsys):
    Path("runs.csv").write_text("instance,cost\n")
    Path("study.toml").write_text('best_known = "runs.csv"\n' + VALID)
    assert main(["compare", "study.toml", "--output", "."]) == 2
    assert "would overwrite" in capsys.readouterr().err


def test_patterns_are_relative_to_the_study_file():
    Path("more/study.toml").write_text(VALID.replace("cases/", ""))
    assert [one.path for one in read_study("more/study.toml").instances] == [
        Path("more/a.json").resolve()
    ]


def test_a_file_counts_once_and_names_that_clash_get_their_group():
    study = read(instances=["*/*.json", "cases/b.json"])
    assert [one.name for one in study.instances] == ["cases/a", "b", "more/a"]


def test_a_strategy_limit_beats_its_groups_which_beats_the_studys():
    study = read(
        instances="cases/b.json",
        time_limit=9,
        groups={"large": {"generate": {"items": 2}, "time_limit": 30}},
        strategies=LP | {"quick": {"bound": "lp", "time_limit": 1}},
    )
    limits = [(run.instance.group, run.description["time_limit"]) for run in study.runs]
    assert limits == [("cases", 9), ("cases", 1), ("large", 30), ("large", 1)]


def test_a_grid_covers_plugins_and_their_options():
    grid = {"bound": ["v1", "lagrangian"], "lagrangian": {"root_steps": [5, 50]}}
    study = read(instances="cases/a.json", strategies={"g": {"grid": grid}})
    assert {run.strategy: run.description["bound"][0].get("root_steps") for run in study.runs} == {
        "g bound=v1": None,
        "g bound=lagrangian root_steps=5": 5,
        "g bound=lagrangian root_steps=50": 50,
    }


def test_a_grid_option_keeps_the_rest_of_its_preset():
    strategy = {"preset": "thesis-v1", "grid": {"v1.pace": ["many"]}}
    description = read(strategies={"g": strategy}).runs[0].description
    assert (description["bound"][0]["pace"], description["bound"][0]["form"]) == ("many", "gross")
    assert description["node_limit"] == 500


def test_keys_change_with_what_decides_a_run_and_with_nothing_else(monkeypatch):
    before = keys()
    for change in (
        {"time_limit": 5},
        {"seeds": [1]},
        {"memory_limit": 900},
        {"strategies": {"lp": {"bound": "lp", "search": "depth-first"}}},
    ):
        assert not set(keys(**change)) & set(before)
    assert set(before) < set(keys(strategies=LP | {"v1": {"bound": "v1"}}, seeds=[0, 1]))

    Path("cases/a.json").write_text(Path("cases/a.json").read_text() + "\n\n")
    assert keys(time_limit=60) == before
    save(generate(items=2, window=3, seed=9), "cases/a.json")
    assert [key in before for key in keys()] == [False, True]

    entries = registry.installed().entries
    newer = attrs.evolve(entries["bound", "lp"], package="other", version="2")
    monkeypatch.setitem(entries, ("bound", "lp"), newer)
    assert not set(keys()) & set(before)


def test_an_unpackaged_plugin_runs_again_when_its_code_changes():
    class First(Heuristic):
        name = "mine"

        def propose(self, context, node, budget):
            return []

    class Edited(Heuristic):
        name = "mine"

        def propose(self, context, node, budget):
            return [context.data.net_requirement]

    first, same, edited = (
        keys(strategies={"s": {"bound": "lp", "heuristic": plugin}})
        for plugin in (First, First(), Edited)
    )
    assert first == same != edited


def test_best_known_costs_are_found_by_name_or_path():
    Path("best.csv").write_text("File;Cost\ncases/a.json;12.5\nb;9\nb.json;7\nb;\nother;1\n")
    known = read(best_known="best.csv").best_known
    assert {name: (k.cost, k.rounding) for name, k in known.items()} == {
        "a": (12.5, 0.05),
        "b": (7, 0.5),
    }


@pytest.mark.parametrize(
    ("row", "words"),
    [("b,n/a", "must be a number"), ("b,1,234", "more cells"), ("a,1", "could be")],
)
def test_a_doubtful_best_known_cost_is_refused(row, words):
    Path("best.csv").write_text(f"instance,cost\n{row}\n")
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        read(instances="*/*.json", best_known="best.csv")


@pytest.mark.parametrize("table", ["2.5.3", "2.5.4.2", "3.4.3.2"])
def test_the_thesis_studies_have_five_draws_a_cell_and_no_clock(table):
    study = read_study(STUDIES / f"thesis-{table}.toml")
    groups = [instance.group for instance in study.instances]
    assert min(map(groups.count, groups)) >= 5
    assert {run.description["time_limit"] for run in study.runs} == {"inf"}


def test_the_benchmark_has_its_groups(shared):
    runs = read_study(STUDIES / "benchmark.toml").runs
    limits = {run.instance.group: run.description["time_limit"] for run in runs}
    assert limits == {"thesis": 30, "large": 30}
    assert {run.strategy for run in runs} == {"default", "highs", "highs-expert", "cbc", "scip"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "count"), [("rules", 18), ("hard", 4), ("scale", 5), ("trigeiro", 23)]
)
def test_the_other_benchmarks_find_their_cases(shared, name, count):
    assert len(read_study(STUDIES / f"benchmark-{name}.toml").instances) == count


def test_set_makes_a_variant_for_each_value(tmp_path, workshop):
    save(workshop, tmp_path / "shop.json")
    (tmp_path / "best.csv").write_text("file,cost\nshop.json,1\n")
    study = {"set": {"items": {"setup_cost": [7, "none"]}}, "best_known": "best.csv"}
    study["groups"] = {"g": {"instances": "*.json", "set": {"resources.overtime_cost": 3}}}
    design = read_study(study | {"strategies": {"a": {"bound": "lp"}}}, folder=tmp_path)
    assert [(one.name, one.group) for one in design.instances] == [
        ("shop setup_cost=7", "g setup_cost=7"),
        ("shop setup_cost=none", "g setup_cost=none"),
    ]
    for instance, cost in zip(design.instances, (7, None), strict=True):
        document = json.loads(instance.text)
        assert {item.get("setup_cost") for item in document["items"]} == {cost}
        assert {resource["overtime_cost"] for resource in document["resources"]} == {3}
    assert not design.best_known


def test_the_open_benchmark_has_the_cases_of_the_headline_one(shared):
    pytest.importorskip("pyscipopt")
    instances = read_study(STUDIES / "benchmark-open.toml", folder=shared / "public").instances
    assert len(instances) == 10
    for instance in instances:
        ours = problem_from_document(json.loads(instance.text))
        theirs = load(shared / "cases" / "large" / f"{instance.group}-{instance.name}.json")
        assert attrs.evolve(ours, name=theirs.name) == theirs


def test_a_grid_sets_an_option_beside_add_and_drop():
    stated = {"preset": "thesis-v1", "drop": "sequential-ww", "add": "lagrangian"}
    stated["grid"] = {"lagrangian.root_steps": [9], "v1.node_rounds": [3]}
    [run] = read_study({"generate": {"items": 2}, "strategies": {"a": stated}}).runs
    v1, lagrangian = run.description["bound"]
    assert (v1["form"], v1["node_rounds"], lagrangian["root_steps"]) == ("gross", 3, 9)
    assert len(run.description["heuristic"]) == 3


def test_the_runs_that_the_release_stored_are_found(shared):
    release = shared / "released" / "13d1fbc"
    store = Store(release / "results")
    runs = read_study(release / "study.toml").runs
    assert [store.load(run)["strategy_name"] for run in runs] == ["cuts", "priced"]
