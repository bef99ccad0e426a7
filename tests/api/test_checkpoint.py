import itertools
import json
import shutil
from pathlib import Path

import attrs
import pytest

import lsframework as ls

TREE = {"bound": {"name": "lp", "fixing": True}, "heuristic": "none", "gap": 0}
STORED = Path(__file__).parents[1] / "files/stored"


def in_steps(problem, path, nodes, **settings):
    results = []
    while not results or results[-1].reason != "proved":
        assert len(results) < 500
        results.append(ls.solve(problem, checkpoint=path, node_limit=nodes, **TREE | settings))
    return results


def test_short_runs_add_up_to_the_proof(workshop, workshop_optimum, tmp_path):
    assert ls.solve(workshop, node_limit=4, **TREE).status != "optimal"
    results = in_steps(workshop, tmp_path / "saved.json", 4)
    assert results[-1].cost == workshop_optimum
    for before, after in itertools.pairwise(results):
        assert before.bound <= after.bound <= results[-1].cost
        assert before.cost is None or after.cost <= before.cost


def test_splits_on_a_rules_columns_are_kept(tmp_path):
    from lsframework.testing import optimum

    items = [
        ls.Item(name, setup_cost=5, holding_cost=2, demand=demand, family="F", multiple=4)
        for name, demand in (("A", [7, 3, 9, 2]), ("B", [2, 8, 3, 6]))
    ]
    problem = ls.Problem(periods=4, items=items, families=[ls.Family("F", setup_cost=40)])
    path = tmp_path / "saved.json"

    class PacksFirst(ls.Branching):
        def choose(self, context, node):
            return int(context.lp.formulation.columns["packs"].index[node.depth % 2, node.depth])

    ls.solve(problem, checkpoint=path, node_limit=3, branching=PacksFirst(), **TREE)
    assert any(node["limits"] for node in json.loads(path.read_text())["search"]["nodes"])
    assert in_steps(problem, path, 5)[-1].cost == pytest.approx(optimum(problem))


def test_a_closer_gap_searches_again_what_a_wide_one_set_aside(
    workshop, workshop_optimum, tmp_path
):
    path = tmp_path / "saved.json"
    rough = ls.solve(workshop, checkpoint=path, **TREE | {"gap": 0.5, "heuristic": "lot-for-lot"})
    assert rough.status == "optimal" and rough.cost != workshop_optimum
    exact = ls.solve(workshop, checkpoint=path, **TREE)
    assert (exact.status, exact.cost) == ("optimal", workshop_optimum)


@pytest.mark.slow
def test_with_no_time_the_saved_plan_and_bound_come_back(workshop, tmp_path):
    path = tmp_path / "saved.json"
    first = ls.solve(workshop, checkpoint=path, node_limit=6, preset="plain")
    for _ in range(2):
        again = ls.solve(workshop, checkpoint=path, time_limit=0, preset="plain")
        assert (again.cost, again.bound) == (first.cost, first.bound)


def test_the_same_problem_in_another_file_is_accepted(workshop, tmp_path):
    ls.solve(workshop, checkpoint=tmp_path / "saved.json", node_limit=3, **TREE)
    ls.save(workshop, tmp_path / "plant.xlsx")
    result = ls.solve(tmp_path / "plant.xlsx", checkpoint=tmp_path / "saved.json", **TREE)
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text, "another problem"),
        (lambda text: text[: len(text) // 2], "not a whole file"),
        (lambda text: "my own notes", "not a whole file"),
        (lambda text: text.replace('"set_aside": ', '"set_aside": 1e9, "x": '), "was changed"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(workshop, tmp_path, spoil, cause):
    path = tmp_path / "saved.json"
    ls.solve(workshop, checkpoint=path, node_limit=3, **TREE)
    path.write_text(text := spoil(path.read_text()))
    other = attrs.evolve(workshop, resources=[ls.Resource("bench", 99)])
    with pytest.raises(ls.InputError, match=f"saved.json: .*{cause}"):
        ls.solve(other, checkpoint=path, **TREE)
    assert path.read_text() == text


def test_a_place_that_cannot_be_written_is_refused_at_once(workshop, tmp_path):
    with pytest.raises(ls.InputError, match="cannot be written"):
        ls.solve(workshop, checkpoint=tmp_path / "no folder" / "saved.json", on_plan=pytest.fail)


def test_a_stored_checkpoint_still_opens(workshop, workshop_optimum, tmp_path):
    path = shutil.copy(STORED / "checkpoint-1.json", tmp_path)
    saved = json.loads(Path(path).read_text())
    result = ls.solve(workshop, checkpoint=path, time_limit=0, **TREE)
    assert (result.cost, result.bound) == (saved["cost"], saved["bound"])
    assert ls.solve(workshop, checkpoint=path, **TREE).cost == workshop_optimum


def test_a_bound_under_a_fence_is_not_kept_without_it(tmp_path):
    item = ls.Item("A", setup_cost=10, holding_cost=1, demand=[30, 1, 1])
    resources, routing = [ls.Resource("R", [12, 50, 50])], [ls.Route("A", "R", unit_time=1)]
    problem = ls.Problem(periods=3, items=[item], resources=resources, routing=routing)
    dear = ls.Plan([ls.Lot("A", 1, 12), ls.Lot("A", 2, 19), ls.Lot("A", 3, 1)])
    settings = TREE | {"allow_late": True, "checkpoint": tmp_path / "saved.json"}
    fenced = ls.solve(problem, previous=dear, fence=3, **settings)
    hurried = ls.solve(problem, time_limit=0, **settings)
    assert fenced.bound == pytest.approx(30) and (hurried.bound or 0) <= 21
    assert ls.solve(problem, **settings).cost == pytest.approx(21)
